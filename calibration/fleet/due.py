"""What is due for calibration, worked out in the database."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.db.models import Case, DateField, OuterRef, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce, Greatest, NullIf
from django.utils import timezone

from calibration.certificates.models import Certificate
from instruments.models import Instrument, InstrumentModel, Responsivity, WrrFactor
from radiometry.fleet.due import last_due_by, months_after

SOON_DAYS = 60  # ours


def last_calibrated() -> NullIf:
    """An instrument's newest date. A cavity has a WRR factor, and an RSI only its certificates."""
    sources: list[tuple[QuerySet[Any], str]] = [
        (Responsivity.objects.filter(withdrawn_at__isnull=True), "calibrated_on"),
        (WrrFactor.objects.filter(withdrawn_at__isnull=True), "determined_on"),
        (Certificate.objects.standing(), "measured_until"),
    ]
    never = Value(date.min, DateField())  # SQLite's greatest of anything and NULL is NULL
    newest = [
        records.filter(instrument=OuterRef("pk"), **{f"{name}__isnull": False})
        .order_by(f"-{name}")
        .values(name)
        for records, name in sources
    ]
    return NullIf(Greatest(*(Coalesce(Subquery(each[:1]), never) for each in newest)), never)


def in_service(instruments: QuerySet[Instrument]) -> QuerySet[Any]:
    return instruments.filter(published_in="", is_retired=False).alias(last=last_calibrated())


def due_within(instruments: QuerySet[Instrument], days: int) -> QuerySet[Instrument]:
    """Those whose date has come by then, the overdue included."""
    day = timezone.now().date() + timedelta(days=days)
    intervals = InstrumentModel.objects.order_by().values_list("recalibration_months", flat=True).distinct()
    limits = [When(model__recalibration_months=n, then=Value(last_due_by(day, n))) for n in intervals]
    return in_service(instruments).filter(last__lte=Case(*limits, output_field=DateField()))


def undated(instruments: QuerySet[Instrument]) -> QuerySet[Instrument]:
    return in_service(instruments).filter(last__isnull=True)


@dataclass(frozen=True)
class Due:
    day: date
    days_left: int

    @property
    def has_come(self) -> bool:
        return self.days_left <= 0

    @property
    def is_soon(self) -> bool:
        return 0 < self.days_left <= SOON_DAYS


def due_of(instrument: Instrument, last: date | None) -> Due | None:
    if last is None or instrument.published_in or instrument.is_retired:
        return None
    day = months_after(last, instrument.model.recalibration_months)
    return Due(day, (day - timezone.now().date()).days)
