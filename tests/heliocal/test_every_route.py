"""Every route, downloads included, as each role and as nobody."""

import os
import re
from itertools import product

import pytest
import schemathesis
from django.apps import apps
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections, transaction
from django.test import Client, override_settings
from django.urls import reverse
from drf_spectacular.generators import SchemaGenerator
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from accounts.models import User
from accounts.services import create_token, password_path
from calibration.certificates.models import Certificate
from instruments.models import Instrument
from tests.heliocal.full_lab import fill_lab
from tests.heliocal.routes import all_routes

pytestmark = pytest.mark.django_db

USERNAMES = {
    "partner": "partner",
    "technician": "technician",
    "engineer": "engineer",
    "approver": "plain approver",
    "administrator": "approver",
}
ROLES = ["nobody", *USERNAMES]

# The least role of each route, written apart from the code. What is not listed needs a technician.
LEAST_ROLE = {
    "nobody": "health setup login password-forgotten password-choose certificate-verify",
    "partner": """home logout account password-change token-revoke instruments instrument certificates
        certificate certificate-pdf certificate-dcc certificate-json api-root api-schema api-docs
        api-instrument-list api-instrument-detail api-responsivity-list api-certificate-list
        api-certificate-detail api-certificate-pdf api-certificate-dcc""",
    "engineer": """instrument-model-edit wrr-factor-withdraw responsivity-withdraw use-lab-history
        campaign-clock-resolve clock-resolution-withdraw run-add run-recompute run-retry result-state
        review-exclude review-withdraw review-step review-recompute campaign-submit result-submit
        correction-set-enter correction-set-fit correction-set-withdraw finding-close finding-reopen
        result-leave-out published-result-leave-out outlier-withdraw study-add study-repeat study-withdraw
        result-take-pi station-settings site-horizon""",
    "approver": "certificate-withdraw campaign-approve campaign-return submission-approve submission-return",
    "administrator": "people lab-edit user-add user-edit user-invite organisation-add organisation-edit",
}
ENGINEERS_WRITE = ("api-run-", "api-exclusion-", "api-correction-set-", "api-study-", "api-take-pi-")
EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "5"))  # for each operation of the API


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


@pytest.fixture(scope="module", autouse=True)
def _full_lab(django_db_setup, django_db_blocker, files):
    with django_db_blocker.unblock(), override_settings(MEDIA_ROOT=files), transaction.atomic():
        fill_lab()
        yield
        transaction.set_rollback(True)


@pytest.fixture(autouse=True)
def _own_files(settings, files):
    settings.MEDIA_ROOT = files


def ask(role, method, url, username=None):
    """The response, with whatever the request changed undone."""
    with transaction.atomic():
        client = Client()
        if role != "nobody":
            client.force_login(User.objects.get(username=username or USERNAMES[role]))
        response = client.generic(method, url)
        response.body = response.getvalue()
        transaction.set_rollback(True)
    return response


def candidates(route, parameter):
    if parameter == "extension":
        return ["csv"]
    if parameter == "code":
        return [Certificate.objects.first().verification_code]
    if parameter == "pk":
        model = route.view.cls.queryset.model
    else:
        name = "apitoken" if parameter == "token_id" else parameter.removesuffix("_id").replace("_", "")
        model = next(model for model in apps.get_models() if model._meta.model_name == name)
    return list(model._default_manager.order_by("pk").values_list("pk", flat=True))


def address_for(route, role, method):
    """One at which that role finds something."""
    if route.name == "password-choose":
        return password_path(person=User.objects.get(username="partner"), user=None)
    choices = [candidates(route, parameter) for parameter in route.parameters]
    if len(choices) == 2 and route.parameters[1] != "extension":
        choices[0].reverse()
        choices[1] = _of_one_campaign(route.parameters[1], choices)
    for values in product(*choices):
        url = reverse(route.name, kwargs=dict(zip(route.parameters, values, strict=True)))
        if ask(role, method, url).status_code != 404:
            return url
    pytest.fail(f"A {role} finds nothing at {route.name}")


def _of_one_campaign(parameter, choices):
    model = apps.get_model("campaigns", parameter.removesuffix("_id"))
    record = model.objects.filter(campaign__runs__results__isnull=False).latest("pk")
    choices[0] = list(record.campaign.runs.filter(results__isnull=False).values_list("results", flat=True))
    return [record.pk]


def least_role(route, method):
    if route.is_api and method != "GET":
        return "engineer" if route.name.startswith(ENGINEERS_WRITE) else "technician"
    return next((role for role, names in LEAST_ROLE.items() if route.name in names.split()), "technician")


