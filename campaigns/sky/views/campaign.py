"""A campaign's Sky page: uploads, progress and the gallery."""

from datetime import date, datetime, time, timedelta
from typing import Any

from django.contrib import messages
from django.core.files import File
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.db.models.functions import TruncDate
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.models import Role
from accounts.pages import edit_page
from campaigns.models import Channel, JobState
from campaigns.sky import services
from campaigns.sky.figures import clouds_figure
from campaigns.sky.forms import ClockForm, NewCameraForm
from campaigns.sky.models import SkyFeed, SkyImageStatus
from campaigns.views.lookup import campaign_or_404
from campaigns.views.receiving import takes_uploads
from radiometry import sky
from radiometry.errors import InputError
from radiometry.readers import limits
from radiometry.references import CLOUDS

_IMAGES_A_PAGE = 48
_ARCHIVES_LISTED = 5


def _feed_or_404(request: Request, campaign_id: int) -> SkyFeed:
    if feed := services.feed_of(campaign_or_404(request, campaign_id)):
        return feed
    raise Http404


@requires(Role.TECHNICIAN)
def page(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    form = NewCameraForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            return redirect(services.add_camera(campaign=campaign, user=request.user, **form.cleaned_data))
        except InputError as error:
            form.add_error(None, str(error))
    others = Channel.objects.filter(logger__campaign=campaign, quantity__in=CLOUDS, logger__sky_feed=None)
    context: dict[str, Any] = {"campaign": campaign, "step": "data", "rival": others.first()}
    feed = services.feed_of(campaign)
    if feed is None:
        cameras = campaign.site.sky_cameras.all()
        return render(request, "sky/no_camera.html", context | {"form": form, "cameras": cameras})
    context |= {
        "limit_bytes": sky.MAX_IMAGE_BYTES,
        "limit": limits.size_text(sky.MAX_IMAGE_BYTES),
        "api_url": request.build_absolute_uri(reverse("api-sky-image-list")),
    }
    return render(request, "sky/page.html", context | _progress(feed) | _gallery(request, feed))


@requires(Role.TECHNICIAN)
def progress(request: Request, campaign_id: int) -> HttpResponse:
    context = _progress(_feed_or_404(request, campaign_id))
    response = render(request, "sky/progress.html", context)
    if not context["is_busy"]:
        response["HX-Trigger"] = "sky-settled"
    return response


@requires(Role.TECHNICIAN)
def gallery(request: Request, campaign_id: int) -> HttpResponse:
    return render(request, "sky/gallery.html", _gallery(request, _feed_or_404(request, campaign_id)))


def _progress(feed: SkyFeed) -> dict[str, Any]:
    is_busy = services.is_busy(feed)  # asked first, so that the counts are not older than its answer
    feed.camera.refresh_from_db()
    counts = feed.standing_images().aggregate(
        total=Count("pk"),
        **{each.value: Count("pk", filter=Q(status=each)) for each in SkyImageStatus},
        **{each.value: Count("pk", filter=Q(basis=each, status=SkyImageStatus.DONE)) for each in sky.Basis},
    )
    newest_fit = feed.camera.setups.defer("fit", "images").first()
    return {
        "campaign": feed.campaign,
        "feed": feed,
        "is_busy": is_busy,
        "counts": counts,
        "settled": counts["total"] - counts["waiting"],
        "not_judged": counts["done"] - counts["library"] - counts["threshold"],
        "outdated": feed.outdated_images().count(),
        "archives": feed.archives.all()[:_ARCHIVES_LISTED],
        "failed_batch": feed.batches.filter(state=JobState.FAILED).first(),  # gone once one succeeds
        "failed_fit": newest_fit if newest_fit and newest_fit.state == JobState.FAILED else None,
    }


def _gallery(request: Request, feed: SkyFeed) -> dict[str, Any]:
    """`day` is a date, or the name of another choice of images."""
    zone, asked = feed.campaign.zone, request.GET.get("day", "")
    timed = feed.standing_images().filter(time__isnull=False)
    by_day = timed.annotate(day=TruncDate("time", tzinfo=zone)).values_list("day").annotate(Count("pk"))
    days: dict[date, int] = dict(by_day.order_by("day"))
    pictured = {"all": timed, "clear": timed.filter(is_clear=True)}
    others = pictured | {
        "failed": feed.standing_images().filter(status=SkyImageStatus.FAILED),
        "withdrawn": feed.images.filter(withdrawn_at__isnull=False),
    }
    counts = {name: images.count() for name, images in others.items()}
    day = next((each for each in days if str(each) == asked), None)
    if not day and asked not in others:
        day = max(days) if counts["all"] > _IMAGES_A_PAGE else None
        asked = "all" if days else "failed"
    context: dict[str, Any] = {"shown": str(day or asked), "is_pictured": bool(day) or asked in pictured}
    if day:
        start, end = (datetime.combine(each, time(), zone) for each in (day, day + timedelta(days=1)))
        images = timed.filter(time__gte=start, time__lt=end)
        context["earlier"] = max((each for each in days if each < day), default=None)
        context["later"] = min((each for each in days if each > day), default=None)
    else:
        images = others[asked]
    page = Paginator(images, _IMAGES_A_PAGE).get_page(request.GET.get("page"))
    if context["is_pictured"]:
        stamp = "%H:%M:%S" if day else "%Y-%m-%d %H:%M"
        context["tiles"] = [(each, each.time.astimezone(zone).strftime(stamp)) for each in page if each.time]
        context["figure"] = clouds_figure(images, zone)
    return context | {
        "campaign": feed.campaign,
        "day": day,
        "days": days.items(),
        "others": [(name, count) for name, count in counts.items() if count],
        "page": page,
        "pages": page.paginator.get_elided_page_range(page.number),
    }


@requires(Role.TECHNICIAN)
@takes_uploads
def upload(request: Request, campaign_id: int) -> HttpResponse:
    """The page's script asks for JSON; a plain form gets messages."""
    feed = _feed_or_404(request, campaign_id)
    known, refusals = 0, []
    files: list[File] = list(request.FILES.getlist("files"))
    for content in files:
        add = services.add_archive if services.is_zip(content) else services.add_image
        try:
            _, is_new = add(feed=feed, content=content, user=request.user, is_clear="clear" in request.POST)
            known += not is_new
        except InputError as error:
            refusals.append(str(error))
    if request.headers.get("Accept") == "application/json":
        return JsonResponse({"known": known, "refusals": refusals})
    for text in refusals if files else ["Choose at least one file."]:
        messages.error(request, text)
    return redirect(feed)


@requires(Role.TECHNICIAN)
@require_POST
def mark(request: Request, campaign_id: int) -> HttpResponse:
    """Of the images that were on the page, those ticked are clear and the others are not."""
    feed = _feed_or_404(request, campaign_id)
    shown, ticked = (
        {
            int(text)
            for text in request.POST.getlist(name)[:_IMAGES_A_PAGE]
            if text.isdecimal() and len(text) < 19
        }
        for name in ("shown", "clear")
    )
    for is_clear, ids in ((True, ticked), (False, shown - ticked)):
        services.mark_clear(feed=feed, image_ids=list(ids), is_clear=is_clear, user=request.user)
    messages.success(request, "Saved which images are clear.")
    return redirect(f"{feed.get_absolute_url()}?{request.GET.urlencode()}")


@requires(Role.TECHNICIAN)
@require_POST
def judge_again(request: Request, campaign_id: int) -> HttpResponse:
    feed = _feed_or_404(request, campaign_id)
    services.judge_again(feed=feed, user=request.user)
    return redirect(feed)


@requires(Role.TECHNICIAN)
def clock(request: Request, campaign_id: int) -> HttpResponse:
    feed = _feed_or_404(request, campaign_id)
    title = f"Clock of {feed.camera} in {feed.campaign}"
    return edit_page(
        request, ClockForm, feed, title=title, back=feed.get_absolute_url(), subject=feed.campaign
    )
