"""Issued certificates: the list that is also a partner's portal, each one's page, and its files."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from accounts.access import Request, public, requires
from accounts.downloads import download
from accounts.editing import ReasonForm
from accounts.models import Role
from calibration.certificates import services, traceability
from calibration.certificates.bundle import audit_bundle
from calibration.certificates.documents import wording
from calibration.certificates.forms import SearchForm
from calibration.certificates.models import Certificate, CertificateStatus, Submission, SubmissionState
from calibration.models import Result
from instruments.models import Instrument
from radiometry.errors import InputError

_PAGE_SIZE = 50


def _certificate(request: Request, certificate_id: int) -> Certificate:
    return get_object_or_404(Certificate.objects.visible_to(request.user), pk=certificate_id)


@requires(Role.PARTNER)
def certificate_list(request: Request) -> HttpResponse:
    certificates, form = Certificate.objects.visible_to(request.user).brief(), SearchForm(request.GET)
    is_valid = form.is_valid()
    query, status = form.cleaned_data.get("q", ""), form.cleaned_data.get("status", "")
    for word in query.split()[:10]:
        instrument = Q(serial__icontains=word) | Q(model__icontains=word)
        certificates = certificates.filter(
            instrument | Q(number__icontains=word) | Q(customer_name__icontains=word)
        )
    if status:
        certificates = certificates.filter(status=status)
    waiting = Submission.objects.filter(state=SubmissionState.WAITING).order_by("pk")
    waiting = waiting.select_related(
        "submitted_by", "result__instrument__model", "result__run__campaign__site"
    )
    context = {
        "page": Paginator(certificates if is_valid else certificates.none(), _PAGE_SIZE).get_page(
            request.GET.get("page")
        ),
        "query": query,
        "status": status,
        "is_filtered": bool(query or status or not is_valid),
        "statuses": CertificateStatus.choices,
        "waiting": waiting.defer("result__document", "result__run__inputs")
        if request.user.is_lab_staff
        else [],
    }
    return render(request, "certificates/list.html", context)


@requires(Role.PARTNER)
def certificate_detail(request: Request, certificate_id: int) -> HttpResponse:
    certificate = _certificate(request, certificate_id)
    content, newer = certificate.content, certificate.superseded_by
    older = Certificate.objects.visible_to(request.user).brief().filter(superseded_by=certificate).first()
    context = {
        "certificate": certificate,
        "content": content,
        "place": wording.place_text(content.site),
        "dates": wording.dates_text(content.measurement),
        "corrections": wording.correction_texts(content.application),
        "newer": newer if newer and newer.is_visible_to(request.user) else None,
        "older": older,
        "chain": traceability.printed_chain(content.references),
    }
    if request.user.is_lab_staff:
        chain = traceability.chain_of(certificate)
        links = [each.link for node in chain for each in node.with_all_above() if each.link]
        same = {"instrument": certificate.instrument_id, "run__campaign": certificate.campaign_id}
        context |= {
            "chain": chain,
            "is_undermined": any(link.is_withdrawn or link.is_superseded for link in links),
            "newest_result": Result.objects.current().filter(**same, run__method=certificate.method).first(),
        }
    return render(request, "certificates/detail.html", context)


@requires(Role.PARTNER)
def pdf(request: Request, certificate_id: int) -> HttpResponseBase:
    certificate = _certificate(request, certificate_id)
    return download(str(certificate.pdf.name), f"{certificate.number}.pdf", "application/pdf")


@requires(Role.PARTNER)
def dcc(request: Request, certificate_id: int) -> HttpResponseBase:
    certificate = _certificate(request, certificate_id)
    return download(str(certificate.dcc.name), f"{certificate.number}.xml", "application/xml")


@requires(Role.PARTNER)
def as_json(request: Request, certificate_id: int) -> HttpResponse:
    certificate = _certificate(request, certificate_id)
    headers = _saved_as(f"{certificate.number}.json")
    return HttpResponse(certificate.document, content_type="application/json", headers=headers)


@requires(Role.TECHNICIAN)
def bundle(request: Request, certificate_id: int) -> HttpResponseBase:
    certificate = _certificate(request, certificate_id)
    try:
        pieces = audit_bundle(certificate)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(certificate)
    headers = _saved_as(f"{certificate.number}-audit.zip")
    return StreamingHttpResponse(filter(None, pieces), content_type="application/zip", headers=headers)


@requires(Role.APPROVER)
def withdraw(request: Request, certificate_id: int) -> HttpResponse:
    certificate = _certificate(request, certificate_id)
    form = ReasonForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            services.withdraw(certificate=certificate, user=request.user, reason=form.cleaned_data["reason"])
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, f"Withdrew {certificate}.")
            return redirect(certificate)
    lead = "This is final. It stays readable, the customer sees the reason, and its value leaves the history."
    if standing := [
        d for d in traceability.dependents(Q(rests_on=certificate)) if d.certificate.status == "issued"
    ]:
        lead += f" These rest on it: {', '.join(each.certificate.number for each in standing)}."
    context = {"form": form, "title": f"Withdraw {certificate}", "lead": lead, "submit": "Withdraw"}
    return render(request, "form_page.html", context | {"back": certificate.get_absolute_url()})


@requires(Role.TECHNICIAN)
def dependents(request: Request, instrument_id: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument.objects.select_related("model"), pk=instrument_id)
    entries = {f"responsivity-{each.pk}": each for each in instrument.responsivities.all()} | {
        f"wrr_factor-{each.pk}": each for each in instrument.wrr_factors.all()
    }
    chosen = request.GET.get("calibration", "")
    start = Q(**{chosen.split("-")[0]: entries[chosen]}) if chosen in entries else Q(instrument=instrument)
    context = {
        "instrument": instrument,
        "entries": entries,
        "chosen": chosen,
        "dependents": traceability.dependents(start),
    }
    return render(request, "certificates/dependents.html", context)


@public
@require_safe
def verify(request: HttpRequest, code: str) -> HttpResponse:
    certificate = get_object_or_404(Certificate.objects.brief(), verification_code=code)
    response = render(request, "certificates/verify.html", {"certificate": certificate})
    response.headers["X-Robots-Tag"] = "noindex"
    return response


def _saved_as(file_name: str) -> dict[str, str]:
    return {"Content-Disposition": str(content_disposition_header(True, file_name))}
