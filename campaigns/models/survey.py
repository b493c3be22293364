from django.db import models

from campaigns.models.campaign import Campaign
from campaigns.models.job import Job


class Survey(Job):
    """The screening of a campaign's data, done again whenever that data changes."""

    handler = "campaigns.services.survey.compute_survey"

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="surveys")
    overview = models.JSONField(null=True)  # a campaigns.services.survey.Overview

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"screening of {self.campaign}"
