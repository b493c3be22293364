"""Too little data is a result that names the cause: never a crash, never a NaN."""

import numpy as np
import pandas as pd
import pytest

from radiometry.screening.proposals import propose_exclusions
from radiometry.screening.survey import survey
from tests.radiometry.builders import (
    INSTRUMENTS,
    at,
    bench,
    logger,
    measured,
    outcome_of,
    outcomes,
)

METHODS = {
    "iso9059": ("pyrheliometer", "dni", "uV"),
    "iso9846-continuous": ("pyranometer", "ghi", "uV"),
    "rsi-vigking": ("photodiode", "ghi", "W/m2"),
    "rsi-kern": ("photodiode", "ghi", "W/m2"),
}
EVERYTHING = [{"reason": "All of it", "start": at("00:00"), "end": at("23:59")}]
SHORTAGES = {
    "empty test": (lambda f: f, lambda f: f[:0], [], "no values of test"),
    "empty reference": (lambda f: f[:0], lambda f: f, [], "no values of ref"),
    "both empty": (lambda f: f[:0], lambda f: f[:0], [], "no values of test"),
    "night only": (lambda f: f[:120], lambda f: f[:120], [], "No measurement falls in daylight"),
    "no overlap": (lambda f: f[:700], lambda f: f[800:], [], "do not overlap in time"),
    "all excluded": (lambda f: f, lambda f: f, EVERYTHING, '"Excluded"'),
    "one row": (lambda f: f[720:721], lambda f: f[720:721], [], "no values of test"),
    "two rows": (lambda f: f[720:722], lambda f: f[720:722], [], "points in daylight"),
    "test all missing": (lambda f: f, lambda f: f * np.nan, [], "no values of test"),
    "reference all missing": (lambda f: f * np.nan, lambda f: f, [], "no values of ref"),
    "dead test": (lambda f: f, lambda f: f * 0, [], "deviation"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shortage", SHORTAGES)
@pytest.mark.parametrize("method", METHODS)
def test_the_cause_is_named(method, shortage):
    kind, quantity, unit = METHODS[method]
    cut_reference, cut_test, exclusions, cause = SHORTAGES[shortage]
    sky = bench().assign(air=20.0)
    measurements = measured(
        logger(cut_reference(sky[["dni", "dhi", "air"]])),
        logger(
            cut_test(pd.DataFrame({"signal": sky[quantity]})),
            channels={"signal": {"quantity": quantity, "unit": unit}},
        ),
        instruments=[each | {"kind": kind} if each["serial"] == "test" else each for each in INSTRUMENTS],
        calibrations=[{"method": method, "instruments": ["test"], "references": ["ref", "diffuse"]}],
        exclusions=exclusions,
        cleanings=[{"time": at("06:00")}],
    )
    outcome = outcome_of(measurements)
    result = outcome.result
    assert (result.status, result.responsivity, result.factors) == ("insufficient data", None, None)
    assert cause in result.message
    assert type(result).model_validate(result.model_dump()) == result  # refuses NaN
    assert propose_exclusions(outcome, measurements.campaign.site.zone) == []
    assert survey(measurements).clock_findings == []


def test_an_instrument_without_data_or_responsivity_does_not_stop_the_others():
    extra = [{"serial": key, "model": "T", "kind": "pyrheliometer"} for key in ("late", "unknown")]
    sky = bench()
    measurements = measured(
        logger(sky.assign(watts=sky.dni), channels={"watts": channel("W/m2", "unknown")}),
        logger(channels={"volts": channel("V", "late")}),
        instruments=INSTRUMENTS + extra,
        calibrations=[
            {"method": "iso9059", "instruments": ["late", "unknown", "test"], "references": ["ref"]}
        ],
    )
    late, unknown, test = (outcome.result for outcome in outcomes(measurements).values())
    assert [late.status, unknown.status, test.status] == ["insufficient data", "failed", "ok"]
    assert "no responsivity" in unknown.message
    assert test.warnings == []


def channel(unit, instrument):
    return {"quantity": "dni", "unit": unit, "instrument": instrument}
