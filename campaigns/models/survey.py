from django.db import models

from campaigns.models.campaign import Campaign
from campaigns.models.job import Job


class Survey(Job):
    """The screening of a campaign's data, done again whenever that data changes."""

    handler = "campaigns.services.survey.compute_survey"

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="surveys")
    report = models.JSONField(null=True)  # a radiometry.screening.survey.Survey
    overview = models.JSONField(null=True)  # the little of it that the Data page needs

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"screening of {self.campaign}"
