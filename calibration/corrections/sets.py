"""Entering, choosing and withdrawing correction sets."""

from collections.abc import Iterable

from django.db import transaction
from django.utils import timezone

from accounts import audit
from accounts.models import User
from calibration.corrections.models import CorrectionSet, SetUse
from calibration.models import Run
from campaigns.models import Campaign, JobState
from radiometry.errors import InputError
from radiometry.rsi import correction_sets


@transaction.atomic
def enter_set(
    *, described: correction_sets.CorrectionSet, user: User | None, simulated: bool = False
) -> CorrectionSet:
    """The very same set, if it is on file and stands, is not entered twice."""
    if "\0" in described.name + described.origin:
        raise InputError("A correction set's name or origin holds a control character. Remove it.")
    for known in CorrectionSet.objects.usable(simulated=simulated).filter(name=described.name):
        if known.data == described:
            return known
    entry = CorrectionSet(
        name=described.name,
        form=described.form.value,
        basis=described.basis.value,
        is_simulated=simulated,
        document=described.model_dump(mode="json"),
        state=JobState.DONE,
        progress=1,
        finished_at=timezone.now(),
    )
    entry.save()
    return audit.add_entry(entry=entry, subject=entry, user=user)


@transaction.atomic
def withdraw_set(*, correction_set: CorrectionSet, reason: str, user: User | None) -> None:
    """Results that rest on it go out of date, so their campaigns are told too."""
    stood = CorrectionSet.objects.active().filter(pk=correction_set.pk).exists()
    audit.withdraw_entry(entry=correction_set, subject=correction_set, user=user, reason=reason)
    if stood:
        for campaign in Campaign.objects.filter(runs__set_use__correction_set=correction_set).distinct():
            audit.record(subject=campaign, user=user, action=f"Withdrew {correction_set}: {reason.strip()}")


def checked_for_run(correction_set: CorrectionSet, *, simulated: bool) -> correction_sets.CorrectionSet:
    """Its content, if a run on simulated or on measured data may take it now."""
    now = CorrectionSet.objects.brief().get(pk=correction_set.pk)
    if now.withdrawn_at:
        raise InputError(f"The correction set {now.title} is withdrawn. Start a run with another.")
    if now.state != JobState.DONE:
        raise InputError(f"The correction set {now.title} has no coefficients: its fit is {now.state}.")
    if now.is_simulated and not simulated:
        raise InputError(f"The correction set {now.title} is simulated, and cannot correct measured data.")
    return now.data


def set_of(run: Run) -> CorrectionSet | None:
    if not run.calibration.correction_set:
        return None
    return CorrectionSet.objects.brief().get(uses__run=run)


def runs_on_withdrawn_sets(runs: Iterable[Run]) -> set[int]:
    with_sets = [run.pk for run in runs if run.calibration.correction_set]
    uses = SetUse.objects.filter(run__in=with_sets, correction_set__withdrawn_at__isnull=False)
    return set(uses.values_list("run", flat=True))
