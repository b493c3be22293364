"""Rows as lines of JSON that mean the same on SQLite and PostgreSQL.

Django's own serialisers will not do: they cut times to milliseconds, and load into today's models only.
"""

import base64
import json
from collections.abc import Iterable
from datetime import date, time
from itertools import islice
from typing import IO, Any

from django.db import connection
from django.db.models import Field, JSONField, Model

from heliocal.upkeep.archive import Table

_ROWS_AT_A_TIME = 100  # a row may hold a report of many megabytes


def write_rows(model: type[Model], output: IO[bytes]) -> Table:
    fields = [field for field in model._meta.local_concrete_fields if not getattr(field, "generated", False)]
    columns, count = [field.attname for field in fields], 0
    for row in model._base_manager.order_by("pk").values_list(*columns).iterator(_ROWS_AT_A_TIME):
        output.write(json.dumps(row, default=_as_text, separators=(",", ":")).encode() + b"\n")
        count += 1
    return Table(columns=columns, rows=count)


def insert_rows(model: type[Model], columns: list[str], lines: Iterable[bytes]) -> None:
    """In plain SQL, since saving a model would stamp it with the present time."""
    by_column = {field.attname: field for field in model._meta.local_concrete_fields}
    fields, quote = [by_column[column] for column in columns], connection.ops.quote_name
    names = ", ".join(quote(str(field.column)) for field in fields)
    insert = f"INSERT INTO {quote(model._meta.db_table)} ({names}) VALUES ({', '.join(['%s'] * len(fields))})"
    rows = ([_for_database(*pair) for pair in zip(fields, json.loads(line), strict=True)] for line in lines)
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {quote(model._meta.db_table)}")  # what a migration has put there
        while batch := list(islice(rows, _ROWS_AT_A_TIME)):
            cursor.executemany(insert, batch)


def _as_text(value: object) -> str:
    """In the form that the field's `to_python` reads."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return str(value)


def _for_database(field: Field, value: Any) -> Any:
    if isinstance(field, JSONField) and not field.null:
        return field.get_db_prep_value(value, connection)  # None is JSON's null here
    return field.get_db_prep_save(None if value is None else field.to_python(value), connection)
