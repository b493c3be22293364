"""Using the review page through the test client, as its scripts do."""

import json
from datetime import date

from django.urls import reverse

from calibration.models import Result
from campaigns.jobs import run_queued_jobs
from radiometry import simulation as sim

DAY = date(2025, 6, 21)


def pyrheliometers(count=1, **options):
    """SIM-2 and so on beside SIM-1, for some clear hours."""
    tested = [sim.Pyrheliometer(serial=f"SIM-{n + 2}", responsivity=8.4) for n in range(count)]
    reference = sim.Pyrheliometer(serial="SIM-1", responsivity=8.0)
    described = {
        "name": "Simulated bench",
        "seed": 1,
        "end": DAY,
        "skies": (sim.CLEAR,),
        "hours": 4,
        "loggers": (sim.Logger(name="Simulated logger", sensors=(reference, *tested), weather=sim.WEATHER),),
        "calibrations": (
            sim.Calibration(
                "iso9059", instruments=tuple(each.serial for each in tested), references=("SIM-1",)
            ),
        ),
    }
    return sim.SimulatedCampaign(**described | options)


def current(campaign, serial=None):
    results = Result.objects.current().filter(run__campaign=campaign).order_by("instrument__serial")
    return results.get(instrument__serial=serial) if serial else results.first()


def plotted(client, result, **view):
    response = client.get(reverse("review-data", args=[result.pk]), view)
    assert response.status_code == 200
    return response.json()


def box(panel, x, y, view=""):
    return {"panel": panel, "view": view, "corners": [[x[0], y[0]], [x[1], y[0]], [x[1], y[1]], [x[0], y[1]]]}


def preview(client, result, **pick):
    return client.post(reverse("review-preview", args=[result.pk]), {"pick": json.dumps(pick)})


def exclude(client, result, reason="A bird", *, wait=True, **pick):
    fields = {"pick": json.dumps(pick), "reason": reason}
    response = client.post(reverse("review-exclude", args=[result.pk]), fields)
    if wait:
        run_queued_jobs()
    return response


def page(client, result):
    response = client.get(reverse("result-review", args=[result.pk]))
    assert response.status_code == 200
    return response.text


NOON = {"start": "2025-06-21T12:00", "end": "2025-06-21T12:30"}
