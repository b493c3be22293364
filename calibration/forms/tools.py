"""The form of a calculator, drawn from the classes of its entries."""

from typing import Any

from django import forms
from django.http import QueryDict

from calibration.forms.fields import Model, checked, field_for, in_words
from radiometry.uncertainty.calculators import Entries


class EntriesForm(forms.Form):
    """Always bound: what the query string leaves out comes from the examples."""

    def __init__(self, query: QueryDict, *examples: Entries) -> None:
        values: dict[str, Any] = {}
        fields = {}
        for example in examples:
            schema = example.model_json_schema()
            for name, value in example:
                entry = schema["properties"][name]
                entry = schema.get("$defs", {}).get(entry.get("$ref", "").rpartition("/")[2], {}) | entry
                title = type(example).model_fields[name].title
                fields[name] = field_for(entry, str(title), entry["unit"], required=True)
                values[name] = query.get(name, in_words(value))
        super().__init__(values)
        self.fields.update(fields)

    def entries(self, model: type[Model]) -> Model | None:
        """None where something is wrong; the form then says what."""
        if any(name in self.errors for name in model.model_fields):
            return None
        return checked(self, model, {name: self.cleaned_data[name] for name in model.model_fields})

    def problems(self) -> list[str]:
        named = [f"{field.label}: {error}" for field in self for error in field.errors]
        return [*named, *map(str, self.non_field_errors())]
