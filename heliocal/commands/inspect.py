import sys
from argparse import Namespace

from heliocal.commands.output import print_json
from radiometry import readers
from radiometry.errors import InputError
from radiometry.readers.table import AmbiguousFileError, FileSummary, ReadOptions

_FLAGS = {"day_first": "--day-first or --month-first"}


def run(options: Namespace) -> int:
    if not options.file.is_file():
        raise InputError(f"{options.file} is not a file.")
    given = {name: getattr(options, name) for name in ReadOptions.__dataclass_fields__}
    given["time_columns"] = [int(key) if key.isdecimal() else key for key in options.time_columns]
    try:
        with readers.unpack(options.file) as members:
            summaries = [
                readers.inspect_file(path, ReadOptions(**given), name=name) for name, path in members
            ]
    except AmbiguousFileError as error:
        flag = _FLAGS.get(error.option, "--" + error.option.replace("_", "-"))
        raise InputError(f"{error} Here, that is {flag}.") from None

    for summary in summaries:
        for warning in summary.warnings:
            print(f"{summary.name}: {warning}", file=sys.stderr)
    if options.json:
        documents = [summary.model_dump(mode="json") for summary in summaries]
        print_json(documents[0] if len(documents) == 1 else _archive(summaries, documents))
    else:
        print("\n\n".join(map(_text, summaries)))
    return 0


def _archive(summaries: list[FileSummary], documents: list[dict[str, object]]) -> dict[str, object]:
    """The members of a zip taken together, under the keys of a single file, and each under "files"."""
    columns = []
    for name in dict.fromkeys(column.name for summary in summaries for column in summary.columns):
        parts = [column for summary in summaries for column in summary.columns if column.name == name]
        count, units = sum(part.count for part in parts), {part.unit for part in parts}
        total = sum((part.mean or 0) * part.count for part in parts)
        mean = total / count if count and len(units) == 1 else None
        columns.append(
            {"name": name, "unit": units.pop() if len(units) == 1 else None, "count": count, "mean": mean}
        )
    return {
        "format": "zip",
        "rows": sum(summary.rows for summary in summaries),
        "first": min(summary.first for summary in summaries),
        "last": max(summary.last for summary in summaries),
        "columns": columns,
        "warnings": [f"{summary.name}: {text}" for summary in summaries for text in summary.warnings],
        "files": documents,
    }


def _text(summary: FileSummary) -> str:
    every = f", every {summary.interval_seconds:g} s" if summary.interval_seconds else ""
    width = max([len("column"), *(len(column.name) for column in summary.columns)])
    lines = [
        f"{summary.name}: {summary.format}, {summary.rows} rows{every}",
        f"{summary.first} to {summary.last}, on the file's own clock",
        "",
        f"{'no.':>4}  {'column':<{width}}  {'unit':<12}{'values':>9}{'missing':>9}{'mean':>14}",
    ]
    for column in summary.columns:
        mean = "" if column.mean is None else f"{column.mean:.6g}"
        lines.append(
            f"{column.number:>4}  {column.name:<{width}}  {column.unit or '':<12}"
            f"{column.count:>9}{column.missing:>9}{mean:>14}"
        )
    return "\n".join(lines)
