from django.shortcuts import get_object_or_404

from accounts.access import Request
from campaigns.models import Campaign


def campaign_or_404(request: Request, campaign_id: int) -> Campaign:
    return get_object_or_404(Campaign.objects.visible_to(request.user).select_related("site"), pk=campaign_id)
