from django.shortcuts import get_object_or_404

from accounts.access import Request
from calibration.models import Result, Run


def result_or_404(request: Request, result_id: int) -> Result:
    visible = Result.objects.visible_to(request.user).select_related(
        "run__campaign__site", "instrument__model"
    )
    return get_object_or_404(visible, pk=result_id)


def run_or_404(request: Request, run_id: int) -> Run:
    return get_object_or_404(Run.objects.visible_to(request.user).select_related("campaign__site"), pk=run_id)
