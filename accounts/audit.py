"""The record of changes. A subject is the campaign, instrument or site on whose page a change is read."""

from collections.abc import Sequence
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Model, QuerySet
from django.utils import timezone

from accounts.models import AuditRecord, Entry, User
from radiometry.errors import InputError

AnEntry = TypeVar("AnEntry", bound=Entry)


def record(*, subject: Model, user: User | None, action: str, changes: Sequence[Sequence[Any]] = ()) -> None:
    """`changes` holds (field, before, after) in words."""
    AuditRecord.objects.create(
        user=user,
        subject_type=subject._meta.label_lower,
        subject_id=subject.pk,
        action=action,
        changes=list(changes),
    )


def records_of(subject: Model) -> QuerySet[AuditRecord]:
    records = AuditRecord.objects.filter(subject_type=subject._meta.label_lower, subject_id=subject.pk)
    return records.select_related("user")


@transaction.atomic
def add_entry(*, entry: AnEntry, subject: Model, user: User | None) -> AnEntry:
    entry.created_by = user
    entry.save()
    record(subject=subject, user=user, action=f"Recorded {entry}")
    return entry


@transaction.atomic
def withdraw_entry(*, entry: Entry, subject: Model, user: User | None, reason: str) -> None:
    """Withdrawing twice is harmless: the first withdrawal stands."""
    if not reason.strip():
        raise InputError("Give a reason for withdrawing it.")
    standing = type(entry)._default_manager.filter(pk=entry.pk, withdrawn_at__isnull=True)
    if standing.update(withdrawn_at=timezone.now(), withdrawn_by=user, withdrawal_reason=reason.strip()):
        record(subject=subject, user=user, action=f"Withdrew {entry}: {reason.strip()}")
    entry.refresh_from_db()