def methods_of(route):
    if not route.is_api:
        return ["GET", "POST"]
    return [method.upper() for method in getattr(route.view, "actions", ["get"]) if method != "head"]


@pytest.mark.parametrize("route", list(all_routes()), ids=lambda route: route.name)
def test_a_route_lets_in_its_role_and_those_above_and_no_other(route):
    methods = methods_of(route)
    finder = "POST" if route.name == "token-revoke" else methods[0]
    url = address_for(route, least_role(route, finder), finder)
    for method in methods:
        least = ROLES.index(least_role(route, method))
        for rank, role in enumerate(ROLES):
            if rank > least and method == "GET" and role != "administrator":
                continue  # the lowest and the highest stand for those between
            response, case = ask(role, method, url), f"{method} {url} as {role}"
            sent_to_login = response.status_code == 302 and response.url.startswith("/login/?next=")
            if rank >= least:
                assert response.status_code not in (401, 403), case
                assert response.status_code < 500, case
                assert not sent_to_login, case
            elif role == "nobody":
                assert sent_to_login or (route.is_api and response.status_code == 401), case
            else:
                sees_it = role != "partner" or least_role(route, "GET") == "partner"
                assert response.status_code == (403 if sees_it else 404), case


@pytest.mark.parametrize("name", LEAST_ROLE["partner"].split())
def test_a_partner_never_sees_what_is_anothers(name):
    route = next(route for route in all_routes() if route.name == name)
    method = "POST" if name == "token-revoke" else "GET"
    url = address_for(route, "partner", method)
    other = User.objects.get(username="other_partner")
    if route.parameters:
        assert ask("partner", method, url, other.username).status_code == 404
    secrets = [
        other.organisation.name,
        *Instrument.objects.filter(owner=other.organisation).values_list("serial", flat=True),
    ]
    assert len(secrets) > 1
    assert not [secret for secret in secrets if secret.encode() in ask("partner", method, url).body]


def test_the_list_of_roles_names_only_routes_that_exist():
    assert set(" ".join(LEAST_ROLE.values()).split()) <= {route.name for route in all_routes()}


def test_every_page_links_only_to_pages_that_its_reader_may_open():
    seen = {}
    for role in ("partner", "technician"):
        waiting, shapes = ["/", "/account/"], set()
        while waiting:
            url = waiting.pop()
            shape = re.sub(r"\d+|\?.*", "", url)
            if shape not in shapes:
                shapes.add(shape)
                response = ask(role, "GET", url)
                seen[role, url] = response.status_code
                waiting += [response.url] if response.status_code == 302 else []
                if response.get("Content-Type", "").startswith("text/html"):
                    links = re.findall(r'<a [^>]*href="(/[^"#]*)', response.body.decode())
                    waiting += [link.replace("&amp;", "&") for link in links]
    assert len(seen) > 50
    assert {case: status for case, status in seen.items() if status not in (200, 302)} == {}


def test_the_api_keeps_to_its_schema_and_never_fails():
    schema = schemathesis.openapi.from_dict(SchemaGenerator().get_schema(public=True))
    schema.app = WSGIHandler()
    secret = create_token(
        user=User.objects.get(username="approver"), name="Fuzz", read_only=False, valid_days=1
    )
    checks = [
        not_a_server_error,
        status_code_conformance,
        content_type_conformance,
        response_schema_conformance,
    ]
    routes = {route.name: route for route in all_routes() if route.is_api}
    known_ids = {}
    for route in routes.values():
        if len(route.parameters) == 1 and "GET" in methods_of(route):
            url = address_for(route, "administrator", "GET")
            known_ids[re.sub(r"/\d+/", "/{}/", url)] = int(re.search(r"/(\d+)/", url)[1])

    def call(case):
        with transaction.atomic():
            case.call_and_validate(headers={"Authorization": f"Bearer {secret}"}, checks=checks)
            transaction.set_rollback(True)

    # As Django's own test client does, so that the test's transaction outlives each request.
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    try:
        for found in schema.get_all_operations():
            operation = found.ok()
            if known := known_ids.get(re.sub(r"\{\w+\}", "{}", operation.path)):
                call(operation.Case(path_parameters={re.search(r"\{(\w+)\}", operation.path)[1]: known}))
            for mode in schemathesis.GenerationMode:
                fuzz = given(operation.as_strategy(generation_mode=mode))(call)
                if mode == schemathesis.GenerationMode.POSITIVE or operation.body:
                    settings(
                        max_examples=EXAMPLES,
                        deadline=None,
                        derandomize=True,
                        database=None,
                        phases=[Phase.generate],
                        suppress_health_check=list(HealthCheck),
                    )(fuzz)()
    finally:
        for signal in (signals.request_started, signals.request_finished):
            signal.connect(close_old_connections)
