"""Read options as they are stored: the fields of ReadOptions that are set, valid in a campaign file."""

import codecs
from collections.abc import Mapping
from typing import Any

from radiometry.campaign import spec
from radiometry.errors import InputError, suggest
from radiometry.readers.table import ReadOptions
from radiometry.validation import validated

_NAMES = list(ReadOptions.__dataclass_fields__)
_ANY_SOURCE = {
    "files": ["any"],
    "utc_offset": "+00:00",
    "stamp": "end",
    "channels": [{"column": 1, "quantity": "shaded", "unit": "1"}],
}


def stored_options(source: spec.Source) -> dict[str, Any]:
    return source.model_dump(include=set(_NAMES), exclude_defaults=True)


def checked_options(options: Mapping[str, Any]) -> dict[str, Any]:
    for name in options:
        if name not in _NAMES:
            raise InputError(f'"{name}" is not a read option. {suggest(name, _NAMES)}')
    source = validated(spec.Source, {**_ANY_SOURCE, **options})
    if not all(str(text).isprintable() for text in (*source.time_columns, source.sheet, source.encoding)):
        raise InputError("A read option holds a control character.")
    if source.encoding is not None:
        try:
            codecs.lookup(source.encoding)
        except LookupError:
            raise InputError(f'"{source.encoding}" is not an encoding, such as cp1250.') from None
    return stored_options(source)


def options_text(options: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {options[name]}" for name in _NAMES if name in options)
