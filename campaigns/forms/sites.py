from itertools import zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django import forms
from django.core.files import File

from accounts.editing import ManyFilesInput
from campaigns.models import CheckState, Site
from campaigns.services import site_files, site_horizon
from campaigns.services.site_checklist import ITEMS
from campaigns.services.uploads import shown_name
from radiometry.errors import InputError
from radiometry.readers.encoding import decode_text
from radiometry.readers.lists import read_rows

MOST_TABLE_ROWS = 72  # a longer profile is edited as a list
_SPARE_ROWS, _LEAST_ROWS = 4, 8
_LARGEST_LIST_BYTES = 10**6


class _FilesField(forms.FileField):
    def clean(self, data: list[File], initial: Any = None) -> list[File]:
        return data or []  # the service checks them


class SiteFilesForm(forms.Form):
    uploads = _FilesField(
        label="Files",
        widget=ManyFilesInput,
        help_text=f"Up to {site_files.MOST_FILES}. JPEG, PNG and WebP are shown as photos.",
    )
    caption = forms.CharField(max_length=200, required=False, help_text="Such as the direction of view.")


class ChecklistForm(forms.Form):
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        choices = [("", "Not checked now"), *CheckState.choices]
        for key, item in ITEMS.items():
            self.fields[key] = forms.ChoiceField(label=item.title, choices=choices, required=False)
            note = forms.TextInput({"placeholder": "Note", "aria-label": f"Note on {item.title.lower()}"})
            self.fields[f"{key}_note"] = forms.CharField(max_length=1000, required=False, widget=note)

    def clean(self) -> None:
        for key in ITEMS:
            if self.cleaned_data.get(f"{key}_note") and self.cleaned_data.get(key) == "":
                self.add_error(key, "Choose the state that the note goes with.")

    def findings(self) -> dict[str, tuple[str, str]]:
        data = self.cleaned_data
        return {key: (data[key], data[f"{key}_note"]) for key in ITEMS if data[key]}


class HorizonForm(forms.Form):
    """A file comes before a pasted list, and that before the table."""

    points = forms.CharField(
        label="Paste a list",
        required=False,
        max_length=200_000,
        widget=forms.Textarea,
        help_text="One point to a line: azimuth, then elevation.",
    )
    file = forms.FileField(label="Or upload one", required=False, help_text="Text, CSV or a workbook.")
    seen_revision = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, site: Site, data: Any, files: Any) -> None:
        points = [(f"{azimuth:.12g}", f"{elevation:.12g}") for azimuth, elevation in site.horizon]
        self.has_table = len(points) <= MOST_TABLE_ROWS
        listed = "" if self.has_table else "\n".join(map(" ".join, points))
        super().__init__(data, files, initial={"seen_revision": site.revision, "points": listed})
        if self.is_bound:
            columns = (data.getlist(name) for name in ("azimuth", "elevation"))
            points = list(zip_longest(*columns, fillvalue=""))
        filled = [point for point in points if any(point)]
        self.table = points + [("", "")] * (max(len(filled) + _SPARE_ROWS, _LEAST_ROWS) - len(points))

    def profile(self) -> site_horizon.Profile:
        if upload := self.cleaned_data["file"]:
            rows = _rows_of_file(upload)
        elif text := self.cleaned_data["points"]:
            rows = site_horizon.rows_of_text(text)
        else:
            rows = enumerate(self.table, 1)
        profile = site_horizon.profile_of(rows)
        if not profile and (upload or self.cleaned_data["points"]):
            raise InputError("The list holds no points. Give two numbers to a line: azimuth and elevation.")
        return profile


def _rows_of_file(upload: File) -> site_horizon.Rows:
    name = shown_name(upload.name or "")
    if upload.size > _LARGEST_LIST_BYTES:
        raise InputError(f"{name} is larger than 1 MB, too large for a horizon. Choose the list of points.")
    content = upload.read()
    if not name.lower().endswith((".xlsx", ".xls", ".ods")):
        return site_horizon.rows_of_text(decode_text(content))
    with TemporaryDirectory() as folder:
        (path := Path(folder, "horizon")).write_bytes(content)
        return read_rows(path, name=name)
