"""Which changes outdate the result of T1 against REF. T2 shares their logger and lends its thermometer."""

from copy import deepcopy

import pytest

from calibration.freshness import bearing_on
from campaigns.snapshot import Snapshot
from radiometry.campaign import spec

NOON, LATER = "2025-06-21T12:00:00Z", "2025-06-21T13:00:00Z"
FILE = {"table_id": 1, "name": "a.csv", "sha256": "a", "parquet_sha256": "b"}


def channel(column, quantity, unit, instrument):
    return {"column": column, "quantity": quantity, "unit": unit, "instrument": instrument}


def source(name, *channels):
    return {
        "name": name,
        "files": ["a.csv"],
        "utc_offset": "+00:00",
        "stamp": "end",
        "channels": list(channels),
    }


def exclusion(instrument=None, quantity=None, start=NOON, reason="Bird"):
    return {"instrument": instrument, "quantity": quantity, "periods": [[start, LATER]], "reason": reason}


INPUTS = {
    "campaign": {
        "name": "Simulated",
        "site": {"name": "Roof", "latitude": 37.0, "longitude": -2.0, "altitude": 500.0},
        "instruments": [
            {"serial": "REF", "model": "M", "kind": "pyrheliometer", "changes": [{"since": NOON}]},
            {"serial": "T1", "model": "M", "kind": "pyrheliometer"},
            {"serial": "T2", "model": "M", "kind": "pyrheliometer"},
            {"serial": "IR", "model": "M", "kind": "pyrgeometer"},
        ],
        "sources": [
            source(
                "Mast", channel(1, "air_temperature", "degC", "T2"), channel(2, "net_infrared", "uV", "IR")
            ),
            source("Bench", *(channel(n, "dni", "uV", key) for n, key in enumerate(("REF", "T1", "T2"), 1))),
            source("Other", channel(1, "dni", "uV", "T2")),
        ],
        "cleanings": [{"time": NOON, "instrument": "REF"}, {"time": NOON, "instrument": "T1"}],
        "exclusions": [exclusion("T1", start="2025-06-21T12:30:00Z"), exclusion("REF", start=LATER)],
        "days": [],
        "events": [],
    },
    "files": {name: [dict(FILE)] for name in ("Mast", "Bench", "Other")},
    "instrument_ids": {},
}

OUTDATES = {
    "a new file": ("files.Bench.+", {**FILE, "parquet_sha256": "c"}),
    "a file read anew": ("files.Mast.0.parquet_sha256", "c"),
    "the site's place": ("campaign.site.latitude", 38.0),
    "the mark as simulated": ("campaign.simulated", True),
    "the clock": ("campaign.sources.1.utc_offset", "+01:00"),
    "a clock correction": ("campaign.sources.1.clock_corrections", [{"shift_seconds": 3.0}]),
    "a voltage calibration": ("campaign.sources.1.channels.1.gain", 1.001),
    "the reference's uncertainty": ("campaign.instruments.0.uncertainty_percent", 0.4),
    "the reference's later standing": ("campaign.instruments.0.changes.0.responsivity", 8.0),
    "the pyrgeometer's responsivity": ("campaign.instruments.3.responsivity", 9.0),
    "a cleaning of all": ("campaign.cleanings.+", {"time": LATER}),
    "an entered step": ("campaign.cleanings.0.step", 1.01),
    "an exclusion of the reference": ("campaign.exclusions.+", exclusion("REF")),
    "an exclusion of all": ("campaign.exclusions.+", exclusion()),
    "an exclusion of the lent thermometer": ("campaign.exclusions.+", exclusion("T2")),
    "a day not used": ("campaign.days.+", {"date": "2025-06-21", "used": False}),
}
HARMLESS = {
    "a file of another logger": ("files.Other.+", {**FILE, "parquet_sha256": "c"}),
    "a name": ("campaign.site.name", "Terrace"),
    "who calibrated the reference later": ("campaign.instruments.0.changes.0.calibrated_by", "A lab"),
    "how the next files are to be read": ("campaign.sources.1.decimal", ","),
    "another instrument's mapping": ("campaign.sources.1.channels.2.scale", 2.0),
    "another instrument's standing": ("campaign.instruments.2.responsivity", 8.0),
    "another instrument's cleaning": ("campaign.cleanings.+", {"time": LATER, "instrument": "T2"}),
    "another instrument's excluded beam": ("campaign.exclusions.+", exclusion("T2", "dni")),
    "an exclusion of what nobody logs": ("campaign.exclusions.+", exclusion(None, "ghi")),
    "the same exclusions in another order": ("campaign.exclusions", INPUTS["campaign"]["exclusions"][::-1]),
    "the same cleanings in another order": ("campaign.cleanings", INPUTS["campaign"]["cleanings"][::-1]),
    "the same channels in another order": (
        "campaign.sources.0.channels",
        INPUTS["campaign"]["sources"][0]["channels"][::-1],
    ),
    "another reason": ("campaign.exclusions.0.reason", "Cat"),
    "a comment on a day": ("campaign.days.+", {"date": "2025-06-21", "comment": "Fine"}),
    "a logbook entry": ("campaign.events.+", {"kind": "note", "time": NOON}),
}


def outdated_by(path, value):
    place = changed = deepcopy(INPUTS)
    *way, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in way:
        place = place[step]
    if last == "+":
        place.append(value)
    else:
        place[last] = value
    before, after = (bearing_on(Snapshot.model_validate(each), ["T1", "REF"]) for each in (INPUTS, changed))
    return before != after


@pytest.mark.parametrize("change", OUTDATES)
def test_a_result_is_outdated_by(change):
    assert outdated_by(*OUTDATES[change])


@pytest.mark.parametrize("change", HARMLESS)
def test_a_result_is_not_outdated_by(change):
    assert not outdated_by(*HARMLESS[change])


def test_every_part_of_a_campaign_is_accounted_for():
    """A part that is added to the campaign file must be counted, or named here as changing no result."""
    chosen_for_a_run = {"calibrations", "correction_sets"}
    counted = bearing_on(Snapshot.model_validate(INPUTS), ["T1", "REF"])
    assert set(spec.Campaign.model_fields) - set(counted) == {"name", "events", *chosen_for_a_run}


def test_an_instruments_page_knows_which_of_its_results_are_out_of_date(campaign, result, cast, as_user):
    client, url = as_user(cast.technician), result.instrument.get_absolute_url()
    assert client.get(url).context["stale"] == set()
    campaign.days.create(date="2025-06-21", used=False, comment="Fog")
    assert client.get(url).context["stale"] == {result.pk}
