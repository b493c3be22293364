"""From a result to its certificate: submit, then approve or return, singly or for a campaign."""

import io
from collections import Counter
from dataclasses import dataclass

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from accounts.access import Request, requires
from accounts.downloads import attachment
from accounts.models import Lab, Role
from calibration.certificates import issuing, services, traceability
from calibration.certificates.forms import CommentForm, SubmitForm
from calibration.certificates.models import Certificate, Submission, SubmissionState
from calibration.certificates.obstacles import is_describable, obstacles
from calibration.certificates.references import ReferenceRecords
from calibration.certificates.values import stated_values
from calibration.models import Result, Run
from campaigns.models import Campaign
from campaigns.views.lookup import campaign_or_404
from radiometry.errors import InputError


@dataclass(frozen=True)
class Row:
    """A current result of a campaign, and how far it has come."""

    result: Result
    submission: Submission | None  # the last
    certificate: Certificate | None  # that stands for its instrument and method
    obstacles: list[str]

    @property
    def is_waiting(self) -> bool:
        return self.submission is not None and self.submission.state == SubmissionState.WAITING

    @property
    def is_certified(self) -> bool:
        return self.certificate is not None and self.certificate.result_id == self.result.pk

    @property
    def is_ready(self) -> bool:
        """Whether it can be submitted as it is. Superseding needs a reason, and so its own page."""
        return not (self.obstacles or self.is_waiting or self.certificate)


def _result(result_id: int) -> Result:
    return get_object_or_404(
        Result.objects.select_related("run__campaign__site", "instrument__model"), pk=result_id
    )


def _current_results(campaign: Campaign) -> list[Result]:
    current = Result.objects.current().filter(run__campaign=campaign)
    results = list(
        current.select_related("instrument__model", "instrument__owner").order_by("instrument", "pk")
    )
    runs = Run.objects.in_bulk({result.run_id for result in results})  # shared, so each is parsed once
    for result in results:
        result.run = runs[result.run_id]
        result.run.campaign = campaign
    return results


def _waiting(campaign: Campaign) -> QuerySet[Submission]:
    return Submission.objects.filter(result__run__campaign=campaign, state=SubmissionState.WAITING)


def _address(request: Request) -> str:
    return request.build_absolute_uri("/")


