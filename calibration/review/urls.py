from django.urls import path

from calibration.review.views import actions, bench, compare, sky

_REVIEW = "results/<int:result_id>/review/"

urlpatterns = [
    path("campaigns/<int:campaign_id>/review/", bench.campaign_review, name="campaign-review"),
    path("campaigns/<int:campaign_id>/runs/compare/", compare.compare_runs, name="run-compare"),
    path(_REVIEW, bench.result_review, name="result-review"),
    path(f"{_REVIEW}data/", bench.plot_data, name="review-data"),
    path(f"{_REVIEW}proposals/", bench.proposal_list, name="review-proposals"),
    path(f"{_REVIEW}progress/", bench.progress, name="review-progress"),
    path(f"{_REVIEW}selection/", actions.preview, name="review-preview"),
    path(f"{_REVIEW}exclude/", actions.exclude, name="review-exclude"),
    path(f"{_REVIEW}exclusions/<int:exclusion_id>/withdraw/", actions.withdraw, name="review-withdraw"),
    path(f"{_REVIEW}cleanings/<int:cleaning_id>/step/", actions.enter_step, name="review-step"),
    path(f"{_REVIEW}recompute/", actions.recompute, name="review-recompute"),
    path(f"{_REVIEW}sky/", sky.point_sky, name="review-sky"),
    path("runs/<int:run_id>/cloud-filter/", sky.comparison, name="cloud-comparison"),
    path("runs/<int:run_id>/cloud-filter/start/", sky.start_comparison, name="cloud-comparison-start"),
]
