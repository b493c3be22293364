"""Pydantic's findings, in words that name the place and the nearest valid spelling."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from radiometry.errors import InputError, suggest

Model = TypeVar("Model", bound=BaseModel)
_MOST_FINDINGS = 5
_PAIR = "must be a pair in [brackets]"
_EXPECTED = {
    "string_type": "must be text in quotes",
    "float_type": "must be a number without quotes",
    "int_type": "must be a whole number without quotes",
    "bool_type": "must be true or false, without quotes",
    "dict_type": "must be a table, such as { name = 1 }",
    "tuple_type": _PAIR,
    "list_type": "must be a list in [brackets]",
    "too_short": "must not be empty",
    "string_too_short": "must not be empty",
    "model_type": "must be a table",
    "timezone_aware": "must carry its UTC offset, as in 2025-06-03T09:14:00+01:00",
}


def validated(model: type[Model], data: Mapping[str, Any], place: str = "") -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        # A misspelt key is also reported as a missing one, so it goes first.
        findings = sorted(error.errors(), key=lambda finding: finding["type"] != "extra_forbidden")
        sentences = [_describe(model, finding, place) for finding in findings[:_MOST_FINDINGS]]
        raise InputError(" ".join(dict.fromkeys(sentences))) from None


def _describe(model: type[BaseModel], finding: ErrorDetails, root: str) -> str:
    location, given = finding["loc"], finding["input"]
    context = finding.get("ctx", {})
    if finding["type"] == "extra_forbidden":
        keys = _model_at(model, location[:-1]).model_fields
        text = f'unknown key "{location[-1]}". {suggest(str(location[-1]), keys)}'
        location = location[:-1]
    elif finding["type"] == "missing" and isinstance(location[-1], int):
        text, location = f"{_PAIR}.", location[:-1]
    elif finding["type"] == "missing":
        text, location = f'"{location[-1]}" is missing.', location[:-1]
    elif finding["type"] in {"enum", "literal_error"}:
        choices = re.findall(r"'([^']*)'", context["expected"])
        text = f'"{given}" is not known. {suggest(str(given), choices)}'
    elif finding["type"] == "too_long":
        what = "characters" if isinstance(given, str) else "items"
        text = f"must have at most {context['max_length']} {what}, not {context['actual_length']}."
    elif finding["type"] == "value_error":
        text = str(context["error"])
    else:
        expected = _EXPECTED.get(finding["type"]) or re.sub(r"^\w+ should", "must", finding["msg"])
        if expected.endswith("brackets]") and isinstance(given, dict) and len(location) == 1:
            expected = f"each must start with [[{location[0]}]], in double brackets"
        text = f"{expected}; found {repr(given)[:60] if isinstance(given, str) else str(given)[:60]}."
    path = root + "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location)
    return f"{path.lstrip('.')}: {text}" if path else text


def _model_at(model: type[BaseModel], location: tuple[int | str, ...]) -> type[BaseModel]:
    for part in location:
        if isinstance(part, str) and part in model.model_fields:
            model = _model_within(model.model_fields[part].annotation) or model
    return model


def _model_within(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_within, get_args(annotation))), None)
