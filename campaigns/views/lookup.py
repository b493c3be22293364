from django.shortcuts import get_object_or_404

from accounts.access import Request
from campaigns.models import Campaign, Import


def campaign_or_404(request: Request, campaign_id: int) -> Campaign:
    return get_object_or_404(Campaign.objects.visible_to(request.user).select_related("site"), pk=campaign_id)


def import_or_404(import_id: int) -> Import:
    return get_object_or_404(Import.objects.select_related("campaign__site", "logger", "table"), pk=import_id)
