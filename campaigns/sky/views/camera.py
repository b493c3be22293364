"""A camera's record: its geometry, mask and library."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts import audit
from accounts.access import Request, requires
from accounts.models import Role
from campaigns.sky.fitting import ClearImage, request_fit
from campaigns.sky.forms import MaskForm
from campaigns.sky.models import CameraSetup, SkyCamera, SkyImage
from campaigns.views.progress import is_poll, progress_of
from radiometry import sky

_CHANGES_LISTED = 10
_COMPASS = {"N": 0, "E": 90, "S": 180, "W": 270}
_LABEL_ZENITH_DEG = 72


def _camera_or_404(sky_camera_id: int) -> SkyCamera:
    return get_object_or_404(SkyCamera.objects.select_related("site", "setup"), pk=sky_camera_id)


@requires(Role.TECHNICIAN)
def record(request: Request, sky_camera_id: int) -> HttpResponse:
    camera = _camera_or_404(sky_camera_id)
    newest = camera.setups.first()
    if is_poll(request):
        return progress_of(request, newest, "sky/fitting.html", camera=camera, newest=newest)
    feeds = camera.feeds.select_related("campaign")
    context = {
        "camera": camera,
        "newest": newest,
        "feeds": [(feed, feed.outdated_images().count()) for feed in feeds],
        "changes": audit.records_of(camera)[:_CHANGES_LISTED],
    }
    return render(request, "sky/camera.html", context | (_described(camera.setup) if camera.setup else {}))


@requires(Role.TECHNICIAN)
@require_POST
def fit(request: Request, sky_camera_id: int) -> HttpResponse:
    camera = _camera_or_404(sky_camera_id)
    request_fit(camera)
    return redirect(camera)


@requires(Role.TECHNICIAN)
def mask(request: Request, sky_camera_id: int) -> HttpResponse:
    camera = _camera_or_404(sky_camera_id)
    if camera.setup is None:
        messages.info(request, "The mask is drawn on a clear image. Mark some as clear first.")
        return redirect(camera)
    context = {"camera": camera, **_described(camera.setup)}
    form = MaskForm(request.POST if request.method == "POST" else None, instance=camera)
    if form.is_valid() and form.save_audited(user=request.user):
        messages.success(request, f"Saved the mask of {camera}.")
        return redirect(camera)
    return render(request, "sky/mask.html", context | {"form": form})


def _described(setup: CameraSetup) -> dict[str, Any]:
    fitted, entries = setup.camera_fit, [ClearImage.model_validate(each) for each in setup.images]
    geometry = fitted.camera
    times = dict(SkyImage.objects.filter(pk__in=[each.id for each in entries]).values_list("pk", "time"))
    rows: list[dict[str, Any]] = [
        {
            "entry": entry,
            "sighting": sighting,
            "time": times[entry.id],
            "elevation_deg": 90 - entry.sun.zenith_deg,
            "expected": geometry.pixel(entry.sun.zenith_deg, entry.sun.azimuth_deg),
        }
        for entry, sighting in zip(entries, fitted.sightings, strict=True)
    ]
    in_library = [entry.sun for entry in entries if not entry.refusal]
    return {
        "fit": fitted,
        "geometry": geometry,
        "rows": rows,
        "used": sum(sighting.used for sighting in fitted.sightings),
        "backdrop_id": next(row["entry"].id for row in rows if row["sighting"].used),
        "unit": geometry.pixels_per_degree,
        "horizon_px": (90 - geometry.horizon_elevation_deg) * geometry.pixels_per_degree,
        "compass": [(name, geometry.pixel(_LABEL_ZENITH_DEG, deg)) for name, deg in _COMPASS.items()],
        "in_library": len(in_library),
        "covered": _covered_elevations_deg(setup.clear_sky_library, setup.camera.site.altitude),
    }


def _covered_elevations_deg(library: sky.ClearSkyLibrary, altitude_m: float) -> list[list[int]]:
    """The ranges of whole degrees of the sun's elevation that the library can judge."""
    ranges: list[list[int]] = []
    for elevation_deg in library.covered_elevations_deg(altitude_m):
        if ranges and ranges[-1][1] == elevation_deg - 1:
            ranges[-1][1] = elevation_deg
        else:
            ranges.append([elevation_deg, elevation_deg])
    return ranges
