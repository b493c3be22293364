import json
import re
from datetime import UTC, datetime

import numpy as np
import pytest
from django.urls import reverse

from accounts import audit
from campaigns.jobs import run_queued_jobs
from campaigns.models import Channel, Logger, Survey
from campaigns.services.mapping import check_channel
from campaigns.services.survey import latest_overview, request_survey
from campaigns.snapshot import take_snapshot
from radiometry.errors import InputError
from tests.upload_desk import csv_file, ipc_file, text_of, toa5_file


def test_columns_are_guessed_but_clock_and_stamp_are_asked(desk):
    page = desk.read("import-map", desk.drop(ipc_file("CHP1-1002")))
    clock, stamp, repeats, quantity, unit, sensor = re.findall(r'<option value="([^"]*)" selected', page)
    assert [clock, stamp, repeats, quantity, unit, sensor] == ["", "", "neither", "dni", "W/m2", ""]
    assert 'name="instrument-0" list="instruments" value="CHP1 1002"' in page


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ({"clock": ""}, "required"),
        ({"stamp": ""}, "required"),
        ({"instrument-0": "9999"}, "No instrument is registered as “9999”"),
        ({"instrument-0": ""}, "Say which instrument"),
        ({"quantity-0": "ghi"}, "does not measure GHI"),
        ({"quantity-0": ""}, "at least one column"),
        ({"unit-0": "degC"}, "is not a unit of dni"),
        ({"scale-0": "0"}, "would erase"),
        ({"scale-0": "nan"}, "must be a number"),
        ({"logged_with-0": "-1"}, "greater than 0"),
        ({"column-0": '"Gone"'}, 'has no column "Gone"'),
        ({"column-0": "true"}, "column's name"),
        (
            {"column-1": '"Tair"', "quantity-1": "dni", "unit-1": "mV", "instrument-1": "1001"},
            "are both the DNI",
        ),
    ],
)
def test_a_faulty_mapping_names_its_cause_stores_nothing_and_keeps_what_was_typed(desk, entries, cause):
    item = desk.drop(csv_file())
    typed = {"name": "Typed name", "column-2": '"Tair"', "scale-2": "1.25"}
    page = text_of(desk.post("import-map", item, **desk.entries(**typed, **entries)))
    assert cause in page
    assert 'value="Typed name"' in page
    assert 'value="1.25"' in page
    assert (Logger.objects.count(), desk.campaign.participations.count(), item.status) == (0, 0, "waiting")


def test_a_wrong_offset_and_instrument_are_corrected_without_uploading_again(desk):
    logger = desk.map(desk.drop(csv_file()))
    before = desk.signal().times_ns
    assert 'value="CHP1 1001"' in desk.read("logger-edit", logger)
    desk.post("logger-edit", logger, **desk.entries(instrument="chp1 1002", clock="Europe/Zurich"))
    assert set(before - desk.signal("1002").times_ns) == {3600 * 10**9}
    assert list(desk.campaign.instruments()) == [desk.instruments[1]]
    assert audit.records_of(desk.campaign).get(action="Changed logger Roof").changes == [
        ["clock", "+01:00", "Europe/Zurich"],
        ["column DNI [W/m2]", "DNI in W/m2 of CHP1 1001", "DNI in W/m2 of CHP1 1002"],
    ]


def test_an_instrument_that_a_record_refers_to_stays_in_the_campaign(desk):
    logger = desk.map(desk.drop(csv_file()))
    desk.campaign.cleanings.create(instrument=desk.instruments[0], time=datetime(2025, 6, 21, tzinfo=UTC))
    desk.post("logger-edit", logger, **desk.entries(instrument="1002"))
    assert len(take_snapshot(desk.campaign).campaign.cleanings) == 1


def test_the_second_of_two_editors_is_told_and_loses_nothing(desk):
    logger = desk.map(desk.drop(csv_file()))
    desk.post("logger-edit", logger, **desk.entries(clock="+02:00"))
    page = text_of(desk.post("logger-edit", logger, **desk.entries(stamp="start")))
    assert "clock is now “+02:00”" in page
    assert 'value="start" selected' in page
    assert 'name="seen_revision" value="1"' in page
    assert (logger.clock, logger.stamp) == ("+02:00", "end")


