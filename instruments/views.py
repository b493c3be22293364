from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Q
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from accounts import audit
from accounts.access import Request, requires
from accounts.downloads import download
from accounts.editing import edit_page, withdraw_page
from accounts.models import Role
from instruments import history, services
from instruments.forms import (
    InstrumentForm,
    InstrumentModelForm,
    RegisterForm,
    ResponsivityForm,
    WrrFactorForm,
)
from instruments.models import KINDS, Instrument, InstrumentModel, Responsivity, WrrFactor
from radiometry.errors import InputError


def _instrument(request: Request, instrument_id: int) -> Instrument:
    visible = Instrument.objects.visible_to(request.user).select_related("model", "owner")
    return get_object_or_404(visible, pk=instrument_id)


@requires(Role.PARTNER)
def instrument_list(request: Request) -> HttpResponse:
    instruments = Instrument.objects.visible_to(request.user).select_related("model", "owner")
    query, kind = (request.GET.get(name, "").replace("\0", "") for name in ("q", "kind"))
    for word in query.split()[:10]:
        names = Q(model__name__icontains=word) | Q(model__manufacturer__icontains=word)
        instruments = instruments.filter(names | Q(serial__icontains=word) | Q(owner__name__icontains=word))
    if kind:
        instruments = instruments.filter(model__kind=kind)
    page = Paginator(instruments.prefetch_related("responsivities"), 50).get_page(request.GET.get("page"))
    now = timezone.now()
    rows = [(instrument, history.in_force(instrument.responsivities.all(), now)) for instrument in page]
    context = {"page": page, "rows": rows, "query": query, "kind": kind, "kinds": KINDS}
    return render(request, "instruments/list.html", context)


@requires(Role.PARTNER)
def instrument_detail(request: Request, instrument_id: int) -> HttpResponse:
    instrument = _instrument(request, instrument_id)
    responsivities, factors = list(instrument.responsivities.all()), list(instrument.wrr_factors.all())
    now = timezone.now()
    context = {
        "instrument": instrument,
        "responsivities": [
            e for e in reversed(responsivities) if request.user.is_lab_staff or not e.withdrawn_at
        ],
        "current": history.in_force(responsivities, now),
        "factors": factors[::-1],
        "current_factor": history.in_force(factors, now),
        "audit": audit.records_of(instrument)[:50],
    }
    return render(request, "instruments/detail.html", context)


@requires(Role.TECHNICIAN)
def register(request: Request) -> HttpResponse:
    posted = request.POST or None
    form = RegisterForm(posted)
    has_value = any(request.POST.get(name) for name in ("value", "uncertainty_percent", "calibrated_on"))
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
    context = {"form": form, "calibration": calibration, "models": InstrumentModel.objects.all()}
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
    if form.is_valid():
        try:
            _add_responsivity(request, form, instrument)
            return redirect(instrument)
        except InputError as error:
            form.add_error(None, str(error))
    context = {
        "form": form,
        "title": f"Record a calibration of {instrument}",
        "back": instrument.get_absolute_url(),
    }
    return render(request, "form_page.html", context)


@requires(Role.TECHNICIAN)
def add_wrr_factor(request: Request, instrument_id: int) -> HttpResponse:
    instrument = _instrument(request, instrument_id)
    form = WrrFactorForm(request.POST or None, instance=WrrFactor(instrument=instrument))
    if form.is_valid():
        services.add_wrr_factor(entry=form.instance, user=request.user)
        return redirect(instrument)
    context = {
        "form": form,
        "title": f"Record a WRR factor of {instrument}",
        "back": instrument.get_absolute_url(),
    }
    return render(request, "form_page.html", context)


@requires(Role.ENGINEER)
def withdraw_responsivity(request: Request, responsivity_id: int) -> HttpResponse:
    entry = get_object_or_404(Responsivity, pk=responsivity_id)
    return withdraw_page(request, entry, subject=entry.instrument, back=entry.instrument.get_absolute_url())


@requires(Role.ENGINEER)
def withdraw_wrr_factor(request: Request, wrr_factor_id: int) -> HttpResponse:
    entry = get_object_or_404(WrrFactor, pk=wrr_factor_id)
    return withdraw_page(request, entry, subject=entry.instrument, back=entry.instrument.get_absolute_url())


@requires(Role.TECHNICIAN)
def document(request: Request, responsivity_id: int) -> HttpResponseBase:
    entry = get_object_or_404(Responsivity, pk=responsivity_id)
    return download(entry.document.name or "", entry.document_name)


def _add_responsivity(request: Request, form: ResponsivityForm, instrument: Instrument) -> None:
    form.instance.instrument = instrument
    services.add_responsivity(entry=form.instance, user=request.user, document=form.cleaned_data["upload"])
