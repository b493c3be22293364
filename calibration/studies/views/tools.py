"""The planner and the sweep analysis. Neither stores anything."""

from typing import TYPE_CHECKING, Any

from django.http import FileResponse, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from accounts.access import Request, requires
from accounts.models import Role
from accounts.spreadsheets import Cell, table_download
from calibration.studies.figures import sweep_figure
from calibration.studies.forms import PlanForm, SweepForm
from calibration.studies.tables import lay_out
from campaigns.forms.setup import NewCampaignForm, new_site_form
from radiometry.arrays import Floats
from radiometry.errors import InputError
from radiometry.rsi.planner_tables import PUBLISHED_TABLES
from radiometry.rsi.sweep import NoWellError, analyse_sweep

if TYPE_CHECKING:
    from radiometry.simulation.sweep import SimulatedSweep

_AT_FIRST = {"table": next(iter(PUBLISHED_TABLES)), "tolerance": "2"}


@requires(Role.TECHNICIAN)
def planner(request: Request) -> HttpResponse:
    today = timezone.now().date()
    form = PlanForm({**_AT_FIRST, "starts_on": today.isoformat(), **request.GET.dict()})
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        plan, source = form.plan(), form.sources[form.cleaned_data["table"]]
        notes = f"{plan.verdict} {plan.cell.footnote} {source.title}. {source.validity}".replace("  ", " ")
        dates = {"starts_on": plan.starts_on, "ends_on": plan.ends_on, "notes": notes}
        context |= {
            "plan": plan,
            "source": source,
            "table": lay_out(source, today, plan),
            "campaign_form": NewCampaignForm(initial=dates),
            "site_form": new_site_form(),
        }
    return render(request, "studies/planner.html", context)


@requires(Role.TECHNICIAN)
def end_date(request: Request) -> HttpResponse:
    """The inside of studies/end_date.html: the choices, and once they are made, the plan."""
    chosen = "tolerance" in request.GET
    form = PlanForm(request.GET if chosen else None, initial=_AT_FIRST, use_required_attribute=False)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        context |= {"plan": form.plan(), "source": form.sources[form.cleaned_data["table"]]}
    return render(
        request, "studies/end_date_plan.html" if chosen else "studies/end_date_choices.html", context
    )


@requires(Role.TECHNICIAN)
def sweep(request: Request) -> HttpResponse:
    form = SweepForm(request.POST, request.FILES) if request.method == "POST" else SweepForm()
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            zenith_deg = form.zenith()
            context |= _analysed(form.samples_w_m2(), zenith_deg) | {"name": form.cleaned_data["file"].name}
        except InputError as error:
            form.add_error(None, str(error))
    elif "example" in request.GET and not form.is_bound:
        example = _example()
        context |= _analysed(example.samples_w_m2(), example.zenith_deg) | {"example": example}
    return render(request, "studies/sweep.html", context)


@requires(Role.TECHNICIAN)
def sweep_example(request: Request) -> FileResponse:
    example = _example()
    rows: list[list[Cell]] = [
        ["Sample", f"Simulated signal at a zenith angle of {example.zenith_deg:g}° (W/m²)"]
    ]
    rows += [[number, round(value, 2)] for number, value in enumerate(example.samples_w_m2().tolist(), 1)]
    return table_download(rows, "simulated-sweep", "csv")


def _example() -> "SimulatedSweep":
    from radiometry.simulation.sweep import SimulatedSweep  # a slow import

    return SimulatedSweep()


def _analysed(samples_w_m2: Floats, zenith_deg: float) -> dict[str, Any]:
    try:
        found = analyse_sweep(samples_w_m2, zenith_deg)
    except NoWellError as error:
        return {"no_well": str(error), "figure": sweep_figure(samples_w_m2, None)}
    return {"sweep": found, "figure": sweep_figure(samples_w_m2, found)}
