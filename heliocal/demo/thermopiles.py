"""Two small campaigns that show the rest of the chain, from cavities to field instruments."""

from dataclasses import replace
from datetime import date, timedelta

from radiometry import simulation as sim
from radiometry.campaign import spec
from radiometry.quantities import Kind


def cavity_campaign(end: date) -> sim.SimulatedCampaign:
    """One cavity lacks its WRR factor and drops out for a while."""
    return sim.psa_campaign(seed=4, end=end, days=1, hours=4, pyrheliometers=2, pyranometers=1)


def with_cavity_histories(described: spec.Campaign) -> spec.Campaign:
    """The lab keeps a cavity's uncertainty with its WRR factor, so that entering the missing one counts."""
    instruments = [
        each.model_copy(
            update={"uncertainty_percent": None, "wrr_uncertainty_percent": each.uncertainty_percent}
        )
        if each.kind == Kind.CAVITY
        else each
        for each in described.instruments
    ]
    return described.model_copy(update={"instruments": instruments})


def shade_campaign(end: date) -> sim.SimulatedCampaign:
    """Both shade methods on the same signals, and two field instruments beside a reference pyranometer."""
    shade = sim.shade_campaign(seed=5, end=end, method="modified-shade", days=2, hours=24)
    (logger,), (modified,) = shade.loggers, shade.calibrations
    assert isinstance(logger, sim.Logger)
    alternating = replace(modified, method="iso9846-alternating", references=modified.references[:1])
    reference = sim.Pyranometer(
        serial="SIM-S420",
        responsivity=9.08,
        uncertainty_percent=0.8,
        calibrated_on=end - timedelta(days=120),
        levelling_deg=0.05,
    )
    field = (
        sim.Pyranometer(
            serial="SIM-S421", responsivity=8.61, recorded_responsivity=8.66, thermal_offset=0.03
        ),
        sim.Photodiode(serial="SIM-S422", responsivity=12.4, recorded_responsivity=12.5),
    )
    field_logger = sim.Logger(
        name="Simulated field logger",
        sensors=(reference, *field),
        weather=(*sim.WEATHER, "net_infrared"),
        utc_offset_hours=1,
        reading_accuracy_percent=0.04,
        offset_accuracy_uv=2.0,
    )
    comparison = sim.Calibration("iso9847", tuple(each.serial for each in field), (reference.serial,))
    return replace(
        shade,
        skies=(sim.CLEAR, sim.CHANGING_DIFFUSE),
        loggers=(replace(logger, weather=(), daylight_only=True), field_logger),
        calibrations=(alternating, modified, comparison),
    )
