"""Makes a report's two files, on a worker."""

import io
import json
import math
from pathlib import Path
from typing import Any

import typst
from django.utils import timezone

from accounts.models import Lab
from accounts.spreadsheets import Cell, as_xlsx
from accounts.templatetags.display import number, signed, when
from calibration.certificates.documents.pdf import fonts, printable
from calibration.fleet.appearances import population
from calibration.fleet.models import Report
from calibration.fleet.report import measurements, outcomes
from calibration.fleet.report.subject import Subject, basis_of
from calibration.fleet.report.tables import Section, Table
from calibration.freshness import out_of_date
from calibration.models import current_results
from campaigns.jobs import JobContext
from radiometry import __version__

_SIMULATED = "SIMULATED DATA: nothing here describes a real instrument"
_NO_CERTIFICATE = "This report is no certificate. It names the instruments of every owner in the campaign."


def make_report(report: Report, context: JobContext) -> None:
    campaign, results = report.campaign, current_results(report.campaign)
    subject, everything = Subject(campaign, results, out_of_date(campaign, results)), population()
    report.basis = basis_of(campaign, results, subject.stale)
    context.report(0.2, "Reading the results")
    sections = [
        measurements.references(subject),
        measurements.days(subject),
        measurements.conditions(subject),
        measurements.filter_shares(subject),
        outcomes.results(subject),
        outcomes.remarks(subject),
        outcomes.statistics(subject, everything),
        outcomes.angular_tables(subject),
        outcomes.repeats(subject, everything),
    ]
    context.report(0.7, "Setting the pages")
    facts, mark = _facts(report, subject), _SIMULATED if subject.is_simulated else ""
    pdf = context.files.add("reports", io.BytesIO(_pdf(campaign.name, mark, facts, sections)), ".pdf")
    xlsx = context.files.add("reports", io.BytesIO(_xlsx(campaign.name, mark, facts, sections)), ".xlsx")
    report.pdf, report.pdf_sha256, report.xlsx, report.xlsx_sha256 = (
        pdf.name,
        pdf.sha256,
        xlsx.name,
        xlsx.sha256,
    )
    with context.finishing():
        report.save(update_fields=["basis", "pdf", "pdf_sha256", "xlsx", "xlsx_sha256"])


def _facts(report: Report, subject: Subject) -> list[tuple[str, str]]:
    campaign, site, results = subject.campaign, subject.campaign.site, subject.results
    place = (
        f"{site}, {abs(site.latitude):.4f}° {'S' if site.latitude < 0 else 'N'}, "
        f"{abs(site.longitude):.4f}° {'W' if site.longitude < 0 else 'E'}, {number(site.altitude)} m"
    )
    moments = [moment for each in results for moment in (each.data.start, each.data.end) if moment]
    period = " to ".join(when(end(moments), campaign.zone) for end in (min, max)) if moments else "none"
    count = f"{sum(each.status == 'ok' for each in results)} of {len(results)} have a value"
    return [
        ("Laboratory", Lab.current().name),
        ("Site", place),
        ("Measured", period),
        ("Methods", "; ".join(subject.by_method())),
        ("Results", f"{count}; {len(subject.stale)} out of date" if subject.stale else count),
        ("Made", f"{when(timezone.now(), campaign.zone)} for {report.created_by}, by Heliocal {__version__}"),
        ("Note", _NO_CERTIFICATE),
    ]


def _xlsx(name: str, mark: str, facts: list[tuple[str, str]], sections: list[Section]) -> bytes:
    marked: list[list[Cell]] = [[mark]] if mark else []
    about = [("Campaign report", name), *facts, *((each.title, each.note) for each in sections)]
    cover: list[list[Cell]] = [[label, text] for label, text in about]
    sheets = {"Campaign": marked + cover}
    for section in sections:
        rows, last_head = list(marked), None
        for table in section.filled:
            head: list[Cell] = [f"{c.title} ({c.unit})" if c.unit else c.title for c in table.columns]
            lead: list[Cell] = [table.title] if table.title else []
            if head != last_head:
                rows += [[]] * bool(last_head) + [["Table"] * len(lead) + head]
            rows += [lead + row for row in table.rows]
            last_head = head
        sheets[section.title] = rows if last_head else [*marked, [section.if_empty]]
    return as_xlsx(sheets)


def _pdf(name: str, mark: str, facts: list[tuple[str, str]], sections: list[Section]) -> bytes:
    parts = [
        {
            "title": each.title,
            "note": each.note,
            "tables": [_set(table) for table in each.filled],
        }
        for each in sections
        if each.filled
    ]
    if empty := [each.title.lower() for each in sections if not each.filled]:
        facts = [*facts, ("Empty sections", ", ".join(empty).capitalize())]
    sheet = json.dumps({"name": name, "mark": mark, "facts": facts, "sections": parts}, ensure_ascii=False)
    template = Path(__file__).with_name("report.typ")
    return typst.compile(template, sys_inputs={"sheet": printable(sheet)}, font_paths=fonts())


def _set(table: Table) -> dict[str, Any]:
    rows = [
        [column.shown(cell) for column, cell in zip(table.columns, row, strict=True)] for row in table.rows
    ]
    names = [row[0] for row in rows]
    for row, above in zip(rows[1:], names, strict=False):
        row[0] = "" if row[0] == above else row[0]
    columns = [
        {
            "title": column.title,
            "unit": column.unit,
            "right": column.decimals is not None or bool(column.unit),
            "wide": column.is_wide,
            "longest": max(len(row[position]) for row in rows),
        }
        for position, column in enumerate(table.columns)
    ]
    return {"title": table.title, "columns": columns, "rows": rows, "plot": _plot(table)}


def _plot(table: Table) -> dict[str, Any] | None:
    """Positions are shares of the plot's width, with no deviation in the middle."""
    if len(table.deviations) < 2:
        return None
    reach = max(0.1, *(abs(deviation) + (bar or 0) for _, deviation, bar in table.deviations))
    decade = 10.0 ** math.floor(math.log10(reach / 4))
    step = next(decade * each for each in (1, 2, 5, 10) if 4 * decade * each >= reach)
    steps = math.ceil(reach / step)
    width = 2 * steps * step
    return {
        "ticks": [
            (0.5 + n * step / width, signed(n * step, 2 if step < 1 else 0)) for n in range(-steps, steps + 1)
        ],
        "rows": [(name, 0.5 + value / width, (bar or 0) / width) for name, value, bar in table.deviations],
    }
