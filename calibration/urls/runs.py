from django.urls import path

from calibration.views import results, runs

urlpatterns = [
    path("campaigns/<int:campaign_id>/results/", results.result_list, name="campaign-results"),
    path("campaigns/<int:campaign_id>/runs/new/", runs.new_run, name="run-add"),
    path("runs/<int:run_id>/", runs.run_detail, name="run"),
    path("runs/<int:run_id>/recompute/", runs.recompute, name="run-recompute"),
    path("runs/<int:run_id>/retry/", runs.retry, name="run-retry"),
    path("results/<int:result_id>/", results.result_detail, name="result"),
]
