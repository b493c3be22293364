"""The sky behind a point, and what the cloud filters do to a run."""

from datetime import timedelta

import numpy as np
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.models import Role
from calibration.review import cloud_filter
from calibration.review.models import CloudComparison
from calibration.views.lookup import result_or_404, run_or_404
from campaigns.sky import services
from campaigns.views.progress import is_poll, progress_of
from radiometry.alignment import INSTANT_HALF_WINDOW_NS
from radiometry.errors import InputError
from radiometry.quantities import Quantity

_INSTANT_REACH = timedelta(microseconds=INSTANT_HALF_WINDOW_NS // 1000)
_SAME_ANGLE_DEG = 0.01  # the generated files and the points hold fewer digits than the images' records


@requires(Role.TECHNICIAN)
def point_sky(request: Request, result_id: int) -> HttpResponse:
    """Takes `time_ms`, the time of one of the result's points."""
    result = result_or_404(request, result_id)
    campaign, points, asked = result.run.campaign, result.read_points(), request.GET.get("time_ms", "")
    feed = services.feed_of(campaign)
    context: dict[str, object] = {"campaign": campaign}
    if feed and len(points) and asked.isdecimal() and len(asked) < 16:
        at_that_time = points[points["time"].dt.as_unit("ns").astype("int64") // 10**6 == int(asked)]
        for point in at_that_time.head(1).to_dict("records"):
            start, end = point["start"].to_pydatetime(), point["end"].to_pydatetime()
            reach = _INSTANT_REACH if start == end else timedelta()
            image = services.image_for(feed, start - reach, end + reach)
            used_deg = float(point.get(Quantity.SUN_CLOUD_ANGLE, np.nan))
            found_deg = (
                np.nan if image is None or image.sun_cloud_angle_deg is None else image.sun_cloud_angle_deg
            )
            context |= {
                "time": point["time"].to_pydatetime(),
                "image": image,
                "used_deg": None if np.isnan(used_deg) else used_deg,
                "differs": not np.isclose(used_deg, found_deg, 0, _SAME_ANGLE_DEG, equal_nan=True),
            }
    return render(request, "calibration/review/sky.html", context)


@requires(Role.TECHNICIAN)
def comparison(request: Request, run_id: int) -> HttpResponse:
    run = run_or_404(request, run_id)
    job = CloudComparison.objects.filter(run=run).first()
    if is_poll(request):
        return progress_of(request, job, "calibration/review/cloud_progress.html", run=run)
    pairs = [cloud_filter.Pair.model_validate(each) for each in job.pairs] if job else []
    warnings = (text for result in run.results.all() for text in result.data.warnings)
    context = {
        "campaign": run.campaign,
        "step": "review",
        "run": run,
        "job": job,
        "obstacle": cloud_filter.obstacle_to_comparing(run),
        "pairs": pairs,
        "figure": cloud_filter.pairs_figure(pairs),
        "fallback": next((text for text in warnings if "threshold fallback" in text), ""),
    }
    return render(request, "calibration/review/cloud_filter.html", context)


@requires(Role.TECHNICIAN)
@require_POST
def start_comparison(request: Request, run_id: int) -> HttpResponse:
    try:
        cloud_filter.request_comparison(run=run_or_404(request, run_id))
    except InputError as error:
        messages.error(request, str(error))
    return redirect("cloud-comparison", run_id)
