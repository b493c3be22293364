from collections.abc import Callable

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.access import Request
from accounts.editing import ReasonForm
from accounts.models import Entry
from radiometry.errors import InputError


def withdraw_with(
    request: Request, entry: Entry, withdraw: Callable[[str], None], *, consequence: str, back: str
) -> HttpResponse:
    """Asks for the reason, for a record whose withdrawal does more than mark it."""
    form = ReasonForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            withdraw(form.cleaned_data["reason"])
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, f"Withdrew the {entry}.")
            return redirect(back)
    lead = f"It stays on file, marked as withdrawn. {consequence}"
    context = {
        "form": form,
        "title": f"Withdraw the {entry}",
        "lead": lead,
        "back": back,
        "submit": "Withdraw",
    }
    return render(request, "form_page.html", context)
