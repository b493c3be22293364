"""The demo's logbook. It tells what the simulation did, and changes no number."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from io import BytesIO

from django.core.files.base import ContentFile
from PIL import Image, ImageDraw

from accounts.models import User
from campaigns.models import Campaign
from campaigns.services import days, logbook
from campaigns.services.clock_corrections import Deviation
from campaigns.services.diary import planned_dates
from campaigns.services.photos import CheckedPhoto, check_photos
from radiometry import simulation as sim
from radiometry.campaign.spec import EventKind

_SCENARIOS: dict[str, Callable[..., sim.SimulatedCampaign]] = {
    "pyranometers": sim.pyranometer_campaign,
    "rsis": sim.rsi_campaign,
    "pyrheliometers": sim.pyrheliometer_campaign,
}
_COMMENTS = {
    sim.CLEAR: "clear all day.",
    sim.HAZY: "hazy, with high turbidity.",
    sim.AFTERNOON_CLOUD: "clear morning, clouds in the afternoon.",
    sim.BROKEN_CLOUD: "broken cloud, with short clear moments.",
    sim.CHANGING_DIFFUSE: "the diffuse light keeps changing.",
    sim.OVERCAST: "overcast, no direct sun.",
}
_DAYS_LEFT_TO_CHECK = 2  # of the running campaign, so that Home has work


def add_logbook(campaigns: dict[str, Campaign], people: dict[str, User]) -> None:
    for name, scenario in _SCENARIOS.items():
        campaign = campaigns[name]
        campaign.cleanings.update(created_by=people["technician"])
        dates = [day for day in planned_dates(campaign) if day < days.today_at(campaign)]
        scene = scenario(seed=0, end=dates[-1])  # for its skies, which depend on neither
        for day, sky in zip(dates, scene.skies, strict=False):
            comment = f"Simulated: {_COMMENTS[sky]}"
            days.change_day(campaign=campaign, date=day, comment=comment, user=people["engineer"])
        for day in dates[:-_DAYS_LEFT_TO_CHECK] if campaign.is_running else dates:
            check = days.sign_off(campaign=campaign, date=day, user=people["technician"])
            campaign.day_checks.filter(pk=check.pk).update(created_at=_at(campaign, day, 17, 30))
    _add_entries(campaigns, people["technician"])


def _add_entries(campaigns: dict[str, Campaign], user: User) -> None:
    def write(
        name: str,
        day: int,
        hour: int,
        kind: EventKind,
        note: str,
        serial: str = "",
        photos: tuple[CheckedPhoto, ...] = (),
        deviation: Deviation | None = None,
    ) -> None:
        campaign = campaigns[name]
        logbook.record_entry(
            campaign=campaign,
            kind=kind.value,
            time=_at(campaign, planned_dates(campaign)[day], hour, 10),
            instruments=list(campaign.instruments().filter(serial=serial)),
            note=f"Simulated: {note}",
            photos=photos,
            deviation=deviation,
            user=user,
        )

    write("pyrheliometers", 0, 7, EventKind.REALIGNMENT, "all tubes mounted on the tracker.")
    write("pyrheliometers", 1, 14, EventKind.SITE_EVENT, "a mast's shadow crosses the window.", "SIM-P104")
    write("pyrheliometers", 2, 12, EventKind.MALFUNCTION, "reads low against the others.", "SIM-P103")
    write("pyrheliometers", 2, 8, EventKind.NOTE, "dew on the window.", "SIM-P105")
    write("pyranometers", 0, 7, EventKind.LEVELLING, "levelled with the built-in bubble.")
    leaning = "the bubble is off centre. Left as found, as the campaign is ending."
    write("pyranometers", 5, 16, EventKind.LEVELLING, leaning, "SIM-G204", (_spirit_level(),))
    for logger in campaigns["rsis"].loggers.all():
        on_time = Deviation(logger, ahead_seconds=0)
        write("rsis", 14, 10, EventKind.CLOCK_DEVIATION, "compared with a GPS clock.", deviation=on_time)


def _at(campaign: Campaign, day: date, hour: int, minute: int) -> datetime:
    return datetime.combine(day, time(), campaign.zone) + timedelta(hours=hour, minutes=minute)


def _spirit_level() -> CheckedPhoto:
    image, encoded = Image.new("RGB", (900, 900), "#d9dce0"), BytesIO()
    draw = ImageDraw.Draw(image)
    draw.circle((450, 420), 320, fill="#b9d46a", outline="#14263c", width=24)
    draw.circle((350, 420), 80, fill="#eef6d2")
    draw.circle((450, 420), 120, outline="#14263c", width=8)
    draw.text((450, 825), "Simulated: a drawing", fill="#14263c", font_size=64, anchor="mm")
    image.save(encoded, "PNG")
    return check_photos([ContentFile(encoded.getvalue(), "simulated-spirit-level.png")])[0]
