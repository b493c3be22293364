"""What campaigns add: certificates in the history, statistics, controls and the report."""

import io
from dataclasses import replace
from datetime import date

import openpyxl
import pytest
from django.urls import reverse

from accounts import audit
from calibration.fleet.models import Outlier
from campaigns.jobs import run_queued_jobs
from tests.calibration.certificates import bench


@pytest.fixture
def enter(load, tmp_path_factory):
    return lambda simulated: load(simulated.write(tmp_path_factory.mktemp("campaign")))


def report_of(campaign, client):
    """The PDF's pages, and the workbook's rows by sheet."""
    client.post(reverse("campaign-report-make", args=[campaign.pk]))
    assert "Waiting for a worker" in client.get(reverse("campaign-report", args=[campaign.pk])).text
    run_queued_jobs()
    report = campaign.reports.first()
    assert report.state == "done", report.message
    pdf, xlsx = (
        client.get(reverse(f"report-{name}", args=[report.pk])).getvalue() for name in ("pdf", "xlsx")
    )
    return bench.pages_of(pdf), {s.title: list(s.values) for s in openpyxl.load_workbook(io.BytesIO(xlsx))}


def test_a_certified_value_links_to_its_certificate_and_leaves_only_with_it(enter, cast, as_user):
    campaign = enter(bench.comparison(tested=(bench.MINE,)))
    campaign.instruments().filter(serial="SIM-MINE-2").update(owner=cast.partner.organisation)
    certificate = bench.certify(bench.result_of(campaign, "SIM-MINE-2"), cast)
    url, entry = certificate.instrument.get_absolute_url(), certificate.history_entry
    withdraw, engineer = reverse("responsivity-withdraw", args=[entry.pk]), as_user(cast.engineer)

    page = engineer.post(withdraw, {"reason": "Behind its back"}, follow=True)
    entry.refresh_from_db()
    assert entry.withdrawn_at is None
    assert f"This value is that of certificate {certificate.number}" in page.text
    assert withdraw not in page.text
    assert campaign.name in page.text

    theirs = as_user(cast.partner).get(url).text
    assert f'href="{certificate.get_absolute_url()}"' in theirs
    assert not [text for text in (campaign.name, "/campaigns/", "/results/", "SIM-REF-1") if text in theirs]
    campaign.instruments().filter(serial="SIM-MINE-2").update(owner=cast.other_partner.organisation)
    assert certificate.get_absolute_url() not in as_user(cast.other_partner).get(url).text


def test_two_campaigns_give_statistics_repeats_and_a_shift_of_the_process(enter, cast, as_user):
    tested = (bench.MINE, replace(bench.THEIRS, recorded_responsivity=7.0))
    first = enter(bench.comparison(tested=tested))
    # A year on, the reference has lost 1.5 % unnoticed, so that every other instrument seems to gain.
    aged = replace(bench.REFERENCE, responsivity=7.88, recorded_responsivity=8.0)
    second = enter(bench.comparison(aged, tested, day=date(2026, 6, 21)))
    client, outlier = as_user(cast.engineer), bench.result_of(first, "SIM-THEIRS-3")

    def overall():
        return dict(client.get(reverse("fleet-statistics")).context["groups"])[None][-1]

    assert (overall().results, overall().compared) == (4, 2)
    leave_out = reverse("result-leave-out", args=[outlier.pk])
    client.post(leave_out, {"reason": "=Wrong #label"})
    assert "left out already" in client.post(leave_out, {"reason": "Twice"}).text
    assert overall().mean_deviation_percent == pytest.approx(100 * (8.4 / 8.45 - 1), abs=0.05)
    assert "Wrong #label" in audit.records_of(first).first().action

    ((finding, _),) = client.get(reverse("findings")).context["findings"]
    assert (finding.kind, finding.instruments.count(), "+1.5" in finding.text) == ("process", 2, True)

    pages, sheets = report_of(first, client)
    assert "=Wrong #label" in " ".join(pages)
    assert sheets["Statistics"][-1][3] == "=Wrong #label"
    assert len(report_of(second, client)[1]["Repeat calibrations"]) == 2 + 4

    report_page = reverse("campaign-report", args=[first.pk])
    assert "has changed since" not in client.get(report_page).text
    client.post(
        reverse("outlier-withdraw", args=[Outlier.objects.get().pk]), {"reason": "The label is right"}
    )
    assert overall().compared == 2
    assert "has changed since" in client.get(report_page).text


def test_the_report_holds_the_results_and_is_marked_as_simulated_throughout(enter, cast, as_user):
    campaign = enter(bench.of_method("iso9846-continuous"))
    data = bench.result_of(campaign, "SIM-MINE-G").data
    campaign.days.create(date=date(2025, 6, 19), used=False, comment="Trial *only*")
    pages, sheets = report_of(campaign, as_user(cast.technician))
    text = " ".join(pages)
    assert all("SIMULATED DATA" in page for page in pages)
    assert all(rows[0][0].startswith("SIMULATED DATA") for rows in sheets.values())
    assert all(
        each in text for each in (f"{data.responsivity:.4f}", "SIM-REF-D", "Trial *only*", "out of date")
    )
    assert sheets["Results"][2][2] == pytest.approx(data.responsivity, rel=1e-14)
    assert [row[1] for row in sheets["Measurement days"][2:]] == ["No, set aside", "Yes", "Yes"]
    assert sum(row[2] for row in sheets["Measurement days"][2:]) == data.points
    assert sum(row[4] for row in sheets["Filter shares"][2:]) == pytest.approx(100)
    assert sheets["Angular response"][4][6] == pytest.approx(data.angular_response.at_45.both.responsivity)


def test_a_campaign_with_no_value_gets_a_report_that_says_why(enter, cast, as_user):
    described = bench.comparison(tested=(bench.MINE,))
    too_strict = replace(described.calibrations[0], settings={"min_dni": 1300})
    campaign = enter(replace(described, calibrations=(too_strict,)))
    pages, sheets = report_of(campaign, as_user(cast.technician))
    assert "No value, insufficient data" in " ".join(pages)
    assert sheets["Results"][1][0] == "No instrument has a value: see the remarks."
    assert [row[1] for row in sheets["Measurement days"][2:]] == ["No"]


def test_the_statistics_mark_a_result_that_is_out_of_date(enter, cast, as_user):
    campaign, client = enter(bench.comparison(tested=(bench.MINE,))), as_user(cast.engineer)
    assert "Out of date" not in client.get(reverse("fleet-statistics")).text
    campaign.exclusions.create(periods=[["2025-06-21T10:00:00Z", "2025-06-21T11:00:00Z"]], reason="A bird")
    assert "1 of the results below is out of date" in client.get(reverse("fleet-statistics")).text
