"""What a report is about."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

from calibration.models import Result
from campaigns.models import Campaign
from radiometry.results import Status


@dataclass(frozen=True)
class Subject:
    campaign: Campaign
    results: list[Result]
    stale: set[int]

    @property
    def is_simulated(self) -> bool:
        return self.campaign.is_simulated or any(each.data.simulated for each in self.results)

    def by_method(self, *, only_ok: bool = False) -> dict[str, list[Result]]:
        """By the method's title."""
        found: dict[str, list[Result]] = {}
        for result in self.results:
            if result.status == Status.OK or not only_ok:
                found.setdefault(result.run.method_title, []).append(result)
        return found


def basis_of(campaign: Campaign, results: Sequence[Result], stale: set[int]) -> str:
    """It changes with the campaign's results, their freshness, its outliers, days and certificates."""
    state = [
        campaign.revision,
        sorted((each.pk, each.pk in stale) for each in results),
        list(campaign.outliers.filter(withdrawn_at__isnull=True).values_list("pk")),
        list(campaign.days.values_list("date", "used", "comment")),
        list(campaign.certificates.values_list("pk", "status")),
    ]
    return hashlib.sha256(repr(state).encode()).hexdigest()
