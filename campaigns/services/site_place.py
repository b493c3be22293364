"""The screening and the sky images rest on the sun's position, so they follow a corrected place."""

from accounts.locks import take_turn
from campaigns.models import Campaign, Site
from campaigns.services.survey import request_survey
from campaigns.sky.models import SkyFeed
from campaigns.sky.services import judge_afresh


def follow_site(*, site: Site, has_moved: bool) -> None:
    """Call in the transaction that changes its place, or only its time zone."""
    for campaign in site.campaigns.order_by("pk"):
        screen_again(campaign)
    if has_moved:
        for feed in SkyFeed.objects.filter(camera__site=site).order_by("campaign_id"):
            judge_afresh(feed=feed)


def screen_again(campaign: Campaign) -> None:
    """Or a wrong longitude would leave a clock warning behind, whose correction would shift good stamps."""
    take_turn(campaign)
    if campaign.surveys.exists():
        request_survey(campaign)
