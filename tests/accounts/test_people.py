import re

import pytest
from django.test import Client

from accounts import audit
from accounts.models import ApiToken, Lab, User
from accounts.services import setup_code

PASSWORD = "zenith-angle-57"
FOUNDING = {"lab_name": "Roof lab", "username": "head", "password1": PASSWORD, "password2": PASSWORD}


def test_a_new_lab_leads_to_creating_its_administrator(db, client):
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/setup/"
    home = client.post("/setup/", FOUNDING, follow=True)
    assert "Your first calibration" in home.text
    assert User.objects.get().is_superuser
    assert Lab.current().name == "Roof lab"


def test_a_lab_that_has_people_cannot_be_set_up_again(cast, client):
    assert client.post("/setup/", FOUNDING).url == "/login/"
    assert not User.objects.filter(username="head").exists()


def test_a_lab_on_a_network_asks_for_the_code_that_the_server_printed(db, client, settings):
    settings.PUBLIC_URL = "https://lab.example"
    assert "That is not the code" in client.post("/setup/", {**FOUNDING, "code": "guess"}).text
    assert client.post("/setup/", {**FOUNDING, "code": setup_code()}).url == "/"


def test_an_invited_partner_chooses_a_password_once(cast, as_user):
    person = {
        "username": "buyer",
        "role": "partner",
        "organisation": cast.partner.organisation_id,
        "is_active": "on",
    }
    page = as_user(cast.administrator).post("/lab/people/new/", person)
    link = re.search(r'id="invitation">([^<]+)', page.text)[1]
    assert not User.objects.get(username="buyer").has_usable_password()

    newcomer = Client()
    form_url = newcomer.get(link).url
    newcomer.post(form_url, {"new_password1": PASSWORD, "new_password2": PASSWORD})
    assert newcomer.get("/account/").status_code == 200
    assert Client().login(username="buyer", password=PASSWORD)
    assert "This link has run out" in Client().get(link, follow=True).text


def test_a_partner_needs_an_organisation(cast, as_user):
    page = as_user(cast.administrator).post("/lab/people/new/", {"username": "buyer", "role": "partner"})
    assert "A partner needs an organisation" in page.text
    assert not User.objects.filter(username="buyer").exists()


def test_the_last_administrator_cannot_step_down(cast, as_user):
    form = {"username": "administrator", "role": "approver", "is_active": "on"}
    page = as_user(cast.administrator).post(f"/lab/people/{cast.administrator.pk}/", form)
    assert "The lab needs an administrator" in page.text


def test_the_second_of_two_editors_is_shown_the_first_ones_change_and_keeps_their_own(cast, as_user):
    client, opened = as_user(cast.administrator), {"seen_revision": 0, "certificate_prefix": "CAL"}
    client.post("/lab/details/", {**opened, "name": "First"})
    page = client.post("/lab/details/", {**opened, "name": "Second"})
    assert "name is now “First”" in page.text
    assert 'value="Second"' in page.text
    assert Lab.current().name == "First"

    client.post("/lab/details/", page.context["form"].data.dict())
    assert Lab.current().name == "Second"
    assert audit.records_of(Lab.current()).first().changes == [["name", "First", "Second"]]


def make_token(client, **more):
    page = client.post("/account/", {"name": "Script", "valid_days": 30, **more})
    return re.search(r'id="new-token">([^<]+)', page.text)[1]


@pytest.mark.parametrize("scheme", ["Bearer", "Token"])
def test_a_token_works_until_it_is_revoked_and_only_its_hash_is_stored(cast, as_user, scheme):
    client = as_user(cast.engineer)
    secret = make_token(client)
    script = Client(headers={"Authorization": f"{scheme} {secret}"})
    assert script.get("/api/v1/campaigns/").status_code == 200
    assert secret not in str(list(ApiToken.objects.values()))
    assert secret not in client.get("/account/").text

    client.post(f"/account/tokens/{ApiToken.objects.get().pk}/revoke/")
    assert script.get("/api/v1/campaigns/").status_code == 401


def test_a_token_ends_with_its_time_or_its_user(cast, with_token):
    expired, orphaned = with_token(cast.engineer), with_token(cast.technician)
    cast.engineer.tokens.update(expires_at="2020-01-01T00:00Z")
    User.objects.filter(pk=cast.technician.pk).update(is_active=False)
    assert [client.get("/api/v1/campaigns/").status_code for client in (expired, orphaned)] == [401, 401]


def test_a_partners_token_is_read_only_and_expires(cast, as_user):
    make_token(as_user(cast.partner), may_write="on")
    token = ApiToken.objects.get()
    assert token.read_only
    assert token.expires_at


def test_nobody_revokes_anothers_token(cast, as_user):
    make_token(as_user(cast.partner))
    revoke = f"/account/tokens/{ApiToken.objects.get().pk}/revoke/"
    assert as_user(cast.other_partner).post(revoke).status_code == 404
