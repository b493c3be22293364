"""Calculators. Each is a GET form, so that a calculation can be bookmarked; nothing is stored."""

from datetime import date, tzinfo
from typing import Any

import numpy as np
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from accounts import plots
from accounts.access import Request, requires
from accounts.models import Role
from calibration import measured_days
from calibration.figures.drawing import MOST_POINTS, figure, markers
from calibration.forms.tools import EntriesForm
from calibration.thinning import extremes
from calibration.views.budgets import shown_budget, significant
from campaigns.models.campaign import PLACE
from radiometry import clocks
from radiometry.arrays import Floats
from radiometry.errors import InputError
from radiometry.uncertainty import calculators, levelling
from radiometry.uncertainty.calculators import CHMI_EXAMPLE, OREGON_EXAMPLE, FieldMeasurement, ShadePoint
from radiometry.uncertainty.levelling import ClearDay, LevellingError, Mounting

_SHEETS = [
    ("First sheet", ""),
    ("Second: with residuals", "?residual_std=1"),
    ("Third: with a tilt", "?residual_std=1&tilt_accuracy_deg=0.05"),
]
_CHMI_MOUNTING = Mounting(latitude=50, longitude=15, tilt_deg=0.1, azimuth_deg=180)
_LOW_SUN_DEG = 80.0


@requires(Role.TECHNICIAN)
def index(request: Request) -> HttpResponse:
    return render(request, "tools/index.html")


@requires(Role.TECHNICIAN)
def planning(request: Request) -> HttpResponse:
    form = EntriesForm(request.GET, CHMI_EXAMPLE)
    context: dict[str, Any] = {"form": form, "sheets": _SHEETS}
    if point := form.entries(ShadePoint):
        context |= {"shown": shown_budget(calculators.shade_point_budget(point)), "scale": point.scale}
    return render(request, "tools/planning.html", context)


@requires(Role.TECHNICIAN)
def field_budget(request: Request) -> HttpResponse:
    form = EntriesForm(request.GET, OREGON_EXAMPLE)
    context: dict[str, Any] = {"form": form}
    if measurement := form.entries(FieldMeasurement):
        context["shown"] = shown_budget(calculators.field_budget(measurement))
    return render(request, "tools/field_budget.html", context)


@requires(Role.TECHNICIAN)
def levelling_simulator(request: Request) -> HttpResponse:
    sources = measured_days.sources(request.user)
    source = next(
        (each for each in sources if str(each.run.campaign_id) == request.GET.get("campaign")), None
    )
    query = request.GET.copy()
    if source:
        for name in PLACE:
            query[name] = str(getattr(source.run.campaign.site, name))
    form = EntriesForm(query, _CHMI_MOUNTING, ClearDay(day=date(timezone.now().year, 5, 1)))
    of_the_model = (*PLACE, *ClearDay.model_fields)
    context: dict[str, Any] = {
        "form": form,
        "mounting": [field for field in form if field.name not in of_the_model],
        "clear_sky": [form[name] for name in of_the_model],
        "campaigns": [each.run.campaign for each in sources],
        "campaign": source.run.campaign if source else None,
    }
    try:
        if (mounting := form.entries(Mounting)) and source:
            days = measured_days.MeasuredDays(source)
            day = next((d for d in days.dates if str(d) == query.get("measured_day")), days.sunniest)
            error = levelling.levelling_error(mounting, *days.irradiance_on(day))
            context |= {"days": days.dates, "day": day, **_levelling(error, source.run.campaign.zone)}
        elif mounting and (sky := form.entries(ClearDay)):
            zone = clocks.zone_named(clocks.nautical_offset(mounting.longitude))
            context |= _levelling(levelling.levelling_error_on_a_clear_day(mounting, sky), zone)
    except InputError as refusal:
        form.add_error(None, str(refusal))
    return render(request, "tools/levelling.html", context)


def _levelling(error: LevellingError, zone: tzinfo) -> dict[str, Any]:
    high = error.zenith_deg <= _LOW_SUN_DEG

    def plot(values: Floats, title: str) -> plots.Figure:
        rows = extremes(values, MOST_POINTS)
        traces = [
            markers(name, plots.local_times(error.times_ns[part], zone), values[part], colour, symbol)
            for name, part, colour, symbol in (
                (f"Zenith angle up to {_LOW_SUN_DEG:g}°", rows[high[rows]], plots.BLUE, "circle"),
                ("Lower sun", rows[~high[rows]], plots.GREY, "x"),
            )
        ]
        y_axis = plots.axis(title, rangemode="tozero")
        if high.any() and (reach := 2 * np.abs(values[high]).max()) < np.abs(values).max():
            # At the horizon the percentage grows without bound, and would flatten the rest of the day.
            y_axis["range"] = [
                float(np.clip(1.1 * pick(0, pick(values)), -reach, reach)) for pick in (min, max)
            ]
        return figure(traces, plots.time_axis(zone), y_axis, height=300)

    return {
        "total": significant(error.total_error_percent),
        "largest": significant(max(error.error_w_m2, key=abs)),
        "largest_percent": significant(max(error.error_percent[high], key=abs, default=None)),
        "low_sun": _LOW_SUN_DEG,
        "absolute": plot(error.error_w_m2, "Tilted − level (W/m²)"),
        "relative": plot(error.error_percent, "Tilted − level (% of GHI)"),
    }
