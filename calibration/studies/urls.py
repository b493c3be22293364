from django.urls import path

from calibration.studies.views import campaign, study, tools

urlpatterns = [
    path("campaigns/<int:campaign_id>/duration/", campaign.campaign_study, name="campaign-study"),
    path("campaigns/<int:campaign_id>/studies/new/", campaign.new_study, name="study-add"),
    path("campaigns/studies/<int:study_id>/", study.study_detail, name="study"),
    path("campaigns/studies/<int:study_id>/limits.csv", study.download, name="study-download"),
    path("campaigns/studies/<int:study_id>/repeat/", study.repeat, name="study-repeat"),
    path("campaigns/studies/<int:study_id>/withdraw/", study.withdraw, name="study-withdraw"),
    path("results/<int:result_id>/take-pi/", campaign.take_pi, name="result-take-pi"),
    path("tools/planner/", tools.planner, name="planner"),
    path("tools/planner/end-date/", tools.end_date, name="planner-end-date"),
    path("tools/sweep/", tools.sweep, name="sweep"),
    path("tools/sweep/example.csv", tools.sweep_example, name="sweep-example"),
]