@requires(Role.TECHNICIAN)
def campaign_certificates(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    approval = campaign.approvals.first()
    if "HX-Request" in request.headers:
        if approval and approval.is_pending:
            return render(request, "certificates/progress.html", {"campaign": campaign, "approval": approval})
        return HttpResponseClientRefresh()
    results, certificates = _current_results(campaign), list(campaign.certificates.brief())
    submissions = Submission.objects.filter(result__run__campaign=campaign).select_related(
        "submitted_by", "decided_by"
    )
    last = {each.result_id: each for each in submissions.order_by("pk")}
    standing = {(each.instrument_id, each.method): each for each in certificates if each.status == "issued"}
    reasons = obstacles(campaign, results)
    rows = [
        Row(r, last.get(r.pk), standing.get((r.instrument_id, r.run.method)), reasons[r.pk]) for r in results
    ]
    shown = [(r, stated_values(r.result, compared=False)) for r in rows if r.is_waiting or not r.is_certified]
    counts = Counter(reason for row, _ in shown for reason in row.obstacles)
    context = {
        "campaign": campaign,
        "step": "certificates",
        "waiting": [(row, values) for row, values in shown if row.is_waiting],
        "unsubmitted": [(row, values) for row, values in shown if not row.is_waiting],
        "common_obstacles": [reason for reason, count in counts.items() if count == len(shown) > 1],
        "has_ready": any(row.is_ready for row in rows),
        "certificates": certificates,
        "approval": approval,
        "is_unfinished": approval and approval.submissions.filter(state=SubmissionState.WAITING).exists(),
    }
    return render(request, "certificates/campaign.html", context)


@requires(Role.ENGINEER)
@require_POST
def submit_many(request: Request, campaign_id: int) -> HttpResponse:
    campaign, ticked = campaign_or_404(request, campaign_id), request.POST.getlist("result")
    results = [result for result in _current_results(campaign) if str(result.pk) in ticked]
    try:
        if not results:
            raise InputError("Tick the results to submit.")
        refusals = services.submit_all(campaign=campaign, results=results, user=request.user)
    except InputError as error:
        refusals, results = [str(error)], []
    if (count := len(results) - len(refusals)) > 0:
        messages.success(request, f"Submitted {count} result{pluralize(count)} for approval.")
    for refusal in refusals:
        messages.error(request, refusal)
    return redirect("campaign-certificates", campaign.pk)


def _ticked_submissions(request: Request, campaign: Campaign) -> list[Submission]:
    """Only those that the approver saw: one that came in meanwhile is left waiting."""
    ticked = request.POST.getlist("submission")
    if chosen := [submission for submission in _waiting(campaign) if str(submission.pk) in ticked]:
        return chosen
    raise InputError("Tick at least one result that is waiting for approval.")


def _comment(request: Request) -> str:
    form = CommentForm(request.POST)
    if not form.is_valid():
        raise InputError(str(form.errors["comment"][0]))
    return str(form.cleaned_data["comment"])


@requires(Role.APPROVER)
@require_POST
def approve_many(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    try:
        chosen = _ticked_submissions(request, campaign)
        services.approve_all(
            campaign=campaign, submissions=chosen, user=request.user, address=_address(request)
        )
    except InputError as error:
        messages.error(request, str(error))
    return redirect("campaign-certificates", campaign.pk)


@requires(Role.APPROVER)
@require_POST
def return_many(request: Request, campaign_id: int) -> HttpResponse:
    campaign = campaign_or_404(request, campaign_id)
    try:
        chosen = _ticked_submissions(request, campaign)
        services.return_submissions(submissions=chosen, user=request.user, comment=_comment(request))
        messages.success(request, f"Returned {len(chosen)} result{pluralize(len(chosen))}.")
    except InputError as error:
        messages.error(request, str(error))
    return redirect("campaign-certificates", campaign.pk)


@requires(Role.TECHNICIAN)
def certify(request: Request, result_id: int) -> HttpResponse:
    result = _result(result_id)
    same = {"result__instrument": result.instrument_id, "result__run__campaign": result.run.campaign_id}
    initial: dict[str, object] = {}
    # What the customer asked for carries over to a second attempt and to a replacement.
    if last := Submission.objects.filter(**same, result__run__method=result.run.method).first():
        initial = {"remarks": last.remarks, "recalibration_due": last.recalibration_due}
        if last.state == SubmissionState.RETURNED:
            initial["replacement_reason"] = last.replacement_reason
    return _certify_page(request, result, SubmitForm(result=result, initial=initial))


@requires(Role.ENGINEER)
@require_POST
def submit(request: Request, result_id: int) -> HttpResponse:
    result = _result(result_id)
    form = SubmitForm(request.POST, result=result)
    if form.is_valid():
        try:
            submission = services.submit(result=result, user=request.user, **form.cleaned_data)
        except InputError as error:
            messages.error(request, f"Not submitted. {error}")
        else:
            messages.success(request, f"Submitted {result.instrument} for approval.")
            return redirect(submission)
    return _certify_page(request, result, form)


def _certify_page(request: Request, result: Result, form: SubmitForm) -> HttpResponse:
    campaign, lab = result.run.campaign, Lab.current()
    submissions = list(result.submissions.select_related("submitted_by", "decided_by"))
    waiting = next((each for each in submissions if each.state == SubmissionState.WAITING), None)
    has_value = result.data.status == "ok"
    context = {
        "campaign": campaign,
        "step": "certificates",
        "result": result,
        "form": form,
        "obstacles": obstacles(campaign, [result])[result.pk],
        "values": stated_values(result),
        "chain": traceability.chain(ReferenceRecords([result]).links(result)) if has_value else [],
        "submissions": submissions,
        "waiting": waiting,
        "is_own": waiting and issuing.is_own(waiting, request.user, lab),
        "standing": services.replaceable(result).filter(method=result.run.method).first(),
    }
    return render(request, "certificates/certify.html", context)


@requires(Role.TECHNICIAN)
def draft(request: Request, result_id: int) -> HttpResponseBase:
    result = _result(result_id)
    if not is_describable(result.data):
        messages.error(request, "A draft needs a value with a complete uncertainty budget.")
        return redirect("result-certify", result.pk)
    waiting = result.submissions.filter(state=SubmissionState.WAITING).first()
    pdf = issuing.draft_pdf(waiting or Submission(result=result, submitted_by=request.user))
    return attachment(io.BytesIO(pdf), f"draft-{result.pk}.pdf", "application/pdf")


@requires(Role.APPROVER)
@require_POST
def approve(request: Request, submission_id: int) -> HttpResponse:
    submission = get_object_or_404(Submission, pk=submission_id)
    try:
        certificate = issuing.issue(submission=submission, user=request.user, address=_address(request))
    except InputError as error:
        messages.error(request, f"Not issued. {error}")
        return redirect(submission)
    messages.success(request, f"Issued {certificate}.")
    return redirect(certificate)


@requires(Role.APPROVER)
@require_POST
def return_one(request: Request, submission_id: int) -> HttpResponse:
    submission = get_object_or_404(Submission, pk=submission_id)
    try:
        services.return_submissions(submissions=[submission], user=request.user, comment=_comment(request))
        messages.success(request, f"Returned {submission}.")
    except InputError as error:
        messages.error(request, str(error))
    return redirect(submission)