def test_a_mapping_must_fit_every_file_in_use_and_frees_those_that_it_stopped(desk):
    first = desk.drop(toa5_file(), "old.dat")
    logger = desk.map(first, "DNI")
    stopped = desk.drop(toa5_file(22, names='"Beam","Tair"'))
    assert 'old.dat has no column "Beam"' in text_of(desk.post("logger-edit", logger, **desk.entries("Beam")))
    desk.post("import-withdraw", first, reason="Old program")
    desk.post("logger-edit", logger, **desk.entries("Beam"))
    stopped.refresh_from_db()
    assert stopped.status == "in_use"


def test_the_sun_in_the_preview_moves_with_the_offset(desk):
    item = desk.drop(csv_file())

    def noon(clock):
        sun = json.loads(desk.read("import-plot", item, clock=clock, column="Tair"))["data"][0]
        return sun["x"][np.argmax(sun["y"])][11:15]

    # At 9.8° E the sun culminates at 11:23 UTC on 21 June.
    assert (noon("+00:00"), noon("+02:00")) == ("11:2", "13:2")
    for query in ({"clock": "Mars"}, {"column": "Gone"}, {"clock": "\0"}):
        assert desk.client.get(reverse("import-plot", args=[item.pk]), query).status_code == 400


def test_a_file_of_2000_columns_can_be_mapped(desk):
    names = [f"c{number}" for number in range(1999)]
    lines = [",".join(["time", *names]), *(f"2025-06-21 12:0{m}" + ",1.5" * 1999 for m in range(3))]
    item = desk.drop("\n".join([*lines, ""]).encode())
    assert "Quantity of c1998" in desk.read("import-map", item)
    fields = ("quantity", "unit", "instrument", "scale", "logged_with")
    unused = {f"{field}-{n}": "" for n in range(1, 1999) for field in fields}
    unused |= {f"column-{n}": f'"c{n}"' for n in range(1, 1999)}
    assert desk.map(item, "c0", **unused).channels.count() == 1


def test_surveys_coalesce_and_only_the_newest_is_kept(desk):
    assert latest_overview(desk.campaign) is None
    desk.map(desk.drop(csv_file()))
    last = desk.drop(csv_file(23))
    for _ in range(3):
        request_survey(desk.campaign)
    assert Survey.objects.filter(state="queued").count() == 1
    run_queued_jobs()
    assert Survey.objects.count() == 1
    channel = latest_overview(desk.campaign).channels[0]
    assert (channel.coverage_percent, channel.tests["physically_possible"].passed) == ([2, 0, 2], 60)
    desk.post("import-withdraw", last, reason="Wrong day")
    assert latest_overview(desk.campaign).channels[0].samples == 30


def test_a_button_channel_makes_cleanings(desk):
    item = desk.drop(b"time,Button\n2025-06-21 12:00,0\n2025-06-21 12:01,1\n2025-06-21 12:02,0\n")
    desk.map(item, "Button", stamp="instant", **{"quantity-0": "cleaning_button", "unit-0": "1"})
    made = desk.campaign.cleanings.get()
    assert (made.time, made.instrument) == (datetime(2025, 6, 21, 11, 1, tzinfo=UTC), desk.instruments[0])


def test_a_loaded_campaign_is_screened_and_shows_a_wrong_clock_until_it_is_resolved(campaign, cast, as_user):
    client, logger = as_user(cast.technician), campaign.loggers.get()
    url = reverse("campaign-data", args=[campaign.pk])
    assert "Physically possible" in text_of(client.get(url))
    assert "Check the clock" not in text_of(client.get(url))
    campaign.loggers.update(clock="+05:00")
    request_survey(campaign)
    run_queued_jobs()
    assert "Check the clock of Simulated logger" in text_of(client.get(url))
    for finding in latest_overview(campaign).clock_findings:
        logger.clock_resolutions.create(
            kind=finding.kind, shift_seconds=finding.shift_seconds, reason="Known"
        )
    assert "Check the clock" not in text_of(client.get(url))


def test_an_instrument_from_a_publication_is_neither_offered_nor_taken(desk):
    published = desk.instruments[1]
    published.published_in = "A paper"
    published.save()
    assert "CHP1 1002" not in desk.read("import-map", desk.drop(ipc_file("CHP1-1002")))
    with pytest.raises(InputError, match="only from a publication"):
        check_channel(Channel(column=1, quantity="dni", unit="W/m2", instrument=published))
