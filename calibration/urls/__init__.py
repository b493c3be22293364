from calibration.urls import review, runs, tools

urlpatterns = [*runs.urlpatterns, *review.urlpatterns, *tools.urlpatterns]
