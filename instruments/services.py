from datetime import UTC, date, datetime, time

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from accounts import audit
from accounts.models import Organisation, User
from accounts.storage import NewFiles, StoredFile, new_files
from instruments.models import Instrument, InstrumentDocument, InstrumentModel, Responsivity, WrrFactor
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


def check_own_history(instrument: Instrument) -> None:
    if instrument.published_in:
        raise InputError(f"The history of {instrument} is a publication's, so it stays as it was printed.")


def add_responsivity(
    *, entry: Responsivity, user: User | None, document: UploadedFile | None = None
) -> Responsivity:
    """Append to the history. Unless the entry says otherwise, it holds from the day of its calibration."""
    check_own_history(entry.instrument)
    if entry.only_year_known:
        if entry.calibrated_on is None:
            raise InputError("Only the year is said to be known, but no date gives that year.")
        entry.calibrated_on = date(entry.calibrated_on.year, 1, 1)
    entry.in_force_from = entry.in_force_from or _midnight(entry.calibrated_on)
    with new_files() as files:
        if document:
            stored = _store(document, files)
            entry.document, entry.document_sha256, entry.document_name = (
                stored.name,
                stored.sha256,
                str(document.name),
            )
        return audit.add_entry(entry=entry, subject=entry.instrument, user=user)


def add_wrr_factor(*, entry: WrrFactor, user: User | None) -> WrrFactor:
    check_own_history(entry.instrument)
    entry.in_force_from = entry.in_force_from or _midnight(entry.determined_on)
    return audit.add_entry(entry=entry, subject=entry.instrument, user=user)


def add_document(
    *, instrument: Instrument, upload: UploadedFile, description: str, user: User | None
) -> InstrumentDocument:
    with new_files() as files:
        stored = _store(upload, files)
        if same := instrument.documents.filter(sha256=stored.sha256, withdrawn_at__isnull=True).first():
            raise InputError(f"This file is on record already, as {same.name}.")
        entry = InstrumentDocument(
            instrument=instrument,
            name=str(upload.name),
            description=description,
            file=stored.name,
            sha256=stored.sha256,
            size_bytes=stored.size_bytes,
        )
        return audit.add_entry(entry=entry, subject=instrument, user=user)


def _store(upload: UploadedFile, files: NewFiles) -> StoredFile:
    if (upload.size or 0) > MAX_DOCUMENT_BYTES:
        raise InputError(f"{upload.name} is over the limit of {MAX_DOCUMENT_BYTES // 2**20} MB.")
    return files.add("documents", upload)


def _midnight(day: date | None) -> datetime | None:
    return datetime.combine(day, time(), UTC) if day else None
