from datetime import UTC, date, datetime, time

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from accounts import audit
from accounts.models import Organisation, User
from accounts.storage import new_files
from instruments.models import Instrument, InstrumentModel, Responsivity, WrrFactor
from radiometry.errors import InputError

MAX_DOCUMENT_BYTES = 50 * 2**20


def model_named(*, name: str, kind: str, manufacturer: str = "") -> InstrumentModel:
    """The model of that name and kind, made where it is new."""
    known = InstrumentModel.objects.filter(name__iexact=name, kind=kind).first()
    return (
        known
        or InstrumentModel.objects.get_or_create(
            name=name, kind=kind, defaults={"manufacturer": manufacturer}
        )[0]
    )


@transaction.atomic
def register_instrument(
    *,
    model: InstrumentModel,
    serial: str,
    user: User | None,
    owner: Organisation | None = None,
    notes: str = "",
    is_simulated: bool = False,
) -> Instrument:
    details = {"owner": owner, "notes": notes, "is_simulated": is_simulated}
    instrument, is_new = Instrument.objects.get_or_create(model=model, serial=serial, defaults=details)
    if not is_new:
        raise InputError(f"{instrument} is registered already.")
    audit.record(subject=instrument, user=user, action=f"Registered {instrument}")
    return instrument


def add_responsivity(
    *, entry: Responsivity, user: User | None, document: UploadedFile | None = None
) -> Responsivity:
    """Append to the history. Unless the entry says otherwise, it holds from the day of its calibration."""
    entry.in_force_from = entry.in_force_from or _midnight(entry.calibrated_on)
    with new_files() as files:
        if document:
            if (document.size or 0) > MAX_DOCUMENT_BYTES:
                raise InputError(f"{document.name} is over the limit of {MAX_DOCUMENT_BYTES // 2**20} MB.")
            stored = files.add("documents", document)
            entry.document, entry.document_sha256, entry.document_name = (
                stored.name,
                stored.sha256,
                str(document.name),
            )
        return audit.add_entry(entry=entry, subject=entry.instrument, user=user)


def add_wrr_factor(*, entry: WrrFactor, user: User | None) -> WrrFactor:
    entry.in_force_from = entry.in_force_from or _midnight(entry.determined_on)
    return audit.add_entry(entry=entry, subject=entry.instrument, user=user)


def _midnight(day: date | None) -> datetime | None:
    return datetime.combine(day, time(), UTC) if day else None
