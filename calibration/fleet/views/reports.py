"""A campaign's reports."""

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.access import Request, requires
from accounts.downloads import download
from accounts.models import Role
from accounts.spreadsheets import XLSX
from calibration.fleet import services
from calibration.fleet.models import Report
from calibration.fleet.report.subject import basis_of
from calibration.freshness import out_of_date
from calibration.models import current_results
from campaigns.views.lookup import campaign_or_404
from campaigns.views.progress import is_poll, progress_of
from radiometry.errors import InputError


@requires(Role.TECHNICIAN)
def campaign_report(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    reports = list(campaign.reports.select_related("created_by"))
    pending = next((each for each in reports if each.is_pending), None)
    context = {"campaign": campaign, "step": "results", "reports": reports, "pending": pending}
    if is_poll(request):
        return progress_of(request, pending, "fleet/report_progress.html", **context)
    results = current_results(campaign)
    stale = out_of_date(campaign, results)
    more = {"has_results": bool(results), "stale": len(stale), "basis": basis_of(campaign, results, stale)}
    return render(request, "fleet/report.html", {**context, **more})


@requires(Role.TECHNICIAN)
@require_POST
def make(request: Request, campaign_id: int) -> HttpResponse:
    try:
        services.start_report(campaign=campaign_or_404(request, campaign_id), user=request.user)
    except InputError as error:
        messages.error(request, str(error))
    return redirect("campaign-report", campaign_id)


@requires(Role.TECHNICIAN)
def pdf(request: Request, report_id: int) -> HttpResponseBase:
    report = get_object_or_404(Report, pk=report_id)
    return download(report.pdf.name or "", f"campaign-report-{report.pk}.pdf", "application/pdf")


@requires(Role.TECHNICIAN)
def xlsx(request: Request, report_id: int) -> HttpResponseBase:
    report = get_object_or_404(Report, pk=report_id)
    return download(report.xlsx.name or "", f"campaign-report-{report.pk}.xlsx", XLSX)
