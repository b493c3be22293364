"""Two runs side by side."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from accounts.access import Request, requires
from accounts.models import Role
from calibration.models import Run
from calibration.review.inputs import input_differences
from calibration.review.outcomes import remarks_on, values_of
from campaigns.views.lookup import campaign_or_404


@requires(Role.TECHNICIAN)
def compare_runs(request: Request, campaign_id: int) -> HttpResponse:
    """Unless told otherwise: the newest run, and the one that it redoes or else the one before it."""
    campaign = campaign_or_404(request, campaign_id)
    runs = {str(run.pk): run for run in campaign.runs.defer("inputs")}
    context: dict[str, Any] = {"campaign": campaign, "step": "results", "runs": list(runs.values())}
    if len(runs) > 1:
        after = runs.get(request.GET.get("after", "")) or context["runs"][0]
        others = [run for run in runs.values() if run != after]
        likely = runs.get(str(after.follows_id)) or next((r for r in others if r.pk < after.pk), others[-1])
        before = runs.get(request.GET.get("before", ""), likely)
        differences = input_differences(before, after)
        context |= {
            "before": before,
            "after": after,
            "unknown": any(request.GET.get(side, "") not in ("", *runs) for side in ("before", "after")),
            "differences": [(topic, sentences) for topic, sentences in differences.items() if sentences],
            "same": [topic.lower() for topic, sentences in differences.items() if not sentences],
            **_results(before, after),
        }
    return render(request, "calibration/review/compare.html", context)


def _results(before: Run, after: Run) -> dict[str, Any]:
    earlier, later = (
        {result.instrument: result for result in run.results.select_related("instrument__model")}
        for run in (before, after)
    )
    shared = [(earlier[instrument], result) for instrument, result in later.items() if instrument in earlier]
    return {
        "pairs": [
            {
                "before": old,
                "after": new,
                "values": values_of(old.data, new.data),
                "remarks": remarks_on(old.data, new.data),
            }
            for old, new in shared
        ],
        "alone": [
            (run, [result for instrument, result in own.items() if instrument not in other])
            for run, own, other in ((before, earlier, later), (after, later, earlier))
        ],
    }
