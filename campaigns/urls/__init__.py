from campaigns.urls import data, logbook, setup

urlpatterns = [*setup.urlpatterns, *data.urlpatterns, *logbook.urlpatterns]
