"""Small simulated campaigns whose results can be certified, and the steps of doing so."""

import io
from dataclasses import replace
from datetime import date

from pypdf import PdfReader

from calibration.certificates import services
from calibration.certificates.issuing import issue
from calibration.certificates.obstacles import obstacles
from calibration.models import Result
from radiometry import simulation as sim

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
    """A campaign whose first calibration is by this method, with a complete budget."""
    if method in ("iso9846-alternating", "modified-shade"):
        return sim.shade_campaign(1, DAY, method=method, days=1)
    if method == "iso9059":
        return comparison()
    if method.startswith("rsi"):
        campaign = sim.rsi_campaign(3, DAY, days=3)
        settings = {"pi_ghi": 0.6, "pi_dhi": 1.5, "pi_dni": 1.0, "pi_origin": "a parameter of the test"}
        return replace(
            campaign, calibrations=(replace(campaign.calibrations[0], method=method, settings=settings),)
        )
    dated = {"calibrated_on": date(2025, 1, 10), "uncertainty_percent": 1.2}
    references = {
        "iso9847": (sim.Pyranometer(serial="SIM-REF-G", responsivity=9.1, **dated),),
        "iso9846-continuous": (
            REFERENCE,
            sim.Pyranometer(serial="SIM-REF-D", responsivity=9.1, shade=True, **dated),
        ),
    }[method]
    tested = sim.Pyranometer(
        serial="SIM-MINE-G", responsivity=8.8, recorded_responsivity=8.85, cosine_error_percent=-2
    )
    return replace(
        comparison(),
        hours=14,
        loggers=(sim.Logger(name="Simulated logger", sensors=(*references, tested), weather=sim.WEATHER),),
        calibrations=(sim.Calibration(method, ("SIM-MINE-G",), tuple(each.serial for each in references)),),
    )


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
