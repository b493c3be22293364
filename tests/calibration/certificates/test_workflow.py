import hashlib
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from accounts import audit
from accounts.models import Lab, Organisation, Role, User
from calibration.certificates import issuing, services
from calibration.certificates.models import Approval, Certificate, Submission
from calibration.certificates.todo import certificate_todos
from calibration.freshness import out_of_date
from calibration.services import recompute
from campaigns import jobs
from campaigns.models import Site
from instruments import history
from instruments.models import Instrument, Responsivity
from instruments.services import add_responsivity
from radiometry.errors import InputError
from tests.calibration.certificates import bench


def post(client, route, pk, **data):
    return client.post(reverse(route, args=[pk]), data, follow=True)


def exclude_a_while(result):
    start = result.data.start
    periods = [[start.isoformat(), (start + timedelta(minutes=20)).isoformat()]]
    result.run.campaign.exclusions.create(instrument=result.instrument, periods=periods, reason="A bird")


def in_force(instrument, moment=None):
    return history.in_force(Responsivity.objects.filter(instrument=instrument), moment or timezone.now())


def test_a_result_is_submitted_returned_submitted_again_and_issued(result, campaign, cast, as_user):
    engineer, approver = as_user(cast.engineer), as_user(cast.approver)
    assert "Waiting for approval" in post(engineer, "result-submit", result.pk, remarks="Dome scratched").text
    assert "waiting for approval already" in post(engineer, "result-submit", result.pk).text
    assert [todo.text for todo in certificate_todos(campaign, cast.approver)] == [
        "1 result waits for approval."
    ]
    first = Submission.objects.get()

    assert "Say in a comment" in post(approver, "submission-return", first.pk, comment=" ").text
    post(approver, "submission-return", first.pk, comment="Say <b>where</b>")
    assert "returned with a comment" in next(certificate_todos(campaign, cast.engineer)).text
    page = engineer.get(first.get_absolute_url()).text
    assert "Say &lt;b&gt;where" in page
    assert "Dome scratched" in page
    assert "has returned" in post(approver, "submission-approve", first.pk).text

    post(engineer, "result-submit", result.pk, remarks="Window scratched")
    page = post(approver, "submission-approve", Submission.objects.first().pk).text
    certificate = Certificate.objects.get()
    assert certificate.number == f"CAL-{certificate.content.issue.issued_on.year}-0001"
    assert certificate.number in page
    assert (certificate.content.remarks, certificate.customer) == (
        "Window scratched",
        cast.partner.organisation,
    )
    assert not list(certificate_todos(campaign, cast.approver))
    assert audit.records_of(campaign).filter(action__contains=certificate.number, user=cast.approver).exists()


def test_issue_appends_to_the_history_and_outdates_no_result(certificate, campaign, result, other_result):
    entry = in_force(result.instrument)
    assert (entry.value, entry.certificate_number) == (8.4, certificate.number)
    assert entry.uncertainty_percent == pytest.approx(0.5, abs=0.01)
    assert (entry.in_force_from, entry.calibrated_on) == (certificate.issued_at, bench.DAY)
    assert in_force(result.instrument, certificate.issued_at - timedelta(seconds=1)).value == 8.45
    assert out_of_date(campaign, [result, other_result]) == set()


def test_a_late_certificate_does_not_displace_a_later_calibration(result, cast):
    later = Responsivity(
        instrument=result.instrument, value=8.3, calibrated_on=bench.DAY + timedelta(days=90)
    )
    add_responsivity(entry=later, user=None)
    bench.certify(result, cast)
    assert in_force(result.instrument) == later


