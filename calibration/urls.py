from django.urls import path

from calibration.views import exports, results, runs, tools

urlpatterns = [
    path("campaigns/<int:campaign_id>/results/", results.result_list, name="campaign-results"),
    path("campaigns/<int:campaign_id>/runs/new/", runs.new_run, name="run-add"),
    path("runs/<int:run_id>/", runs.run_detail, name="run"),
    path("runs/<int:run_id>/recompute/", runs.recompute, name="run-recompute"),
    path("runs/<int:run_id>/retry/", runs.retry, name="run-retry"),
    path("results/<int:result_id>/", results.result_detail, name="result"),
    path("results/<int:result_id>/state/", results.state_value, name="result-state"),
    path(
        "campaigns/<int:campaign_id>/results.<extension>",
        exports.export_results,
        name="campaign-results-export",
    ),
    path("results/<int:result_id>/points.<extension>", exports.export_points, name="result-points-export"),
    path("runs/<int:run_id>/campaign.toml", exports.export_campaign_file, name="run-campaign-file"),
    path("tools/", tools.index, name="tools"),
    path("tools/uncertainty/", tools.planning, name="tool-planning"),
    path("tools/levelling/", tools.levelling_simulator, name="tool-levelling"),
    path("tools/field-budget/", tools.field_budget, name="tool-field-budget"),
]
