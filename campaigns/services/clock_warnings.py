"""A clock warning is open until the clock is corrected, or an engineer resolves it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from accounts import audit
from accounts.locks import take_turn
from accounts.models import User
from campaigns.models import Campaign, ClockCorrection, ClockResolution, JobState, Logger
from campaigns.services.clock_corrections import add_correction
from campaigns.snapshot import take_snapshot
from radiometry.campaign import spec
from radiometry.errors import InputError
from radiometry.screening.findings import ClockFinding

_SETS_THE_TIME = {"utc_offset", "timezone", "stamp", "interval_seconds", "clock_corrections"}
_NO_LONGER_OPEN = "That warning is no longer open, or the clocks have changed since. Nothing was changed."


@dataclass(frozen=True)
class ClockWarning:
    finding: ClockFinding
    logger: Logger
    run_id: int | None  # None: found by the screening
    is_current: bool  # whether the clocks are still set as they were when it was found

    @property
    def key(self) -> str:
        return f"{self.logger.pk}:{self.finding.kind}:{self.finding.shift_seconds}"

    @property
    def correction(self) -> ClockCorrection | None:
        """Unsaved. An older finding has none: its shift may have been applied already."""
        if not (self.is_current and self.finding.shift_seconds):
            return None
        return ClockCorrection(
            logger=self.logger, shift_seconds=self.finding.shift_seconds, reason=self.finding.message
        )


def still_open(campaign: Campaign, findings: Iterable[ClockFinding]) -> list[ClockFinding]:
    resolutions = ClockResolution.objects.filter(logger__campaign=campaign, withdrawn_at__isnull=True)
    resolved = list(resolutions.values_list("logger__name", "kind", "shift_seconds"))
    return [finding for finding in findings if not any(_is_about(finding, *each) for each in resolved)]


def screening_state(campaign: Campaign) -> str | None:
    """Of the newest screening. Until it is done, what an earlier one found may no longer hold."""
    return campaign.surveys.values_list("state", flat=True).first()


def open_warnings(campaign: Campaign) -> list[ClockWarning]:
    """From the screening and from the current results, each once."""
    screened = campaign.surveys.values_list("overview__clock_findings", flat=True).first() or []
    found = [
        (run_id, ClockFinding(**each))
        for run_id, part in [(None, screened), *_of_results(campaign)]
        for each in part
    ]
    if not found:
        return []
    unresolved = still_open(campaign, [finding for _, finding in found])
    found = [(run_id, finding) for run_id, finding in found if finding in unresolved]
    outdated = _on_other_clocks(campaign, {run_id for run_id, _ in found if run_id})
    loggers = {logger.name: logger for logger in campaign.loggers.all()}
    warnings: list[ClockWarning] = []
    for run_id, finding in sorted(found, key=lambda each: each[0] in outdated):
        listed = any(
            _is_about(w.finding, finding.source, finding.kind, finding.shift_seconds) for w in warnings
        )
        if finding.source in loggers and not listed:
            warnings.append(ClockWarning(finding, loggers[finding.source], run_id, run_id not in outdated))
    return warnings


def warning_of(campaign: Campaign, key: str) -> ClockWarning:
    for warning in open_warnings(campaign):
        if warning.key == key:
            return warning
    raise InputError(_NO_LONGER_OPEN)


@transaction.atomic
def apply_warning(*, campaign: Campaign, key: str, user: User) -> ClockCorrection:
    """Shift all of the logger's stamps as the warning proposes, and only once."""
    take_turn(campaign)
    correction = warning_of(campaign, key).correction
    if correction is None:
        raise InputError(_NO_LONGER_OPEN)
    return add_correction(correction=correction, user=user)


@transaction.atomic
def resolve_warning(*, campaign: Campaign, key: str, reason: str, user: User) -> ClockResolution:
    if not reason.strip():
        raise InputError("Say why the clock needs no correction.")
    take_turn(campaign)
    warning = warning_of(campaign, key)
    resolution = ClockResolution(
        logger=warning.logger,
        kind=warning.finding.kind,
        shift_seconds=warning.finding.shift_seconds,
        reason=reason.strip(),
    )
    return audit.add_entry(entry=resolution, subject=campaign, user=user)


def _is_about(finding: ClockFinding, source: str, kind: str, shift_seconds: float | None) -> bool:
    """An estimate moves a little as data comes in; a shift of another size is another fault."""
    if (finding.source, finding.kind) != (source, kind):
        return False
    if finding.shift_seconds is None or shift_seconds is None:
        return True
    return math.isclose(finding.shift_seconds, shift_seconds, rel_tol=0.2, abs_tol=10)


def _of_results(campaign: Campaign) -> list[tuple[int, list[dict[str, Any]]]]:
    """Each run's findings, for the newest result of each instrument and method."""
    runs = campaign.runs.filter(state=JobState.DONE)
    rows = runs.order_by("pk").values_list("method", "results__instrument", "results")
    newest = {(method, instrument): result_id for method, instrument, result_id in rows if result_id}
    current = runs.filter(results__in=list(newest.values()))
    return [(pk, part) for pk, part in current.values_list("pk", "results__document__clock_findings") if part]


def _on_other_clocks(campaign: Campaign, run_ids: set[int]) -> set[int]:
    """The runs since which the site's place or a logger's time has changed."""
    if not run_ids:
        return set()
    now = _clocks(take_snapshot(campaign).campaign)
    return {
        pk
        for pk, described in campaign.runs.filter(pk__in=run_ids).values_list("pk", "inputs__campaign")
        if any(
            now.get(name) != then for name, then in _clocks(spec.Campaign.model_validate(described)).items()
        )
    }


def _clocks(described: spec.Campaign) -> dict[str | None, Any]:
    clocks = {source.title: source.model_dump(include=_SETS_THE_TIME) for source in described.sources}
    return {None: (described.site.latitude, described.site.longitude)} | clocks
