"""Set-up: voltage records, levelling, and whose values count for an instrument."""

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.access import Request, requires
from accounts.models import Role
from accounts.pages import edit_page, withdraw_page
from campaigns.forms.equipment import LevellingForm, LoggerAccuracyForm, VoltageCalibrationForm
from campaigns.models import Campaign, Logger, Participation, VoltageCalibration
from campaigns.services import equipment


@requires(Role.TECHNICIAN)
def voltage(request: Request, logger_id: int) -> HttpResponse:
    loggers = Logger.objects.prefetch_related("channels__instrument__model")
    logger = get_object_or_404(loggers, pk=logger_id, campaign__in=_campaigns(request))
    in_force = equipment.calibrations_in_force(logger)
    context = {
        "campaign": logger.campaign,
        "step": "setup",
        "logger": logger,
        "channels": [(each, in_force.get(each.column)) for each in equipment.voltage_channels(logger)],
        "in_force": list(in_force.values()),
        "history": logger.voltage_calibrations.select_related("created_by", "withdrawn_by").order_by("-id"),
    }
    return render(request, "campaigns/voltage.html", context)


@requires(Role.TECHNICIAN)
def edit_accuracy(request: Request, logger_id: int) -> HttpResponse:
    logger = get_object_or_404(Logger, pk=logger_id, campaign__in=_campaigns(request))
    title = f"Voltage accuracy of {logger}"
    return edit_page(
        request, LoggerAccuracyForm, logger, title=title, back=_back(logger), subject=logger.campaign
    )


@requires(Role.TECHNICIAN)
def add_voltage_calibration(request: Request, logger_id: int) -> HttpResponse:
    logger = get_object_or_404(Logger, pk=logger_id, campaign__in=_campaigns(request))
    initial = {"channel": request.GET.get("channel")}
    form = VoltageCalibrationForm(request.POST or None, logger=logger, initial=initial)
    if form.is_valid():
        entry = equipment.add_voltage_calibration(entry=form.entry(), user=request.user)
        messages.success(request, f"Recorded the {entry}.")
        return redirect(_back(logger))
    context = {
        "form": form,
        "title": f"Calibration of a voltage channel of {logger}",
        "lead": "It holds for all of that channel's data in this campaign, in place of any earlier record.",
        "back": _back(logger),
    }
    return render(request, "form_page.html", context)


@requires(Role.TECHNICIAN)
def withdraw_voltage_calibration(request: Request, voltage_calibration_id: int) -> HttpResponse:
    entry = get_object_or_404(
        VoltageCalibration, pk=voltage_calibration_id, logger__campaign__in=_campaigns(request)
    )
    return withdraw_page(request, entry, subject=entry.logger.campaign, back=_back(entry.logger))


@requires(Role.TECHNICIAN)
def edit_levelling(request: Request, participation_id: int) -> HttpResponse:
    participation = get_object_or_404(Participation, pk=participation_id, campaign__in=_campaigns(request))
    campaign, title = participation.campaign, f"Levelling of {participation}"
    return edit_page(
        request, LevellingForm, participation, title=title, back=campaign.get_absolute_url(), subject=campaign
    )


@requires(Role.ENGINEER)
def use_lab_history(request: Request, participation_id: int) -> HttpResponse:
    """Shows what would change, and changes it on POST."""
    participation = get_object_or_404(Participation, pk=participation_id, campaign__in=_campaigns(request))
    if request.method == "POST":
        equipment.use_lab_history(participation=participation, user=request.user)
        messages.success(request, f"{participation} now follows the lab's history.")
        return redirect(participation.campaign)
    context = {
        "campaign": participation.campaign,
        "step": "setup",
        "participation": participation,
        "differences": equipment.standing_differences(participation),
    }
    return render(request, "campaigns/use_lab_history.html", context)


def _campaigns(request: Request) -> QuerySet[Campaign]:
    return Campaign.objects.visible_to(request.user)


def _back(logger: Logger) -> str:
    return reverse("logger-voltage", args=[logger.pk])
