"""A clock warning is open until the clock is corrected, or an engineer resolves it."""

from collections.abc import Iterable

from campaigns.models import Campaign, ClockResolution
from radiometry.screening.findings import ClockFinding


def still_open(campaign: Campaign, findings: Iterable[ClockFinding]) -> list[ClockFinding]:
    resolutions = ClockResolution.objects.filter(logger__campaign=campaign, withdrawn_at__isnull=True)
    resolved = set(resolutions.values_list("logger__name", "kind"))
    return [finding for finding in findings if (finding.source, finding.kind) not in resolved]
