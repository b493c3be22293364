"""One sky image, and its pictures."""

from collections.abc import Callable

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.models import Role
from accounts.pages import withdraw_with
from campaigns.sky import pictures, services
from campaigns.sky.models import SkyImage
from radiometry.errors import InputError


def _image_or_404(sky_image_id: int) -> SkyImage:
    images = SkyImage.objects.select_related("feed__campaign__site", "feed__camera__site")
    return get_object_or_404(images, pk=sky_image_id)


@requires(Role.TECHNICIAN)
def detail(request: Request, sky_image_id: int) -> HttpResponse:
    image = _image_or_404(sky_image_id)
    feed = image.feed
    context = {
        "campaign": feed.campaign,
        "step": "data",
        "feed": feed,
        "image": image,
        "is_outdated": feed.outdated_images().filter(pk=image.pk).exists(),
    }
    if image.time:
        context |= {
            "day": image.time.astimezone(feed.campaign.zone).date(),
            "earlier": feed.standing_images().filter(time__lt=image.time).last(),
            "later": feed.standing_images().filter(time__gt=image.time).first(),
        }
    return render(request, "sky/image.html", context)


@requires(Role.TECHNICIAN)
def thumbnail(request: Request, sky_image_id: int) -> HttpResponse:
    return _picture(sky_image_id, pictures.thumbnail)


@requires(Role.TECHNICIAN)
def plain(request: Request, sky_image_id: int) -> HttpResponse:
    return _picture(sky_image_id, pictures.plain)


@requires(Role.TECHNICIAN)
def overlay(request: Request, sky_image_id: int) -> HttpResponse:
    return _picture(sky_image_id, pictures.overlay)


def _picture(sky_image_id: int, draw: Callable[[SkyImage], bytes]) -> HttpResponse:
    image = _image_or_404(sky_image_id)
    try:
        return HttpResponse(draw(image), "image/jpeg", headers={"Cache-Control": "private, no-cache"})
    except (InputError, FileNotFoundError):
        raise Http404 from None


@requires(Role.TECHNICIAN)
def withdraw(request: Request, sky_image_id: int) -> HttpResponse:
    image = _image_or_404(sky_image_id)
    return withdraw_with(
        request,
        image,
        lambda reason: services.withdraw_image(image=image, user=request.user, reason=reason),
        consequence="It leaves the cloud channels, and the campaign's results will show as out of date.",
        back=image.get_absolute_url(),
    )


@requires(Role.TECHNICIAN)
@require_POST
def use_again(request: Request, sky_image_id: int) -> HttpResponse:
    return redirect(services.use_again(image=_image_or_404(sky_image_id), user=request.user))
