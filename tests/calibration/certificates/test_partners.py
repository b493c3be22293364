import os
import re
import shutil
import subprocess
import sys
from datetime import timedelta

import pytest
from django.urls import reverse

from accounts.services import create_token
from calibration.certificates import services
from instruments.models import Instrument
from tests.calibration.certificates import bench
from tests.processes import ROOT

LIST = "/api/v1/certificates/"


def test_a_partner_sees_nothing_of_another_in_lists_filters_counts_or_errors(
    certificate, other_result, cast, as_user, with_token
):
    theirs = bench.certify(other_result, cast)
    services.submit(
        result=certificate.result, user=cast.engineer, replaces=certificate, replacement_reason="Draft reason"
    )
    pages, api = as_user(cast.partner), with_token(cast.partner, read_only=True)

    listed = api.get(LIST).json()
    assert (listed["count"], [each["number"] for each in listed["results"]]) == (1, [certificate.number])
    for query in ({"serial": theirs.serial}, {"number": theirs.number}, {"instrument": theirs.instrument_id}):
        assert api.get(LIST, query).json() == api.get(LIST, {"serial": "unknown"}).json()
    for page in (pages.get(reverse("certificates")).text, pages.get(certificate.get_absolute_url()).text):
        assert certificate.number in page
        for secret in (
            theirs.number,
            "THEIRS",
            "other_partner",
            "Draft reason",
            "Waiting",
            "bundle",
            "/results/",
        ):
            assert secret not in page
    for query in ("THEIRS", "other_partner", theirs.number, "\0"):
        assert "No certificate matches" in pages.get(reverse("certificates"), {"q": query}).text

    for pattern, pk in [
        *((f"{LIST}{{}}/{part}", theirs.pk) for part in ("", "pdf/", "dcc/")),
        ("/api/v1/instruments/{}/responsivity/?at=nonsense", theirs.instrument_id),
    ]:
        real, unknown = (
            api.get(pattern.format(each), headers={"If-None-Match": "*"}) for each in (pk, 999_999)
        )
        assert (real.status_code, real.content) == (404, unknown.content)
    for route in ("certificate", "certificate-pdf", "certificate-dcc", "certificate-json"):
        assert pages.get(reverse(route, args=[theirs.pk])).status_code == 404
    assert pages.get(reverse("certificate-bundle", args=[certificate.pk])).status_code == 404
    assert pages.get(reverse("result-draft", args=[certificate.result_id])).status_code == 404


def test_a_successor_issued_to_a_new_owner_is_not_shown_to_the_old(
    certificate, result, cast, as_user, with_token
):
    Instrument.objects.filter(pk=result.instrument_id).update(owner=cast.other_partner.organisation)
    newer = bench.certify(result, cast, replaces=certificate, replacement_reason="Wrong customer")
    seen = with_token(cast.partner).get(f"{LIST}{certificate.pk}/").json()
    assert (seen["status"], seen["superseded_by"]) == ("superseded", None)
    assert newer.number not in as_user(cast.partner).get(certificate.get_absolute_url()).text
    assert with_token(cast.engineer).get(f"{LIST}{certificate.pk}/").json()["superseded_by"] == newer.pk


def test_filters_and_etags_follow_a_change_of_status(certificate, cast, with_token):
    api = with_token(cast.partner)
    urls = [LIST, *(f"{LIST}{certificate.pk}/{part}" for part in ("", "pdf/", "dcc/"))]
    tags = {url: api.get(url)["ETag"] for url in urls}
    since = {"changed_since": (certificate.issued_at + timedelta(microseconds=1)).isoformat()}

    def statuses():
        return [
            api.get(url, headers={"If-None-Match": f'"other", W/{tag}'}).status_code
            for url, tag in tags.items()
        ]

    def counts():
        queries = (since, {"status": "issued"}, {"status": "withdrawn"}, {"serial": "SIM-MINE-2"})
        return [api.get(LIST, query).json()["count"] for query in queries]

    assert tags[urls[2]] == f'"{certificate.pdf_sha256}"'
    assert api.get(LIST).json()["results"][0]["responsivity"] == 8.4
    assert (statuses(), counts()) == ([304] * 4, [0, 1, 0, 1])
    services.withdraw(certificate=certificate, user=cast.approver, reason="Wrong serial")
    assert (statuses(), counts()) == ([200, 200, 304, 304], [1, 0, 1, 1])

    for accept in ("application/pdf", "application/xml", "text/html", "nonsense", "*/*"):
        types = [api.get(url, headers={"Accept": accept})["Content-Type"] for url in urls[2:]]
        assert types == ["application/pdf", "application/xml"]
    for bad in ("yesterday", "0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-14:00", "\0", "2025-02-30"):
        assert api.get(LIST, {"changed_since": bad}).status_code == 400
        assert (
            api.get(f"/api/v1/instruments/{certificate.instrument_id}/responsivity/", {"at": bad}).status_code
            == 400
        )
    assert "is written %2B" in api.get(f"{LIST}?changed_since=2025-01-01T00:00:00+01:00").json()["detail"]
    assert api.get(LIST, {"status": "draft"}).status_code == 400


def test_the_responsivity_in_force_at_a_time(certificate, other_result, cast, with_token):
    api, url = with_token(cast.partner), f"/api/v1/instruments/{certificate.instrument_id}/responsivity/"
    now = api.get(url).json()
    assert (now["responsivity"], now["certificate"], now["simulated"]) == (8.4, certificate.pk, True)
    assert api.get(url, {"at": certificate.issued_at.isoformat()}).json() == now
    before = api.get(url, {"at": "2025-01-01"}).json()
    assert (before["responsivity"], before["certificate"], before["only_year_known"]) == (8.45, None, False)
    assert "is written %2B" in api.get(f"{url}?at=2025-01-01T00:00:00+01:00").json()["detail"]

    reference = Instrument.objects.get(serial="SIM-REF-1")
    answer = with_token(cast.engineer).get(
        f"/api/v1/instruments/{reference.pk}/responsivity/?at=2020-01-01T00:00Z"
    )
    assert (answer.status_code, answer.json()["detail"]) == (
        404,
        "No responsivity was in force at that time.",
    )
    assert "instruments" in api.get("/api/v1/").json()


@pytest.mark.parametrize("language", ["sh", "python"])
def test_the_examples_of_the_partner_guide_run(language, live_server, certificate, cast, tmp_path):
    if language == "sh" and not shutil.which("curl"):
        pytest.skip("curl is not installed")
    guide = (ROOT / "docs" / "partner-guide.md").read_text()
    code = "\n".join(re.findall(rf"```{language}\n(.*?)```", guide, re.DOTALL))
    token = create_token(user=cast.partner, name="Guide", read_only=True, valid_days=1)
    variables = {"LAB": live_server.url, "TOKEN": token, "no_proxy": "*", "SERIAL": certificate.serial}
    variables |= {"ID": str(certificate.pk), "INSTRUMENT": str(certificate.instrument_id)}
    command = {"sh": ["sh", "-ec", code], "python": [sys.executable, "-c", code]}[language]

    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | variables, capture_output=True, text=True, timeout=60
    )
    assert done.returncode == 0, done.stderr
    assert certificate.number in done.stdout
    assert {"sh": "304", "python": "8.4 ± 0.042"}[language] in done.stdout
    assert [path.read_bytes() for path in tmp_path.glob("*.pdf")] == [bench.stored(certificate.pdf)]
