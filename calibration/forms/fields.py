"""Form fields drawn from the JSON Schema of the science's own classes."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from django import forms
from pydantic import BaseModel, ValidationError

from accounts.editing import DateInput
from radiometry.thermopile.records import STATED_VALUE_TITLES

Model = TypeVar("Model", bound=BaseModel)
Schema = Mapping[str, Any]

_TITLES = {str(name): title for name, title in STATED_VALUE_TITLES.items()}
_FIELDS: dict[str, Callable[..., forms.Field]] = {
    "boolean": lambda schema, **options: forms.BooleanField(**{**options, "required": False}),
    "date": lambda schema, **options: forms.DateField(widget=DateInput, **options),
    "string": lambda schema, **options: forms.CharField(max_length=schema.get("maxLength", 200), **options),
    "integer": lambda schema, **options: forms.IntegerField(**_limits(schema), **options),
    "number": lambda schema, **options: forms.FloatField(**_limits(schema), **options),
}


def in_words(value: object) -> str:
    """A setting's value as a form or a page shows it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.12g}"
    return "none" if value in (None, "") else _TITLES.get(str(value), str(value))


def field_for(schema: Schema, title: str, unit: str, **options: Any) -> forms.Field:
    """What has no plain field, such as a list, is entered as JSON."""
    schema = next((option for option in schema.get("anyOf", []) if option.get("type") != "null"), schema)
    options["label"] = f"{title} ({unit})" if unit else title
    if "enum" in schema:
        choices = [(value, in_words(value).replace("_", " ")) for value in schema["enum"]]
        return forms.ChoiceField(choices=choices if options["required"] else [("", "–"), *choices], **options)
    build = _FIELDS.get(schema.get("format") or schema.get("type", ""))
    return build(schema, **options) if build else forms.JSONField(**options)


def checked(form: forms.Form, model: type[Model], values: Mapping[str, Any]) -> Model | None:
    """The class has the last word. Its findings are shown at their fields."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        for finding in error.errors():
            name = next((str(part) for part in finding["loc"][:1] if part in form.fields), None)
            form.add_error(name, str(finding.get("ctx", {}).get("error") or f"{finding['msg']}."))
    return None


def _limits(schema: Schema) -> dict[str, Any]:
    return {"min_value": schema.get("minimum"), "max_value": schema.get("maximum")}
