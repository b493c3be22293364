"""The pages that consist of one form."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Model
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts import audit
from accounts.access import Request
from accounts.editing import EditForm, ReasonForm
from accounts.models import Editable, Entry
from radiometry.errors import InputError

_OUTDATES_RESULTS = "Results that rest on it will show as out of date."


def form_page(
    request: Request,
    form: forms.BaseForm,
    save: Callable[[], object],
    *,
    title: str,
    back: str,
    lead: str = "",
    submit: str = "Save",
    done: str = "",
) -> HttpResponse:
    """A valid form is saved and leads back, with the message `done`. A refusal shows on the form."""
    if form.is_valid():
        try:
            save()
        except InputError as error:
            form.add_error(None, str(error))
        if not form.errors:
            if done:
                messages.success(request, done)
            return redirect(back)
    context = {"form": form, "title": title, "lead": lead, "submit": submit, "back": back}
    return render(request, "form_page.html", context)


def edit_page(
    request: Request,
    form_class: type[EditForm],
    instance: Editable,
    *,
    title: str,
    back: str,
    subject: Model | None = None,
) -> HttpResponse:
    form = form_class(request.POST if request.method == "POST" else None, instance=instance)

    def save() -> None:
        if form.save_audited(user=request.user, subject=subject):
            messages.success(request, f"Saved {instance}.")

    return form_page(request, form, save, title=title, back=back)


def reason_page(request: Request, act: Callable[[str], object], **words: Any) -> HttpResponse:
    """Asks for a reason, then acts on it. `words` are those of `form_page`."""
    form = ReasonForm(request.POST if request.method == "POST" else None)
    return form_page(request, form, lambda: act(form.cleaned_data["reason"]), **words)


def withdraw_with(
    request: Request,
    entry: Entry,
    withdraw: Callable[[str], object],
    *,
    back: str,
    consequence: str = _OUTDATES_RESULTS,
) -> HttpResponse:
    """For an entry that a service withdraws, given the reason."""
    lead = f"It stays on file, marked as withdrawn. {consequence}".strip()
    words = {"title": f"Withdraw the {entry}", "submit": "Withdraw", "done": f"Withdrew the {entry}."}
    return reason_page(request, withdraw, lead=lead, back=back, **words)


def withdraw_page(
    request: Request, entry: Entry, *, subject: Model, back: str, consequence: str = _OUTDATES_RESULTS
) -> HttpResponse:
    """For an entry that is only marked as withdrawn."""
    return withdraw_with(
        request,
        entry,
        lambda reason: audit.withdraw_entry(entry=entry, subject=subject, user=request.user, reason=reason),
        back=back,
        consequence=consequence,
    )
