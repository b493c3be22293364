"""What people do with stations. Each change is audited, and has the record analysed again."""

from datetime import date, timedelta

from django.db import transaction

from accounts import audit
from accounts.locks import take_turn
from accounts.models import User
from calibration.stations.analysing import request_analysis
from calibration.stations.models import Deployment, Station
from campaigns.models import Campaign, Site
from campaigns.snapshot import counted_imports
from radiometry.errors import InputError
from radiometry.quantities import MEASURED_BY, Kind
from radiometry.stations.settings import StationSettings

_FIRST_YEAR, _LAST_YEAR = 1900, 2200


@transaction.atomic
def add_station(
    *, name: str, site: Site, user: User | None, notes: str = "", is_simulated: bool = False
) -> Station:
    record = Campaign.objects.create(
        name=name, site=site, notes=notes, is_simulated=is_simulated, is_station_record=True
    )
    audit.record(subject=record, user=user, action=f"Added station {name}")
    return Station.objects.create(record=record)


@transaction.atomic
def change_settings(*, station: Station, settings: StationSettings, user: User | None) -> None:
    take_turn(station.record)
    station.refresh_from_db()
    before = station.settings
    changes = [
        (field.title, str(getattr(before, name)), str(getattr(settings, name)))
        for name, field in StationSettings.model_fields.items()
        if getattr(before, name) != getattr(settings, name)
    ]
    if changes:
        station.chosen_settings = settings.model_dump(mode="json", exclude_defaults=True)
        station.save(update_fields=["chosen_settings"])
        audit.record(subject=station.record, user=user, action="Changed the settings", changes=changes)
        _analyse_again(station)


@transaction.atomic
def add_deployment(*, deployment: Deployment, user: User | None) -> Deployment:
    """An earlier deployment of that quantity which is still open ends the day before."""
    station, instrument = deployment.station, deployment.instrument
    if deployment.quantity not in MEASURED_BY[Kind(instrument.model.kind)]:
        raise InputError(f"{instrument} does not measure {deployment.get_quantity_display()}.")
    _check_period(deployment.starts_on, deployment.ends_on)
    take_turn(station.record)
    still_open = station.deployments.filter(withdrawn_at__isnull=True, ends_on__isnull=True)
    for earlier in still_open.filter(quantity=deployment.quantity, starts_on__lt=deployment.starts_on):
        set_last_day(deployment=earlier, last_day=deployment.starts_on - timedelta(days=1), user=user)
    _check_free(deployment, deployment.ends_on)
    audit.add_entry(entry=deployment, subject=station.record, user=user)
    audit.record(subject=instrument, user=user, action=f"Recorded {deployment} at {station}")
    _analyse_again(station)
    return deployment


@transaction.atomic
def set_last_day(*, deployment: Deployment, last_day: date | None, user: User | None) -> None:
    take_turn(deployment.station.record)
    deployment.refresh_from_db()
    if deployment.withdrawn_at:
        raise InputError("This deployment is withdrawn. Add a new one.")
    if last_day == deployment.ends_on:
        return
    _check_period(deployment.starts_on, last_day)
    _check_free(deployment, last_day)
    change = ("last day", str(deployment.ends_on or ""), str(last_day or ""))
    deployment.ends_on = last_day
    deployment.save(update_fields=["ends_on"])
    for subject in (deployment.station.record, deployment.instrument):
        audit.record(subject=subject, user=user, action=f"Changed {deployment}", changes=[change])
    _analyse_again(deployment.station)


@transaction.atomic
def withdraw_deployment(*, deployment: Deployment, user: User | None, reason: str) -> None:
    if deployment.withdrawn_at:
        return
    audit.withdraw_entry(entry=deployment, subject=deployment.station.record, user=user, reason=reason)
    audit.record(subject=deployment.instrument, user=user, action=f"Withdrew {deployment}: {reason.strip()}")
    _analyse_again(deployment.station)


def _analyse_again(station: Station) -> None:
    if counted_imports(station.record).exists():
        request_analysis(station=station)


def _check_period(first_day: date, last_day: date | None) -> None:
    for day in (first_day, last_day or first_day):
        if not _FIRST_YEAR <= day.year <= _LAST_YEAR:
            raise InputError(f"The year {day.year} is not plausible.")
    if last_day and last_day < first_day:
        raise InputError(f"The last day lies before the first, {first_day}.")


def _check_free(deployment: Deployment, last_day: date | None) -> None:
    others = deployment.station.deployments.filter(withdrawn_at__isnull=True, quantity=deployment.quantity)
    begun = others.exclude(pk=deployment.pk or 0).filter(starts_on__lte=last_day or date.max)
    if other := begun.exclude(ends_on__lt=deployment.starts_on).first():
        raise InputError(f"This overlaps the {other}. End one of them before the other begins.")
