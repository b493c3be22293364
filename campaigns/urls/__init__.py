from campaigns.urls import data, logbook, setup, sites

urlpatterns = [*setup.urlpatterns, *data.urlpatterns, *logbook.urlpatterns, *sites.urlpatterns]
