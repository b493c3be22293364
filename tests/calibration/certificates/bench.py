"""Small simulated campaigns whose results can be certified, and the steps of doing so."""

import io
import tomllib
from dataclasses import replace
from datetime import date

import tomli_w
from pypdf import PdfReader

from calibration.certificates import services
from calibration.certificates.issuing import issue
from calibration.certificates.obstacles import obstacles
from calibration.models import Result
from radiometry import simulation as sim
from radiometry.methods import METHODS

DAY = date(2025, 6, 21)
REFERENCE = sim.Pyrheliometer(
    serial="SIM-REF-1", responsivity=8.0, uncertainty_percent=0.5, calibrated_on=date(2025, 1, 10)
)
MINE = sim.Pyrheliometer(serial="SIM-MINE-2", responsivity=8.4, recorded_responsivity=8.45)
THEIRS = sim.Pyrheliometer(serial="SIM-THEIRS-3", responsivity=7.7)


def comparison(reference=REFERENCE, tested=(MINE, THEIRS), day=DAY, **logger):
    """Four clear hours of ISO 9059."""
    serials = tuple(each.serial for each in tested)
    return sim.SimulatedCampaign(
        name="Simulated comparison",
        seed=1,
        end=day,
        hours=4,
        skies=(sim.CLEAR,),
        loggers=(
            sim.Logger(name="Simulated logger", sensors=(reference, *tested), weather=sim.WEATHER, **logger),
        ),
        calibrations=(sim.Calibration("iso9059", instruments=serials, references=(reference.serial,)),),
    )


def of_method(method):
    """A campaign whose one calibration is by this method, with a complete budget."""
    if method in ("iso9846-alternating", "modified-shade"):
        return sim.shade_campaign(1, DAY, method=method, days=1)
    dated = {"calibrated_on": date(2025, 1, 10), "uncertainty_percent": 1.2, "responsivity": 9.1}
    available = {
        "dni": REFERENCE,
        "dhi": sim.Pyranometer(serial="SIM-REF-D", shade=True, **dated),
        "ghi": sim.Pyranometer(serial="SIM-REF-G", **dated),
    }
    tested = {
        "pyrheliometer": MINE,
        "pyranometer": sim.Pyranometer(
            serial="SIM-MINE-G", responsivity=8.8, recorded_responsivity=8.85, cosine_error_percent=-2
        ),
        "photodiode": sim.Photodiode(serial="SIM-MINE-P", responsivity=9.5),
        "rsi": sim.Rsi(serial="SIM-MINE-R", ghi_factor=1.02, dhi_factor=1.04),
    }[METHODS[method].kinds[0]]
    if tested.kind == "photodiode":
        available["ghi"] = sim.Photodiode(serial="SIM-REF-P", **dated)
    references = [available[quantity] for quantity in METHODS[method].reference_quantities]
    pi = {"pi_ghi": 0.6, "pi_dhi": 1.5, "pi_dni": 1.0, "pi_origin": "a parameter of the test"}
    if METHODS[method].takes_correction_set:
        pi["max_deviation"] = 60.0  # no published set mends the simulated RSI's raw DHI
    serials = tuple(each.serial for each in references)
    return replace(
        comparison(),
        hours=14,
        skies=(sim.CLEAR,) * 2,
        loggers=(sim.Logger(name="Simulated logger", sensors=(*references, tested), weather=sim.WEATHER),),
        calibrations=(
            sim.Calibration(method, (tested.serial,), serials, pi if METHODS[method].factors else {}),
        ),
    )


def as_corrected(text):
    """A campaign file in which the logger has corrected the RSI's channels."""
    campaign = tomllib.loads(text)
    for channel in campaign["sources"][0]["channels"]:
        channel["corrected"] = channel.get("instrument") == "SIM-MINE-R"
    return tomli_w.dumps(campaign)


def result_of(campaign, serial):
    return Result.objects.current().get(run__campaign=campaign, instrument__serial=serial)


def reasons_against(result):
    return " ".join(obstacles(result.run.campaign, [result])[result.pk])


def certify(result, cast, **details):
    submission = services.submit(result=result, user=cast.engineer, **details)
    return issue(submission=submission, user=cast.approver, address="http://testserver/")


def stored(file):
    with file.storage.open(file.name) as content:
        return content.read()


def pages_of(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


def body(response):
    return b"".join(response.streaming_content) if response.streaming else response.content
