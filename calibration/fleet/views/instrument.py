"""An instrument's page."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from accounts import audit
from accounts.access import Request, requires
from accounts.models import Role
from accounts.pages import withdraw_page
from calibration.certificates.models import Certificate
from calibration.fleet import due, findings, services
from calibration.fleet.figures import history_figure
from calibration.fleet.views.findings import with_explanations
from calibration.freshness import stale_among
from campaigns.models import Campaign
from instruments import history
from instruments.models import Instrument, Responsivity
from radiometry.errors import InputError
from radiometry.fleet.history import changes, trend_percent_a_year


@requires(Role.PARTNER)
def instrument_detail(request: Request, instrument_id: int) -> HttpResponse:
    visible = Instrument.objects.visible_to(request.user).select_related("model", "owner")
    instrument: Any = get_object_or_404(visible.annotate(last=due.last_calibrated()), pk=instrument_id)
    entries = list(instrument.responsivities.select_related("withdrawn_by"))
    standing = [findings.as_calibration(entry) for entry in entries if not entry.withdrawn_at]
    change_to = {change.after.id: change for change in changes(standing)}
    certificates = list(Certificate.objects.visible_to(request.user).filter(instrument=instrument).brief())
    certificate_of = {each.history_entry_id: each for each in certificates}
    current = history.in_force(entries, timezone.now())
    context = {
        "instrument": instrument,
        "may_change": request.user.is_lab_staff and not instrument.published_in,
        "rows": [
            (entry, change_to.get(entry.pk), certificate_of.get(entry.pk))
            for entry in sorted(entries, key=lambda e: (e.calibrated_on or date.min, e.pk), reverse=True)
            if request.user.is_lab_staff or not entry.withdrawn_at
        ],
        "current": current,
        "due": due.due_of(instrument, instrument.last),
        "trend": trend_percent_a_year(standing),
        "figure": history_figure(standing),
        "has_mixed_scales": len({each.scale for each in standing}) > 1,
        "has_bare_years": any(each.only_year for each in standing),
        "certificates": certificates,
    }
    if request.user.is_lab_staff:
        context |= _for_the_lab(instrument)
    return render(request, "fleet/instrument.html", context)


def _for_the_lab(instrument: Instrument) -> dict[str, Any]:
    factors = list(instrument.wrr_factors.select_related("withdrawn_by"))
    results = list(instrument.results.current().select_related("run__campaign__site").defer("run__inputs"))
    campaigns = Campaign.objects.without_station_records().filter(participations__instrument=instrument)
    return {
        "search": findings.refresh(),
        "findings": with_explanations(instrument.findings.all()),
        "factors": factors[::-1],
        "current_factor": history.in_force(factors, timezone.now()),
        "campaigns": [
            (campaign, [result for result in results if result.run.campaign_id == campaign.pk])
            for campaign in campaigns
        ],
        "stale": stale_among(results),
        "published_results": instrument.published_results.all(),
        "documents": instrument.documents.select_related("created_by", "withdrawn_by"),
        "audit": audit.records_of(instrument)[:50],
    }


@requires(Role.ENGINEER)
def withdraw_responsivity(request: Request, responsivity_id: int) -> HttpResponse:
    entry = get_object_or_404(Responsivity, pk=responsivity_id)
    try:
        services.check_withdrawable(entry)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(entry.instrument)
    return withdraw_page(request, entry, subject=entry.instrument, back=entry.instrument.get_absolute_url())
