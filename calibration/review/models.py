from django.db import models

from calibration.models import Run
from campaigns.models import Job


class CloudComparison(Job):
    """A run's frozen inputs, computed with and without the cloud filters. It replaces no result."""

    handler = "calibration.review.cloud_filter.compare"

    run = models.OneToOneField(Run, models.CASCADE, related_name="cloud_comparison")
    pairs = models.JSONField(default=list)  # a calibration.review.cloud_filter.Pair for each instrument

    def __str__(self) -> str:
        return f"cloud comparison of {self.run}"
