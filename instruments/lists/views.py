import secrets
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django import forms
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize

from accounts.access import Request, requires
from accounts.models import Role
from accounts.spreadsheets import table_download
from instruments.lists import services
from instruments.lists.columns import HEADINGS
from instruments.lists.reading import read_list
from radiometry import readers
from radiometry.errors import InputError
from radiometry.readers import limits

_WAITING = "instrument_list"  # the session's key for the cells between the dry run and the import
_ROWS_SHOWN = 300
_ORDERS = {"day": True, "month": False}


class ListForm(forms.Form):
    file = forms.FileField(label="CSV or xlsx file")


@requires(Role.TECHNICIAN)
def import_list(request: Request) -> HttpResponse:
    """An upload leads to a dry run, and only its confirmation stores anything."""
    waiting = request.session.get(_WAITING, {})
    goes_on = bool(waiting) and request.POST.get("upload") == waiting["id"]
    form = ListForm(*((request.POST, request.FILES) if request.method == "POST" and not goes_on else ()))
    context: dict[str, Any] = {"form": form, "headings": [spellings[0] for spellings in HEADINGS.values()]}
    try:
        if form.is_valid():
            upload = form.cleaned_data["file"]
            waiting = {"id": secrets.token_hex(8), "name": upload.name, "cells": _cells(upload)}
            request.session[_WAITING] = waiting
        elif not goes_on:
            return render(request, "instruments/import.html", context)
        order = request.POST.get("order", "")
        context |= {"upload": waiting["id"], "name": waiting["name"], "order": order}
        rows, ignored = read_list(waiting["cells"], _ORDERS.get(order))
        if goes_on and "confirm" in request.POST:
            messages.success(
                request, f"Imported {_summary(services.import_list(rows=rows, user=request.user))}."
            )
            del request.session[_WAITING]
            return redirect("instruments")
        steps = services.plan_import(rows)
        faulty = [step for step in steps if step.row.errors]
        context |= {"steps": (faulty or steps)[:_ROWS_SHOWN], "row_count": len(steps), "faulty": len(faulty)}
        context |= {"ignored": ignored, "summary": _summary(steps)}
    except InputError as error:
        asks_order = isinstance(error, readers.AmbiguousFileError) and error.option == "day_first"
        context |= {"asks_order": asks_order, "error": str(error)}
    return render(request, "instruments/import.html", context)


@requires(Role.TECHNICIAN)
def export_list(request: Request, extension: str) -> HttpResponseBase:
    return table_download(services.export_rows(), "instruments", extension)


def _cells(upload: UploadedFile) -> list[tuple[int, list[str]]]:
    if (upload.size or 0) > limits.MAX_LIST_BYTES:
        raise InputError(
            f"{upload.name} is over the limit of {limits.size_text(limits.MAX_LIST_BYTES)}. Split it."
        )
    with TemporaryDirectory() as folder:
        path = Path(folder, "list")
        path.write_bytes(upload.read())
        return readers.read_rows(path, name=upload.name)


def _summary(steps: list[services.Step]) -> str:
    instruments, entries = sum(s.adds_instrument for s in steps), sum(s.adds_calibration for s in steps)
    return (
        f"{instruments} new instrument{pluralize(instruments)} and {entries} calibration{pluralize(entries)}"
    )
