"""Which logger a file joins unasked, and how it is read."""

import pytest

from campaigns.models import StoredTable
from campaigns.snapshot import take_snapshot
from tests.shared import shared_path
from tests.upload_desk import csv_file, ipc_file, text_of, toa5_file, zipped

DAY_FIRST = "{:02}/06/2025"


def test_waiting_files_of_the_layout_are_taken_along_and_tomorrows_needs_one_drop(desk):
    first = desk.drop(csv_file(), "a.csv")
    desk.drop(csv_file(22), "b.csv")
    desk.drop(toa5_file(), "other.dat")
    desk.map(first)
    desk.drop(csv_file(23), "c.csv")
    mapped = dict.fromkeys(["a.csv", "b.csv", "c.csv"], ("in_use", "Roof"))
    assert desk.statuses() == mapped | {"other.dat": ("waiting", "")}


def test_ipc_files_go_by_their_serial(desk):
    first = desk.map(desk.drop(ipc_file("CHP1-1001")), "irradiance")
    other = desk.drop(ipc_file("CHP1-1002", 22), "other.dat")
    assert other.status == "waiting"
    assert "is from the instrument CHP1-1002" in text_of(desk.post("import-assign", other, logger=first.pk))
    second = desk.map(other, "irradiance", "1002", name="Second")
    assert desk.drop(ipc_file("CHP1-1002", 23)).logger == second
    assert desk.drop(ipc_file("CHP1-1001", 23)).logger == first
    assert desk.drop(ipc_file("CHP1-1002", 24), logger=first.pk).status == "failed"


def test_two_campbell_loggers_with_one_program_are_kept_apart(desk):
    desk.map(desk.drop(toa5_file()), "DNI")
    assert desk.drop(toa5_file(22, serial="78")).status == "waiting"


def test_the_same_header_with_other_values_for_the_same_hours_is_asked_about(desk):
    logger = desk.map(desk.drop(csv_file()))
    twin = desk.drop(csv_file(level=700))
    assert (twin.status, "other values for the same hours" in twin.message) == ("waiting", True)
    later = desk.drop(csv_file(22))
    assert (later.status, "more than one logger" in later.message) == ("waiting", True)
    desk.post("import-assign", later, logger=logger.pk)
    assert later.status == "in_use"


def test_files_of_two_like_loggers_are_told_apart_by_name_or_not_at_all(desk):
    levels = {"west": 700, "east": 800}
    days = {f"{name}_2025-06-{day}": csv_file(day, levels[name]) for name in levels for day in (21, 22)}
    desk.drop(zipped(**days), "all.zip")
    desk.map(desk.campaign.imports.get(name="east_2025-06-21"), name="east")
    assert desk.statuses()["west_2025-06-22"] == ("waiting", "")
    desk.map(desk.campaign.imports.get(name="west_2025-06-21"), instrument="1002", name="west")
    assert {name: desk.statuses()[name][1] for name in days} == {name: name[:4] for name in days}
    assert desk.drop(csv_file(23), "today.csv").status == "waiting"


@pytest.mark.parametrize(
    ("name", "outcome"), [("east_2025-06-22", ("in_use", "Roof")), ("b", ("waiting", ""))]
)
def test_a_file_that_joined_for_want_of_a_rival_leaves_when_one_turns_up(desk, name, outcome):
    desk.map(desk.drop(csv_file(), "east_2025-06-21"))
    desk.drop(csv_file(22, 700), "west_2025-06-22")
    desk.drop(csv_file(22), name)
    assert (desk.statuses()["west_2025-06-22"], desk.statuses()[name]) == (("waiting", ""), outcome)


def test_after_a_change_of_program_stopped_and_later_files_follow_the_new_mapping(desk):
    desk.map(desk.drop(toa5_file(), "old.dat"), "DNI")
    first, _ = (desk.drop(toa5_file(day, names='"Beam","Tair"'), f"{day}.dat") for day in (22, 23))
    desk.map(first, "Beam", name="New")
    desk.drop(toa5_file(24, names='"Beam","Tair"'), "24.dat")
    assert {desk.statuses()[f"{day}.dat"] for day in (22, 23, 24)} == {("in_use", "New")}


def test_a_plain_table_may_gain_a_column_but_one_that_lost_a_mapped_column_says_so(desk):
    desk.map(desk.drop(csv_file()))
    assert desk.drop(csv_file(22).replace(b"\n", b",1\n").replace(b"Tair,1", b"Tair,Wind")).status == "in_use"
    item = desk.drop(csv_file(23, header="time,Beam,Tair"))
    assert (item.status, 'has no column "DNI [W/m2]"' in item.message) == ("waiting", True)


def test_a_file_under_the_wrong_logger_is_moved(desk):
    desk.map(desk.drop(csv_file()))
    item = desk.drop(csv_file(22, 700))
    desk.map(item, instrument="1002", name="Second")
    assert (desk.signal("1001").values.tolist(), desk.signal("1002").values[0]) == (
        list(range(800, 830)),
        700,
    )


def test_an_ambiguous_date_is_asked_once(desk):
    first, second = (desk.drop(csv_file(day, date=DAY_FIRST)) for day in (3, 4))
    assert "Day first: 3 April" in desk.read("import", first)
    desk.post("import-read", first, day_first="True")
    desk.map(first)
    second.refresh_from_db()
    assert second.table.first_stamp == "2025-06-04T12:00:00"
    assert (second.status, desk.drop(csv_file(5, date=DAY_FIRST)).status) == ("in_use", "in_use")


def test_an_answer_for_a_later_file_becomes_the_loggers(desk):
    logger = desk.map(desk.drop(csv_file(21, date=DAY_FIRST)))
    desk.post("import-read", desk.drop(csv_file(3, date=DAY_FIRST)), day_first="True")
    assert [item.table.read_options for item in logger.imports.all()] == [{"day_first": True}] * 2
    assert take_snapshot(desk.campaign).campaign.sources[0].day_first is True


def test_a_wrong_answer_is_corrected_for_all_files_and_old_tables_stay(desk):
    first = desk.drop(csv_file(3, date=DAY_FIRST))
    desk.post("import-read", first, day_first="False")
    logger = desk.map(first)
    desk.drop(csv_file(4, date=DAY_FIRST))
    frozen = take_snapshot(desk.campaign)
    desk.post("import-read", first, day_first="True")
    assert sorted(item.table.first_stamp[:10] for item in logger.imports.all()) == [
        "2025-06-03",
        "2025-06-04",
    ]
    assert StoredTable.objects.count() == 4
    old = frozen.measurements().irradiance_w_m2("1001", "dni").times_ns.astype("datetime64[ns]")
    assert str(old[0]).startswith("2025-03-06")


def test_a_bad_read_option_is_refused_and_changes_nothing(desk):
    item = desk.drop(csv_file())
    assert "is not an encoding" in text_of(desk.post("import-read", item, encoding="klingon"))
    assert (item.status, item.read_options) == ("waiting", {})


def test_a_second_array_of_a_file_is_a_reading_of_its_own(desk):
    item = desk.drop(shared_path("formats/cr10x-mixed-arrays.dat").read_bytes())
    desk.post("import-read", item, array_id="102", beside="")
    assert [each.table.rows for each in desk.campaign.imports.all()] == [483, 1016]
