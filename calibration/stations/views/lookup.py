from django.shortcuts import get_object_or_404

from accounts.access import Request
from calibration.stations.models import Station


def station_or_404(request: Request, station_id: int) -> Station:
    stations = Station.objects.visible_to(request.user).select_related("record__site")
    return get_object_or_404(stations, pk=station_id)
