"""Stations, their settings and their deployments."""

from collections.abc import Callable

from django import forms
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.access import Request, requires
from accounts.models import Role
from accounts.pages import edit_page, form_page, withdraw_with
from calibration.stations import services
from calibration.stations.forms import DeploymentForm, LastDayForm, NewStationForm, SettingsForm, StationForm
from calibration.stations.models import Deployment, Station
from calibration.stations.views.lookup import station_or_404
from campaigns.forms.setup import new_site_form


@requires(Role.TECHNICIAN)
def add_station(request: Request) -> HttpResponse:
    form = NewStationForm(request.POST or None)
    site_form = new_site_form(request.POST)
    if form.is_valid() and (not site_form.is_bound or site_form.is_valid()):
        with transaction.atomic():
            if site_form.is_bound:
                site_form.save_audited(user=request.user)
                form.cleaned_data["site"] = site_form.instance
            return redirect(services.add_station(**form.cleaned_data, user=request.user))
    return render(request, "stations/new.html", {"form": form, "site_form": site_form})


@requires(Role.TECHNICIAN)
def edit_station(request: Request, station_id: int) -> HttpResponse:
    station = station_or_404(request, station_id)
    back = station.get_absolute_url()
    return edit_page(request, StationForm, station.record, title=f"Edit {station}", back=back)


@requires(Role.ENGINEER)
def edit_settings(request: Request, station_id: int) -> HttpResponse:
    station = station_or_404(request, station_id)
    form = SettingsForm(request.POST or None, initial=station.settings.model_dump())

    def save() -> None:
        assert form.settings is not None
        services.change_settings(station=station, settings=form.settings, user=request.user)

    lead = "South of the equator, move the season by half a year. It may span the new year."
    return _form_page(request, station, form, save, title=f"Settings of {station}", lead=lead)


@requires(Role.TECHNICIAN)
def add_deployment(request: Request, station_id: int) -> HttpResponse:
    station = station_or_404(request, station_id)
    initial = {name: request.GET.get(name) for name in ("instrument", "quantity")}
    form = DeploymentForm(request.POST or None, instance=Deployment(station=station), initial=initial)
    return _form_page(
        request,
        station,
        form,
        lambda: services.add_deployment(deployment=form.instance, user=request.user),
        title=f"New deployment at {station}",
        lead="Add one for each sensor, and another whenever the logger was given a new responsivity.",
    )


@requires(Role.TECHNICIAN)
def end_deployment(request: Request, deployment_id: int) -> HttpResponse:
    deployment = get_object_or_404(Deployment, pk=deployment_id)
    form = LastDayForm(request.POST or None, initial={"last_day": deployment.ends_on})
    return _form_page(
        request,
        deployment.station,
        form,
        lambda: services.set_last_day(deployment=deployment, **form.cleaned_data, user=request.user),
        title=f"End of the {deployment}",
    )


@requires(Role.TECHNICIAN)
def withdraw_deployment(request: Request, deployment_id: int) -> HttpResponse:
    deployment = get_object_or_404(Deployment, pk=deployment_id)
    return withdraw_with(
        request,
        deployment,
        lambda reason: services.withdraw_deployment(deployment=deployment, reason=reason, user=request.user),
        consequence="This is for one that was entered wrongly; one that is over gets a last day.",
        back=deployment.station.get_absolute_url(),
    )


def _form_page(
    request: Request, station: Station, form: forms.BaseForm, save: Callable[[], object], **words: str
) -> HttpResponse:
    return form_page(request, form, save, back=station.get_absolute_url(), done="Saved.", **words)
