"""Tables as plain lists, to compare with."""

import io
import math

import numpy as np
import openpyxl


def stamps(table):
    return [text.replace("T", " ") for text in np.datetime_as_string(table.stamps, unit="s")]


def values(table, name):
    return [None if math.isnan(value) else value for value in table.values[name].tolist()]


def warned(table, *words):
    return any(all(word in warning for word in words) for warning in table.summary.warnings)


def workbook(formats=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for place, code in (formats or {}).items():
        book.worksheets[0][place].number_format = code
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