def test_a_failure_during_issue_leaves_nothing_and_no_gap(result, cast, monkeypatch, settings):
    submission = services.submit(result=result, user=cast.engineer)
    with monkeypatch.context() as patch:
        patch.setattr(issuing.Link.objects, "bulk_create", lambda links: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            issuing.issue(submission=submission, user=cast.approver, address="http://testserver")
    assert not Certificate.objects.exists()
    assert in_force(result.instrument).value == 8.45
    assert not [path for path in (settings.MEDIA_ROOT / "certificates").rglob("*") if path.is_file()]
    assert issuing.issue(submission=submission, user=cast.approver, address="http://testserver").sequence == 1


def test_approvers_do_not_approve_their_own_submission_unless_the_lab_allows_it(result, cast, as_user):
    approver = as_user(cast.approver)
    assert "Approve and issue" not in post(approver, "result-submit", result.pk).text
    submission = Submission.objects.get()
    assert "another approver must" in post(approver, "submission-approve", submission.pk).text
    assert not Certificate.objects.exists()
    Lab.objects.update(allows_self_approval=True)
    post(approver, "submission-approve", submission.pk)
    assert Certificate.objects.exists()


def test_a_campaign_is_approved_by_a_job_that_checks_each_result_again(
    campaign, result, other_result, cast, as_user
):
    approver = as_user(cast.approver)
    post(as_user(cast.engineer), "campaign-submit", campaign.pk, result=[result.pk, other_result.pk, "x"])
    waiting = list(Submission.objects.values_list("pk", flat=True))
    assert "Waiting for a worker" in post(approver, "campaign-approve", campaign.pk, submission=waiting).text
    assert not Certificate.objects.exists()

    exclude_a_while(other_result)
    jobs.run_queued_jobs()
    jobs.run_again(Approval.objects.get())
    jobs.run_queued_jobs()
    assert [each.serial for each in Certificate.objects.all()] == ["SIM-MINE-2"]
    (refusal,) = Approval.objects.get().refusals
    assert "SIM-THEIRS-3: The result is out of date" in refusal
    assert (
        "Not all that approver approved"
        in approver.get(reverse("campaign-certificates", args=[campaign.pk])).text
    )

    page = post(approver, "campaign-return", campaign.pk, submission=waiting, comment="Recompute it").text
    assert "Returned 1 result." in page
    assert "Not all that" not in page


def test_a_job_issues_nothing_for_someone_who_is_no_longer_an_approver(campaign, result, cast):
    submission = services.submit(result=result, user=cast.engineer)
    services.approve_all(
        campaign=campaign, submissions=[submission], user=cast.approver, address="http://testserver"
    )
    User.objects.filter(pk=cast.approver.pk).update(role=Role.ENGINEER)
    jobs.run_queued_jobs()
    assert "is not an approver" in Approval.objects.get().refusals[0]
    assert not Certificate.objects.exists()


def test_superseding_needs_a_reason_and_keeps_the_earlier_readable(certificate, result, cast, as_user):
    exclude_a_while(result)
    recompute(run=result.run, user=cast.engineer)
    jobs.run_queued_jobs()
    newer = bench.result_of(result.run.campaign, "SIM-MINE-2")
    with pytest.raises(InputError, match="certifies this calibration already"):
        services.submit(result=newer, user=cast.engineer)
    with pytest.raises(InputError, match="Give the reason"):
        services.submit(result=newer, user=cast.engineer, replaces=certificate)

    post(
        as_user(cast.engineer),
        "result-submit",
        newer.pk,
        replaces=certificate.pk,
        replacement_reason="A bird",
    )
    assert Certificate.objects.get().status == "issued"
    post(as_user(cast.approver), "submission-approve", Submission.objects.first().pk)
    second, first = Certificate.objects.all()
    assert (first.status, first.superseded_by, second.sequence) == ("superseded", second, 2)
    assert first.history_entry.withdrawn_at
    assert in_force(result.instrument) == second.history_entry
    assert out_of_date(newer.run.campaign, [newer]) == set()
    assert f"replaces {first.number}" in bench.pages_of(bench.stored(second.pdf))[0]
    page = as_user(cast.partner).get(first.get_absolute_url()).text
    assert f'href="{second.get_absolute_url()}"' in page
    assert "A bird" in page


def test_withdrawal_needs_a_reason_is_final_and_takes_the_value_out_of_force(certificate, cast, as_user):
    approver = as_user(cast.approver)
    post(approver, "certificate-withdraw", certificate.pk, reason="")
    assert Certificate.objects.get().status == "issued"
    post(approver, "certificate-withdraw", certificate.pk, reason="Wrong serial")
    assert "already" in post(approver, "certificate-withdraw", certificate.pk, reason="Again").text
    certificate.refresh_from_db()
    assert (certificate.status, certificate.status_reason) == ("withdrawn", "Wrong serial")
    assert in_force(certificate.instrument).value == 8.45


def test_an_issued_certificate_keeps_its_bytes_and_its_customer(
    certificate, result, cast, as_user, with_token
):
    partner, api = as_user(cast.partner), with_token(cast.partner)

    def copies():
        pages = [
            partner.get(reverse(f"certificate-{k}", args=[certificate.pk])) for k in ("pdf", "dcc", "json")
        ]
        files = [api.get(f"/api/v1/certificates/{certificate.pk}/{kind}/") for kind in ("pdf", "dcc")]
        content = api.get(f"/api/v1/certificates/{certificate.pk}/").json()["content"]
        return [*map(bench.body, pages + files), content]

    before = copies()
    assert hashlib.sha256(before[0]).hexdigest() == certificate.pdf_sha256
    Lab.objects.update(name="Renamed", certificate_prefix="NEW")
    Organisation.objects.filter(pk=certificate.customer_id).update(name="Merged")
    Instrument.objects.filter(pk=result.instrument_id).update(
        serial="X", owner=cast.other_partner.organisation
    )
    Site.objects.update(name="Moved", latitude=10)
    User.objects.filter(pk=cast.approver.pk).update(first_name="Changed")
    exclude_a_while(result)
    services.withdraw(certificate=certificate, user=cast.approver, reason="Sold")
    for method in ("put", "patch", "delete"):
        assert (
            getattr(with_token(cast.approver), method)(f"/api/v1/certificates/{certificate.pk}/").status_code
            == 405
        )
    assert copies() == before
    assert as_user(cast.other_partner).get(certificate.get_absolute_url()).status_code == 404


def test_the_public_page_shows_the_status_and_no_more(certificate, cast, client):
    url = reverse("certificate-verify", args=[certificate.verification_code])
    assert len(certificate.verification_code) >= 22
    page = client.get(url).text
    assert all(text in page for text in (certificate.number, "SIM-MINE-2", certificate.pdf_sha256, "Issued"))
    services.withdraw(certificate=certificate, user=cast.approver, reason="A private reason")
    page = client.get(url).text
    assert "Withdrawn" in page
    assert not any(text in page for text in ("8.400", "partner", "approver", "private", "/certificates/"))
    assert client.get(reverse("certificate-verify", args=[certificate.number])).status_code == 404


def test_lists_take_as_many_queries_for_two_as_for_one(campaign, result, other_result, cast, as_user):
    client = as_user(cast.approver)
    urls = [
        reverse("certificates"),
        reverse("campaign-certificates", args=[campaign.pk]),
        "/api/v1/certificates/",
    ]

    def counts():
        with CaptureQueriesContext(connection) as queries:
            assert [client.get(url).status_code for url in urls] == [200] * 3
        return len(queries)

    def certify_and_submit_again(each):
        issued = bench.certify(each, cast)
        services.submit(result=each, user=cast.engineer, replaces=issued, replacement_reason="Address")

    certify_and_submit_again(result)
    with_one = counts()
    certify_and_submit_again(other_result)
    assert counts() == with_one
