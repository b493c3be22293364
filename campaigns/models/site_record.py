from django.db import models

from accounts.models import Entry
from campaigns.models.campaign import Site


class SiteFile(Entry):
    """A photo or a document. Pages show only the copies of a photo that were encoded here."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="files")
    name = models.CharField(max_length=255)
    caption = models.CharField(max_length=200, blank=True)
    original = models.FileField(max_length=200)
    sha256 = models.CharField(max_length=64)
    size_bytes = models.PositiveBigIntegerField()
    display = models.FileField(max_length=200, blank=True)
    thumbnail = models.FileField(max_length=200, blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["site", "sha256"],
                condition=models.Q(withdrawn_at__isnull=True),
                name="a_site_holds_a_file_once",
            )
        ]

    def __str__(self) -> str:
        return f"{'photo' if self.is_photo else 'document'} {self.name}"

    @property
    def is_photo(self) -> bool:
        return bool(self.display)


class CheckState(models.TextChoices):
    MET = "met", "Met"
    NOT_MET = "not_met", "Not met"
    NOT_APPLICABLE = "not_applicable", "Does not apply"


class SiteCheck(Entry):
    """One look at an item of the checklist. The newest gives the item's state."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="checks")
    item = models.CharField(max_length=30)  # a key of campaigns.services.site_checklist.ITEMS
    state = models.CharField(max_length=20, choices=CheckState)
    note = models.CharField(max_length=1000, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"check of {self.item}: {self.get_state_display().lower()}"
