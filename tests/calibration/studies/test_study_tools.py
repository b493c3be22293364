import re
from datetime import date, timedelta

import pandas as pd
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pvlib.solarposition import get_solarposition

from campaigns.models import Campaign, Site
from radiometry.simulation.sweep import SimulatedSweep
from tests.shared import shared_path

# Jessen's Tables 4 and 5, typed month by month: ±2.5 (Table 4 only), 2.25, 2, 1.5, 1, 0.75 % and "lowest".
PRINTED = {
    "rsi-dlr2008": """
        30 30 60 60 90 90 90         | 14 14 14 14 30b - 30        | 14 14 14 14 120 - 120
        14 14 14 90 90 120 120       | 14 14 30 60 60 90 120       | 14 14 14 30 30 90 120
        14 14 14 30 60 90 120        | 14 14 14 30 30 120 120      | 14 14 14 14 90 - 120
        14 14 14 30 90 90 120        | 14 14a 90 120 - - 120       | 60 60 90 120 120 - 120""",
    "rsi-vigking": """
        30 30 60 90 90c 90           | 14 14 30 60c - 60           | 14 14 14 30c - 30
        14 60 90 120 120 120         | 60 60 60 90 90 120          | 14 14 14 60 60 90d
        14 14 60 120 - 120           | 14 14 60 120 - 120          | 14 14 30 90 120 120
        14 14 14 - - 90              | 30 30 120 - - 120           | 30 30 90 120 - 120""",
}
ROWS = ("2.5", "2.25", "2", "1.5", "1", "0.75", "lowest")
FOOTNOTES = {
    "a": "60 days is not suitable.",
    "b": "Only 30 and 60 days are suitable.",
    "c": "Only this duration is suitable.",
    "d": "The interquartile range is placed better than with 120 days.",
}


def printed_cells(method):
    for month, column in enumerate(re.split(r"[|\n]", PRINTED[method].strip()), 1):
        entries = column.split()
        for tolerance, entry in zip(ROWS[-len(entries) :], entries, strict=True):
            yield month, tolerance, entry


@pytest.fixture
def client(cast, as_user):
    return as_user(cast.technician)


def test_the_typed_tables_are_the_papers():
    paper = shared_path("papers/rsi-calibration-jessen-2015.txt").read_text(encoding="utf-8")
    for method, number, marks in (("rsi-dlr2008", 4, "ab"), ("rsi-vigking", 5, "cd")):
        text = paper.split(f"**Table {number}.**")[1].split("[Title Page]")[0]
        text = re.sub(r" <sup>(\d)</sup>", lambda mark, marks=marks: marks[int(mark[1]) - 1], text)
        rows = [
            line.replace("–", "-").split("\t")[1:]
            for line in text.splitlines()
            if re.match(r"\$\\pm|low", line)
        ]
        assert [row[month] for month in range(12) for row in rows] == [e for _, _, e in printed_cells(method)]


@pytest.mark.parametrize(("method", "cells"), [("rsi-dlr2008", 84), ("rsi-vigking", 72)])
def test_every_cell_and_footnote_is_reachable_through_the_planner(client, method, cells):
    assert len(list(printed_cells(method))) == cells
    for month, tolerance, entry in printed_cells(method):
        start = date(2027, month, 10)
        asked = {"table": method, "tolerance": tolerance, "starts_on": start}
        page = client.get("/tools/planner/end-date/", asked).text
        assert "(PSA) only" in page
        assert [mark for mark, words in FOOTNOTES.items() if words in page] == re.findall("[a-d]", entry)
        if entry == "-":
            assert "No duration suffices" in page
            assert "data-ends-on" not in page
        else:
            days = int(entry.rstrip("abcd"))
            assert f", {days} days keep" in page
            assert f'data-ends-on="{start + timedelta(days=days - 1)}"' in page

    table = client.get("/tools/planner/", {"table": method}).context["table"]
    shown = [cells[month].plan.cell.days or "-" for month in range(12) for _, cells in table.rows]
    assert list(map(str, shown)) == [entry.rstrip("abcd") for _, _, entry in printed_cells(method)]
    assert all(client.get(cell.url).context["plan"] == cell.plan for cell in table.rows[-3][1][::5])


