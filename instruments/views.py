from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.access import Request, requires
from accounts.downloads import download
from accounts.models import Role
from accounts.pages import edit_page, form_page, withdraw_page
from instruments import services
from instruments.forms import (
    DocumentForm,
    InstrumentForm,
    InstrumentModelForm,
    RegisterForm,
    ResponsivityForm,
    WrrFactorForm,
)
from instruments.models import Instrument, InstrumentDocument, InstrumentModel, Responsivity, WrrFactor
from radiometry.errors import InputError
from radiometry.rsi.models import RSI_MODELS


def _instrument(request: Request, instrument_id: int) -> Instrument:
    visible = Instrument.objects.visible_to(request.user).select_related("model", "owner")
    return get_object_or_404(visible, pk=instrument_id)


@requires(Role.TECHNICIAN)
def register(request: Request) -> HttpResponse:
    posted = request.POST or None
    form = RegisterForm(posted)
    has_value = any(
        request.POST.get(name) for name in ("value", "uncertainty_percent", "calibrated_on", "year")
    )
    described = posted if has_value or request.FILES else None
    calibration = ResponsivityForm(described, request.FILES or None, use_required_attribute=False)
    if form.is_valid() and (not calibration.is_bound or calibration.is_valid()):
        entered = form.cleaned_data
        try:
            with transaction.atomic():
                model = services.model_named(
                    name=entered["model"], kind=entered["kind"], manufacturer=entered["manufacturer"]
                )
                instrument = services.register_instrument(
                    model=model, serial=entered["serial"], owner=entered["owner"], user=request.user
                )
                if calibration.is_bound:
                    _add_responsivity(request, calibration, instrument)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, f"Registered {instrument}.")
            return redirect(instrument)
    context = {
        "form": form,
        "calibration": calibration,
        "models": InstrumentModel.objects.all(),
        "rsi_models": RSI_MODELS,
    }
    return render(request, "instruments/register.html", context)


@requires(Role.TECHNICIAN)
def edit(request: Request, instrument_id: int) -> HttpResponse:
    instrument = _instrument(request, instrument_id)
    return edit_page(
        request, InstrumentForm, instrument, title=f"Edit {instrument}", back=instrument.get_absolute_url()
    )


@requires(Role.ENGINEER)
def edit_model(request: Request, instrument_model_id: int) -> HttpResponse:
    model = get_object_or_404(InstrumentModel, pk=instrument_model_id)
    return edit_page(
        request, InstrumentModelForm, model, title=f"Edit the model {model}", back=reverse("instruments")
    )


@requires(Role.TECHNICIAN)
def add_responsivity(request: Request, instrument_id: int) -> HttpResponse:
    instrument = _instrument(request, instrument_id)
    form = ResponsivityForm(request.POST or None, request.FILES or None)
    words = {"title": f"Record a calibration of {instrument}", "back": instrument.get_absolute_url()}
    return form_page(request, form, lambda: _add_responsivity(request, form, instrument), **words)


@requires(Role.TECHNICIAN)
def add_wrr_factor(request: Request, instrument_id: int) -> HttpResponse:
    instrument = _instrument(request, instrument_id)
    form = WrrFactorForm(request.POST or None, instance=WrrFactor(instrument=instrument))
    words = {"title": f"Record a WRR factor of {instrument}", "back": instrument.get_absolute_url()}
    return form_page(
        request, form, lambda: services.add_wrr_factor(entry=form.instance, user=request.user), **words
    )


@requires(Role.ENGINEER)
def withdraw_wrr_factor(request: Request, wrr_factor_id: int) -> HttpResponse:
    entry = get_object_or_404(WrrFactor, pk=wrr_factor_id)
    return withdraw_page(request, entry, subject=entry.instrument, back=entry.instrument.get_absolute_url())


@requires(Role.TECHNICIAN)
def document(request: Request, responsivity_id: int) -> HttpResponseBase:
    entry = get_object_or_404(Responsivity, pk=responsivity_id)
    return download(entry.document.name or "", entry.document_name)


@requires(Role.TECHNICIAN)
def add_document(request: Request, instrument_id: int) -> HttpResponse:
    instrument = _instrument(request, instrument_id)
    form = DocumentForm(*((request.POST, request.FILES) if request.method == "POST" else ()))
    return form_page(
        request,
        form,
        lambda: services.add_document(instrument=instrument, user=request.user, **form.cleaned_data),
        title=f"Add a document to {instrument}",
        back=instrument.get_absolute_url(),
    )


@requires(Role.TECHNICIAN)
def download_document(request: Request, instrument_document_id: int) -> HttpResponseBase:
    entry = get_object_or_404(InstrumentDocument, pk=instrument_document_id)
    return download(entry.file.name or "", entry.name)


@requires(Role.TECHNICIAN)
def withdraw_document(request: Request, instrument_document_id: int) -> HttpResponse:
    entry = get_object_or_404(InstrumentDocument, pk=instrument_document_id)
    back = entry.instrument.get_absolute_url()
    return withdraw_page(request, entry, subject=entry.instrument, back=back, consequence="")


def _add_responsivity(request: Request, form: ResponsivityForm, instrument: Instrument) -> None:
    form.instance.instrument = instrument
    services.add_responsivity(entry=form.instance, user=request.user, document=form.cleaned_data["upload"])
