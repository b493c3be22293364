"""Small simulated RSI campaigns, and a set that roughly mends their raw signals."""

from datetime import date

from calibration.corrections.sets import enter_set
from calibration.services import start_run
from campaigns.jobs import run_queued_jobs
from radiometry import simulation as sim
from radiometry.rsi.correction_sets import CorrectionSet

PI = {"pi_ghi": 0.6, "pi_dhi": 1.5, "pi_dni": 1.0, "pi_origin": "a parameter of the test"}
TWIN = sim.TwinRsi(serial="SIM-TWIN", ghi_factors=(1.02, 0.99), dhi_factors=(1.04, 1.01))
ROUGH = {
    "name": "Rough",
    "form": "dlr",
    "origin": "Made up for a test",
    "coefficients": {"dhi_constant": 1.0, "dhi_exponential": 0.3, "dhi_scale": 10.0},
}


def rsi_campaign(tested, *, days, end, interval_s=600, hours=14):
    dated = {"calibrated_on": date(2025, 1, 10), "uncertainty_percent": 1.2, "responsivity": 9.1}
    references = (
        sim.Pyrheliometer(serial="SIM-BEAM", **dated),
        sim.Pyranometer(serial="SIM-DIFFUSE", shade=True, **dated),
        sim.Pyranometer(serial="SIM-GLOBAL", **dated),
    )
    logger = sim.Logger(
        name="Simulated",
        sensors=(*references, tested),
        weather=("air_temperature", "pressure"),
        interval_s=interval_s,
    )
    return sim.SimulatedCampaign(
        name="Simulated RSI bench",
        seed=1,
        end=end,
        hours=hours,
        skies=((sim.CLEAR, sim.CLEAR, sim.HAZY) * days)[:days],
        loggers=(logger,),
        calibrations=(sim.Calibration("rsi-vigking", (tested.serial,), ("SIM-BEAM", "SIM-DIFFUSE"), PI),),
    )


def rough_set():
    return enter_set(described=CorrectionSet(**ROUGH), user=None)


def roles_of(result):
    ids = result.run.snapshot.instrument_ids
    return {"instruments": [result.instrument_id], "references": [ids["SIM-BEAM"], ids["SIM-DIFFUSE"]]}


def result_by(method, like, correction_set=None, settings=PI):
    roles = roles_of(like)
    run = start_run(
        campaign=like.run.campaign,
        method=method,
        instrument_ids=roles["instruments"],
        reference_ids=roles["references"],
        settings=settings,
        correction_set=correction_set,
        user=None,
    )
    run_queued_jobs()
    return run.results.get()


def entries_of(form):
    """What a browser would send of a form as it is shown."""
    return {
        field.name: value for field in form if (value := field.value()) is not None and value is not False
    }
