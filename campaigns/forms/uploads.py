import csv
from typing import Any, Self

from django import forms

from campaigns.models import Campaign, Logger
from radiometry.readers.table import ColumnKey


class LoggerChoiceForm(forms.Form):
    logger = forms.ModelChoiceField(Logger.objects.none(), empty_label="Choose…")

    def __init__(self, data: Any, *, campaign: Campaign, required: bool = True, **more: Any) -> None:
        super().__init__(data, **more)
        field: Any = self.fields["logger"]
        field.queryset, field.required = campaign.file_loggers(), required
        if not required:
            field.empty_label = "Recognise it from each file"


class ReadOptionsForm(forms.Form):
    """Its fields are those of ReadOptions."""

    day_first = forms.TypedChoiceField(
        label="Order in a date such as 03/04/2025",
        choices=[
            ("", "As the file shows"),
            ("True", "Day first: 3 April"),
            ("False", "Month first: March 4"),
        ],
        coerce=lambda text: text == "True",
        empty_value=None,
        required=False,
    )
    decimal = forms.ChoiceField(
        label="Decimal mark",
        choices=[("", "As the file shows"), (".", "Point: 1.5"), (",", "Comma: 1,5")],
        required=False,
    )
    time_columns = forms.CharField(
        required=False,
        max_length=500,
        help_text="Names or numbers, with commas: a stamp; date and time; or year, day of year, hhmm.",
    )
    sheet = forms.CharField(required=False, max_length=200, strip=False, help_text="Of a workbook, by name.")
    array_id = forms.IntegerField(
        required=False,
        min_value=0,
        max_value=10**6,
        help_text="Of a Campbell file that holds several arrays.",
    )
    encoding = forms.CharField(
        required=False, max_length=40, help_text="Only if names come out garbled. Such as cp1250."
    )

    def __init__(self, data: Any, *, options: dict[str, Any], **more: Any) -> None:
        keys = [f'"{key}"' if "," in str(key) else str(key) for key in options.get("time_columns", [])]
        super().__init__(data, initial=options | {"time_columns": ", ".join(keys)}, **more)

    def asking(self, option: str) -> Self:
        """For the question that the file left open, which must be answered."""
        field = self.fields[option]
        field.required = True
        if isinstance(field, forms.ChoiceField):
            field.choices = [("", "Choose…"), *list(field.choices)[1:]]  # type: ignore[arg-type]
        return self

    def clean_time_columns(self) -> list[ColumnKey]:
        cells = next(csv.reader([" ".join(self.cleaned_data["time_columns"].split())], skipinitialspace=True))
        return [int(key) if key.isdecimal() else key for cell in cells if (key := cell.strip())]

    def options(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value not in (None, "", [])}
