"""The records of a campaign's equipment that enter its numbers and budgets."""

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from accounts import audit
from accounts.models import User
from campaigns.models import Channel, Logger, Participation, VoltageCalibration
from campaigns.snapshot import counted_imports
from instruments import history
from radiometry.campaign import spec
from radiometry.errors import InputError, suggest
from radiometry.quantities import MICROVOLT, QUANTITIES, Quantity

_STANDING_TITLES = {
    "responsivity": "responsivity (µV/(W/m²))",
    "uncertainty_percent": "its uncertainty (%, k = 2)",
    "scale": "scale",
    "calibrated_on": "calibrated on",
    "only_year_known": "only its year is known",
    "calibrated_by": "calibrated by",
    "wrr_factor": "WRR factor",
    "wrr_uncertainty_percent": "uncertainty of the WRR factor (%, k = 2)",
    "changes": "changes during the campaign",
}


def voltage_channels(logger: Logger) -> list[Channel]:
    """Gain and offset act on these alone."""
    return [
        channel
        for channel in logger.channels.all()
        if QUANTITIES[Quantity(channel.quantity)].units[channel.unit].base_unit == MICROVOLT
    ]


def calibrations_in_force(logger: Logger) -> dict[str | int, VoltageCalibration]:
    """By column: the newest that is not withdrawn."""
    return {each.column: each for each in logger.voltage_calibrations.all() if not each.withdrawn_at}


def add_voltage_calibration(*, entry: VoltageCalibration, user: User | None) -> VoltageCalibration:
    """It then holds for all of that column's data in the campaign."""
    columns = [channel.column for channel in voltage_channels(entry.logger)]
    if type(entry.column) not in (str, int) or entry.column not in columns:
        known = suggest(str(entry.column), [str(column) for column in columns]) if columns else ""
        raise InputError(f'{entry.logger} has no voltage channel "{entry.column}". {known}'.strip())
    return audit.add_entry(entry=entry, subject=entry.logger.campaign, user=user)


def withdraw_voltage_calibration(*, entry: VoltageCalibration, reason: str, user: User | None) -> None:
    audit.withdraw_entry(entry=entry, subject=entry.logger.campaign, user=user, reason=reason)


def standing_differences(participation: Participation) -> list[tuple[str, str, str]]:
    """(what, in the campaign file, in the lab's history) over the time of the campaign's data."""
    if not participation.stated_standing:
        return []
    imports = counted_imports(participation.campaign).select_related("logger")
    moments = [m for i in imports if i.table and i.logger for m in i.table.period(i.logger.zone)]
    start, end = (pick(moments, default=timezone.now()) for pick in (min, max))
    changes = history.changes_between(participation.instrument, start, end)
    recorded = history.standing_at(participation.instrument, start).model_dump(mode="json")
    recorded["changes"] = [change.model_dump(mode="json") for change in changes]
    stated = {**spec.Standing().model_dump(mode="json"), "changes": [], **participation.stated_standing}
    return [
        (title, _in_words(stated[name]), _in_words(recorded[name]))
        for name, title in _STANDING_TITLES.items()
        if stated[name] != recorded[name]
    ]


@transaction.atomic
def use_lab_history(*, participation: Participation, user: User | None) -> None:
    """Drops what the campaign file stated. The audit record keeps it, and so do the runs that used it."""
    changes = standing_differences(participation)
    stating = Participation.objects.filter(pk=participation.pk, stated_standing__isnull=False)
    if stating.update(stated_standing=None, revision=F("revision") + 1):
        action = f"Switched {participation} from the campaign file's values to the lab's history"
        audit.record(subject=participation.campaign, user=user, action=action, changes=changes)
    participation.refresh_from_db()


def _in_words(value: object) -> str:
    if isinstance(value, list):
        return "; ".join(
            f"from {change['since']}: {change['responsivity']}, WRR factor {change['wrr_factor']}"
            for change in value
        )
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)