def test_a_plan_leads_into_a_campaign_with_its_dates(client):
    site = Site.objects.create(name="Roof", latitude=37, longitude=-2, altitude=500)
    page = client.get("/tools/planner/?table=rsi-dlr2008&tolerance=1&starts_on=2027-02-10")
    values = {field.name: field.value() or "" for field in page.context["campaign_form"]}
    client.post("/campaigns/new/", values | {"name": "Planned", "site": site.pk})
    campaign = Campaign.objects.get()
    assert (campaign.starts_on, campaign.ends_on) == (date(2027, 2, 10), date(2027, 3, 11))
    assert FOOTNOTES["b"] in campaign.notes


@pytest.mark.parametrize("query", ["starts_on=9999-12-31", "starts_on=", "tolerance=nan", "table=%00"])
def test_a_malformed_question_gets_no_plan(client, query):
    assert client.get(f"/tools/planner/?{query}").context["form"].errors
    assert "data-ends-on" not in client.get(f"/tools/planner/end-date/?tolerance=2&{query}").text
    assert client.get(f"/api/v1/planner/plan/?{query}").status_code == 400


def test_the_api_plans_and_analyses_sweeps(client):
    url = "/api/v1/planner/plan/?table=rsi-vigking&starts_on=2027-11-01"
    assert client.get(f"{url}&tolerance_percent=1.7").json()["ends_on"] == "2028-02-28"
    assert client.get(f"{url}&tolerance_percent=1").json()["days"] is None
    assert client.get(f"{url}&tolerance_percent=nan").status_code == 400
    body = {"samples_w_m2": SimulatedSweep().samples_w_m2().tolist(), "zenith_deg": 40}
    answer = client.post("/api/v1/sweeps/", body, content_type="application/json").json()
    assert answer["dni_w_m2"] == pytest.approx(850, rel=0.005)


def send(client, content, **fields):
    upload = SimpleUploadedFile("<i>burst.csv", content)
    return client.post("/tools/sweep/", {"file": upload, "multiplier": 1, **fields})


def test_the_example_is_labelled_and_its_file_gives_the_same_values(client):
    example = client.get("/tools/sweep/?example")
    assert "Nothing here was measured" in example.text
    page = send(client, client.get("/tools/sweep/example.csv").getvalue(), zenith_deg=40)
    assert page.context["sweep"].dni_w_m2 == pytest.approx(example.context["sweep"].dni_w_m2, abs=0.05)
    assert "<i>burst" not in page.text


def test_the_zenith_angle_follows_from_site_and_time_and_millivolts_are_scaled(client):
    site = Site.objects.create(name="Roof", latitude=37.09, longitude=-2.36, altitude=500)
    sun = get_solarposition(pd.Timestamp("2025-06-21 09:00", tz="UTC"), 37.09, -2.36, 500)
    truth = SimulatedSweep(zenith_deg=sun["apparent_zenith"].iloc[0])
    content = "\n".join(f"{value / 100:.4f}" for value in truth.samples_w_m2()).encode()
    sweep = send(client, content, multiplier=100, site=site.pk, time="2025-06-21T09:00").context["sweep"]
    assert sweep.zenith_deg == pytest.approx(truth.zenith_deg, abs=0.002)
    assert sweep.dni_w_m2 == pytest.approx(850, rel=0.005)
    assert "sun is not up" in send(client, content, site=site.pk, time="2025-06-21T23:00").text
    assert "Give a time from" in send(client, content, site=site.pk, time="0001-01-02T12:00").text


def test_an_overcast_sweep_is_plotted_without_numbers(client):
    content = "\n".join(map(str, SimulatedSweep(dni_w_m2=0).samples_w_m2())).encode()
    page = send(client, content, zenith_deg=40)
    assert "There is no well" in page.text
    assert "sweep-figure" in page.text
    assert "sweep" not in page.context


@pytest.mark.parametrize(
    ("content", "fields", "message"),
    [
        (b"1\n2\n", {}, "Give either the zenith angle"),
        (b"words\nonly\n", {"zenith_deg": 40}, "no column of samples"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), {"zenith_deg": 40}, 'role="alert"'),
        (b"1\n" * 1_000_001, {"zenith_deg": 40}, "limit of 2 MB"),
    ],
    ids=range(4),
)
def test_a_bad_upload_gets_a_message(client, content, fields, message):
    assert message in send(client, content, **fields).text
