"""Two simulated stations around noon over three years, and the record of one's site."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from io import BytesIO

import numpy as np
import pandas as pd
from django.core.files.base import ContentFile
from django.utils import timezone
from PIL import Image, ImageDraw

from accounts.models import User
from calibration.stations.models import Deployment
from calibration.stations.services import add_deployment, add_station
from campaigns.jobs import run_queued_jobs
from campaigns.models import Channel, CheckState, Logger, Site
from campaigns.services.mapping import save_mapping
from campaigns.services.site_checklist import record_checks
from campaigns.services.site_files import add_site_files
from campaigns.services.site_horizon import set_horizon
from campaigns.services.uploads import add_upload
from instruments.models import Instrument, Responsivity
from instruments.services import add_responsivity, model_named, register_instrument
from radiometry.arrays import DAY_NS, MINUTE_NS
from radiometry.sun import locate_sun

_DAYS, _EVERY_DAYS = 3 * 365, 3
_HORIZON = [[0, 2], [60, 3], [85, 11], [110, 7], [150, 2], [235, 1], [236, 14], [250, 14], [251, 1], [320, 4]]


@dataclass(frozen=True)
class _Sensor:
    quantity: str
    serial: str
    logged_with: float  # also its first calibration
    true_responsivity: float  # what the calibration at the record's end finds
    from_day: int = 0


# As in PSA 4.3.2.2, the desert's new pyranometer comes with a responsivity that is 2 % too low.
_DESERT = [
    _Sensor("ghi", "SIM-T101", 8.62, 8.62),
    _Sensor("dni", "SIM-T102", 7.95, 7.95),
    _Sensor("dhi", "SIM-T103", 9.10, 9.12),
    _Sensor("ghi", "SIM-T104", 8.30, 8.47, from_day=560),
]
_COAST = [
    _Sensor("ghi", "SIM-T201", 8.81, 8.83),
    _Sensor("dni", "SIM-T202", 8.04, 8.03),
    _Sensor("dhi", "SIM-T203", 8.55, 8.55),
]


def add_stations(people: Mapping[str, User]) -> None:
    technician = people["technician"]
    desert = Site.objects.create(name="Simulated desert site", latitude=31.2, longitude=-4.1, altitude=1100)
    coast = Site.objects.create(name="Simulated coastal site", latitude=43.4, longitude=3.6, altitude=15)
    _add_site_record(desert, people)
    _add_station("Simulated desert station", desert, _DESERT, technician, depth=0.09, clear_share=0.65)
    _add_station("Simulated coastal station", coast, _COAST, technician, depth=0.14, clear_share=0.4)
    run_queued_jobs()


def _add_station(
    name: str, site: Site, sensors: list[_Sensor], user: User, *, depth: float, clear_share: float
) -> None:
    first_day = timezone.now().date() - timedelta(days=_DAYS + 30)
    station = add_station(name=name, site=site, user=user, is_simulated=True)
    instruments = [_instrument(sensor, first_day, user) for sensor in sensors]
    in_service = {sensor.quantity: each for sensor, each in zip(sensors, instruments, strict=True)}
    logger = save_mapping(
        logger=Logger(campaign=station.record, name="Simulated logger", clock="+00:00", stamp="instant"),
        channels=[
            Channel(column=quantity.upper(), quantity=quantity, unit="W/m2", instrument=instrument)
            for quantity, instrument in in_service.items()
        ],
        user=user,
    )
    text = _record(site, first_day, sensors, depth, clear_share).to_csv(float_format="%.1f")
    content = ContentFile(text.encode(), "simulated-noons.csv")
    add_upload(campaign=station.record, content=content, user=user, logger=logger)
    run_queued_jobs()
    for sensor, instrument in zip(sensors, instruments, strict=True):
        period = {"starts_on": first_day + timedelta(days=sensor.from_day), "logged_with": sensor.logged_with}
        deployment = Deployment(station=station, instrument=instrument, quantity=sensor.quantity, **period)
        add_deployment(deployment=deployment, user=user)


def _instrument(sensor: _Sensor, first_day: date, user: User) -> Instrument:
    kind = "pyrheliometer" if sensor.quantity == "dni" else "pyranometer"
    model = model_named(name=f"Simulated station {kind}", kind=kind)
    instrument = register_instrument(model=model, serial=sensor.serial, user=user, is_simulated=True)
    for value, day, by in (
        (sensor.logged_with, sensor.from_day - 20, "Simulated maker"),
        (sensor.true_responsivity, _DAYS + 10, "Simulated calibration lab"),
    ):
        details = {"calibrated_on": first_day + timedelta(days=day), "calibrated_by": by}
        entry = Responsivity(instrument=instrument, value=value, uncertainty_percent=1.2, **details)
        add_responsivity(entry=entry, user=user)
    return instrument


def _record(
    site: Site, first_day: date, sensors: list[_Sensor], depth: float, clear_share: float
) -> pd.DataFrame:
    """A beam that falls with air mass, or an overcast sky, for two hours around noon of every third day."""
    random = np.random.default_rng(round(site.altitude))
    days, minutes = np.arange(0, _DAYS, _EVERY_DAYS)[:, None], np.arange(-60, 61, 5)
    noon_ns = pd.Timestamp(first_day).value + (720 - 5 * round(4 * site.longitude / 5)) * MINUTE_NS
    times_ns = (noon_ns + days * DAY_NS + minutes * MINUTE_NS).ravel()
    sun = locate_sun(times_ns, site.latitude, site.longitude, site.altitude)
    haze, chance, error = (
        np.repeat(values, len(minutes))
        for values in (
            random.uniform(0.8, 1.3, len(days)),
            random.random(len(days)),
            random.normal(0, 0.003, len(days)),
        )
    )
    is_clear = chance < clear_share
    dni = is_clear * 0.82 * sun.extraterrestrial_w_m2 * np.exp(-depth * haze * sun.air_mass)
    dhi = haze * np.where(is_clear, 900 * depth * np.sqrt(sun.cos_zenith), 300 * sun.cos_zenith)
    true = {"ghi": (dni * sun.cos_zenith + dhi) * (1 + error), "dni": dni, "dhi": dhi}
    logged = pd.DataFrame(index=pd.to_datetime(times_ns).rename("time"))
    for sensor in sensors:
        name, has_begun = sensor.quantity.upper(), np.repeat(days, len(minutes)) >= sensor.from_day
        gain = sensor.true_responsivity / sensor.logged_with * random.normal(1, 0.001, len(times_ns))
        logged[name] = np.where(has_begun, gain * true[sensor.quantity], logged.get(name, np.nan))
    return logged


def _add_site_record(site: Site, people: Mapping[str, User]) -> None:
    technician = people["technician"]
    set_horizon(site=site, profile=[[float(a), float(e)] for a, e in _HORIZON], user=people["engineer"])
    wiring = ContentFile(b"Simulated wiring list\nGHI: input 1\nDNI: input 2\nDHI: input 3\n", "wiring.txt")
    for upload, caption in ((_panorama(), "Simulated panorama, north to north"), (wiring, "Simulated")):
        add_site_files(site=site, uploads=[upload], caption=caption, user=technician)
    met = ("ground", "stray_light", "masts", "access", "power", "grounding", "transfer", "cleaning", "clock")
    findings: dict[str, tuple[str, str]] = dict.fromkeys(met, (CheckState.MET, ""))
    findings["obstacles"] = (CheckState.NOT_MET, "A shed in the south-west. It is in the horizon profile.")
    findings["shadowband"] = (CheckState.NOT_APPLICABLE, "The station has a tracker.")
    record_checks(site=site, findings=findings, user=technician)


def _panorama() -> ContentFile:
    image, encoded = Image.new("RGB", (720, 540), "#8fbfe8"), BytesIO()
    outline = [(2 * azimuth, 400 - 8 * elevation) for azimuth, elevation in [*_HORIZON, (360, 2)]]
    ImageDraw.Draw(image).polygon([*outline, (720, 540), (0, 540)], "#b08d5f")
    image.save(encoded, "PNG")
    return ContentFile(encoded.getvalue(), "simulated-panorama.png")
