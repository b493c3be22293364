"""The product against the printed tables of Nouri et al. 2016."""

import re

import pytest
from django.urls import reverse

from calibration.fleet.todo import fleet_todos
from heliocal.demo.published import add_published_histories
from instruments.models import Instrument
from tests.shared import shared_path


@pytest.fixture
def client(cast, as_user):
    add_published_histories()
    return as_user(cast.engineer)


def printed(start, end):
    """The lines between two captions, as cells without markup."""
    paper = shared_path("papers", "psa-campaigns-nouri-2016.txt").read_text()
    part = paper[paper.index(start) :]
    return [
        re.sub(r"</?b>", "", line).split("\t")
        for line in part[: part.index(end)].splitlines()
        if "\t" in line
    ]


def statistics(client, kind):
    return client.get(reverse("fleet-statistics"), {"source": "published", "kind": kind}).context


def two(value):
    return "-" if value is None else f"{value:z.2f}"


def history_deviations(client, serial):
    rows = client.get(Instrument.objects.get(serial=serial).get_absolute_url()).context["rows"]
    return [two(change.percent) for _, change, _ in reversed(rows) if change]


def test_every_row_of_tables_3_and_6_keeps_its_own_previous_value(client):
    ours = {
        (record.campaign.id % 100, record.name.split()[-1]): two(record.deviation_percent)
        for kind in ("pyrheliometer", "pyranometer")
        for record, _ in statistics(client, kind)["records"]
    }
    rows = [row for row in printed("Table 3. List", "Table 8 lists") if len(row) == 9 and row[0].isdigit()]
    assert len(rows) == 80
    assert ours == {(int(row[0]), row[2].replace(" ", "")): row[8] for row in rows}
    # Table 6 compares this one with 2013, and Table 11 with 2015.
    assert (ours[16, "090292"], history_deviations(client, "090292")[-1]) == ("2.77", "0.95")


@pytest.mark.parametrize(
    ("kind", "start", "end"),
    [
        ("pyrheliometer", "**Table 5. Resp", "## 4.3 Results"),
        ("pyranometer", "**Table 8. Resp", "### 4.3.2.1"),
    ],
)
def test_the_deviations_of_tables_5_and_8(client, kind, start, end):
    lines = ["\t".join(row) for row in printed(start, end) if "SN: " in row[0]]
    theirs = {re.search(r"SN: (\w+)", line)[1]: re.findall(r"(-?\d\.\d\d)%", line) for line in lines}
    ours = {
        first.name.split()[-1]: [two(cell.deviation_percent) for cell in cells if cell]
        for first, cells in statistics(client, kind)["repeats"]
    }
    assert ours == theirs
    assert {serial: history_deviations(client, serial) for serial in theirs} == theirs


def test_the_deviations_of_tables_11_to_13(client):
    rows = printed("**Table 11. Calibration history", "Date Time in") + printed("Table 13. Evol", "## 4.5")
    theirs = [[cell for cell in row[1:] if cell != "-"] for row in rows if row[0].startswith("Deviation")]
    serials = ["090292", "090280", "090281", "090279", "090163", "110288"]
    differing = {
        (serial, its): ours
        for serial, cells in zip(serials, theirs, strict=True)
        for its, ours in zip(cells, history_deviations(client, serial), strict=True)
        if its != ours
    }
    # These printed cells do not follow from the two values that stand above them.
    assert differing == {
        ("090280", "2.35"): "2.34",  # 9.19 / 8.98, which Table 6 prints as 2.34
        ("090281", "1.11"): "1.14",  # 9.77 / 9.66
        ("090279", "3.29"): "3.26",  # 8.86 / 8.58, which Table 6 prints as 3.26
        ("090163", "-0.37"): "-0.38",  # 7.95 / 7.98, which Table 3 prints as -0.38
    }


def differing_cells(client, kind, start, end, groups):
    """Printed and computed, where they differ by more than the rounding of the printed cell."""
    ours, differing = dict(statistics(client, kind)["groups"]), {}
    rows = [row for row in printed(start, end) if len(row) == 13 and row[-1] not in ("", "all")]
    names = ("mean_deviation_percent", "mean_absolute_deviation_percent", "mean_rsd_percent")
    for group, row in zip(groups, rows, strict=True):
        for position, cell in enumerate(row[1:]):
            name, column = names[position // 4], position % 4
            value = getattr(ours[group][column], name, None)
            if (cell == "-") != (value is None) or (
                value is not None and abs(value - float(cell.replace(",", "."))) > 0.005 + 1e-9
            ):
                differing[group, name.split("_")[1], (2014, 2015, 2016, "all")[column]] = (
                    cell,
                    f"{value:.3f}",
                )
    return differing


def test_the_statistics_of_table_4(client):
    groups = [None, "CHP1", "CH1", "NIP", "DR02/DR03"]
    assert differing_cells(client, "pyrheliometer", "**Table 4. aver", "Ten devices", groups) == {}


def test_the_statistics_of_table_7(client):
    groups = [None, "CMP22", "CM21/CMP21", "CM11/CMP11", "SR12-T1-05"]
    assert differing_cells(client, "pyranometer", "**Table 7. Abs", "**Figure 12", groups) == {
        # These printed cells do not follow from Table 6. Its five first appearances of 2016 that are no
        # outliers deviate by 0.41, 1.06, 1.24, 0.95 and 1.59 %: all upwards, so both means are 1.05.
        (None, "deviation", 2016): ("0,67", "1.052"),
        (None, "absolute", 2016): ("0,84", "1.052"),
        # The seven printed rsd add up to 4.94; their own rounding can explain the last digit.
        ("CM21/CMP21", "rsd", 2015): ("0,70", "0.706"),
    }


def test_the_batch_of_15_may_2013_is_found_untold(client):
    found = [finding for finding, _ in client.get(reverse("findings")).context["published"]]
    (batch,) = [each for each in found if each.kind == "batch"]
    assert (str(batch.day), "too low" in batch.text) == ("2013-05-15", True)
    assert {each.serial for each in batch.instruments.all()} == {"090292", "090280", "090281", "090279"}
    assert not [each for each in found if each.kind == "process"]  # nor do the authors see one


def test_published_histories_are_credited_and_kept_apart(client, cast):
    assert fleet_todos(cast.engineer) == []
    assert not client.get("/instruments/").context["rows"]
    assert not client.get("/instruments/?source=published&due=now").context["rows"]
    assert b"090292" not in client.get("/instruments/export.csv").getvalue()
    ((instrument, _, due),) = client.get("/instruments/?q=090292").context["rows"]
    assert due is None
    assert "Nouri et al. 2016" in client.get(instrument.get_absolute_url()).text
    client.post(reverse("responsivity-add", args=[instrument.pk]), {"value": "9", "scale": "WRR"})
    client.post(
        reverse("responsivity-withdraw", args=[instrument.responsivities.last().pk]), {"reason": "No"}
    )
    (answer,) = client.get("/api/v1/instruments/?serial=090292").json()["results"]
    assert answer["published_in"].startswith("Nouri et al. 2016")
    assert [(each["date"], each["responsivity"], each["calibrated_by"]) for each in answer["history"]] == [
        ("2009-11-10", 8.42, "Kipp & Zonen"),
        ("2013-05-15", 8.3, "Kipp & Zonen"),
        ("2015-03-05", 8.45, "PSA"),
        ("2016-06-30", 8.53, "PSA"),
    ]
