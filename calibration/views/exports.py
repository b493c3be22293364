"""Results, points and frozen inputs as files."""

import codecs
import io
import json
from math import isfinite

import pandas as pd
import pyarrow as pa
import pyarrow.csv
from django.contrib import messages
from django.http import Http404, HttpResponseBase
from django.shortcuts import redirect

from accounts.access import Request, requires
from accounts.downloads import attachment
from accounts.models import Role
from accounts.spreadsheets import Cell, table_download
from calibration.freshness import out_of_date
from calibration.models import current_results
from calibration.views.lookup import result_or_404, run_or_404
from calibration.views.result_tables import exported_rows
from campaigns.views.lookup import campaign_or_404
from radiometry.campaign.file import campaign_toml

MOST_WORKBOOK_POINTS = 25_000  # a workbook is written cell by cell, while the request waits


@requires(Role.TECHNICIAN)
def export_results(request: Request, campaign_id: int, extension: str) -> HttpResponseBase:
    campaign = campaign_or_404(request, campaign_id)
    results = current_results(campaign)
    rows = exported_rows(results, out_of_date(campaign, results))
    return table_download(rows, f"campaign-{campaign.pk}-results", extension)


@requires(Role.TECHNICIAN)
def export_points(request: Request, result_id: int, extension: str) -> HttpResponseBase:
    result = result_or_404(request, result_id)
    if not result.points or extension not in ("csv", "xlsx"):
        raise Http404
    points, name = result.read_points().assign(simulated=result.data.simulated), f"result-{result.pk}-points"
    if extension == "csv":
        return attachment(_as_csv(points), f"{name}.csv", "text/csv; charset=utf-8")
    if len(points) > MOST_WORKBOOK_POINTS:
        messages.error(
            request,
            f"This result has {len(points)} points, and a workbook is written for at most "
            f"{MOST_WORKBOOK_POINTS}. Download them as CSV.",
        )
        return redirect(result)
    rows = [[_cell(value) for value in row] for row in points.itertuples(index=False)]
    return table_download([list(points), *rows], name, extension)


@requires(Role.TECHNICIAN)
def export_campaign_file(request: Request, run_id: int) -> HttpResponseBase:
    run = run_or_404(request, run_id)
    lines = [
        f"# The frozen inputs of {run}. Put the files below beside this one, then: heliocal calibrate FILE",
        *(
            f"# SHA-256 {f.sha256} {json.dumps(f.name)}"
            for files in run.snapshot.files.values()
            for f in files
        ),
        "",
        campaign_toml(run.snapshot.campaign),
    ]
    return attachment(io.BytesIO("\n".join(lines).encode()), f"run-{run.pk}.toml", "application/toml")


def _as_csv(points: pd.DataFrame) -> io.BytesIO:
    """Arrow writes a million rows in seconds. Points hold no text of a user's, so none needs disarming."""
    table = pa.Table.from_pandas(points, preserve_index=False)
    plain = [
        field.with_type(pa.timestamp("ms", "UTC")) if pa.types.is_timestamp(field.type) else field
        for field in table.schema
    ]
    content = io.BytesIO()
    content.write(codecs.BOM_UTF8)
    pyarrow.csv.write_csv(table.cast(pa.schema(plain), safe=False), content)
    content.seek(0)
    return content


def _cell(value: Cell) -> Cell:
    """Points are stored with seven digits; more would be noise."""
    if isinstance(value, float):
        return float(f"{value:.7g}") if isfinite(value) else None
    return value
