from django.urls import path

from calibration.fleet.views import findings, fleet_list, instrument, reports, statistics

urlpatterns = [
    path("instruments/", fleet_list.instrument_list, name="instruments"),
    path("instruments/<int:instrument_id>/", instrument.instrument_detail, name="instrument"),
    path(
        "responsivities/<int:responsivity_id>/withdraw/",
        instrument.withdraw_responsivity,
        name="responsivity-withdraw",
    ),
    path("instruments/findings/", findings.finding_list, name="findings"),
    path("instruments/findings/<int:finding_id>/close/", findings.close, name="finding-close"),
    path("instruments/explanations/<int:explanation_id>/withdraw/", findings.reopen, name="finding-reopen"),
    path("instruments/statistics/", statistics.statistics, name="fleet-statistics"),
    path("results/<int:result_id>/leave-out/", statistics.leave_out_result, name="result-leave-out"),
    path(
        "instruments/published/<int:published_result_id>/leave-out/",
        statistics.leave_out_published,
        name="published-result-leave-out",
    ),
    path("instruments/outliers/<int:outlier_id>/withdraw/", statistics.take_back_in, name="outlier-withdraw"),
    path("campaigns/<int:campaign_id>/report/", reports.campaign_report, name="campaign-report"),
    path("campaigns/<int:campaign_id>/report/make/", reports.make, name="campaign-report-make"),
    path("reports/<int:report_id>/pdf/", reports.pdf, name="report-pdf"),
    path("reports/<int:report_id>/xlsx/", reports.xlsx, name="report-xlsx"),
]
