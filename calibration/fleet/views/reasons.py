"""The page that asks for a reason, and then acts on it."""

from collections.abc import Callable

from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.access import Request
from accounts.editing import ReasonForm
from radiometry.errors import InputError


def reason_page(
    request: Request, act: Callable[[str], object], *, title: str, lead: str, submit: str, back: str
) -> HttpResponse:
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        try:
            act(form.cleaned_data["reason"])
            return redirect(back)
        except InputError as error:
            form.add_error(None, str(error))
    context = {"form": form, "title": title, "lead": lead, "submit": submit, "back": back}
    return render(request, "form_page.html", context)
