"""The plots of the Data and mapping pages."""

from collections.abc import Sequence
from datetime import date, timedelta, timezone, tzinfo

import numpy as np

from accounts import plots
from accounts.templatetags.display import zone_label
from campaigns.models import Site
from campaigns.services.survey import ChannelOverview, Overview
from radiometry import clocks
from radiometry.arrays import DAY_NS, MINUTE_NS, Times
from radiometry.quantities import QUANTITIES
from radiometry.readers.table import Table
from radiometry.sun import locate_sun

_DAYS_SHOWN = 3
_DAY_MS = 86_400_000
_POINTS_SHOWN = 2000
_LONGEST_LABEL = 44
# The flaws are what one looks for: a whole day is pale, a part is darker, and a day without data is darkest.
_COVERAGE_STEPS = (("None", 0, "#7a1c14"), ("Under 90 %", 1, plots.ORANGE), ("90 % or more", 90, "#cfe2f3"))


def channel_label(channel: ChannelOverview) -> str:
    title = QUANTITIES[channel.quantity].title
    return f"{title} {channel.instrument}" if channel.instrument else title


def coverage_figure(overview: Overview) -> plots.Figure:
    channels, days = overview.channels, len(overview.dates)
    names = [channel_label(each) for each in channels]
    labels = [
        plots.text(_short(name if names.count(name) == 1 else f"{name} · {each.source}"))
        for name, each in zip(names, channels, strict=True)
    ]
    starts = [start / 100 for _, start, _ in _COVERAGE_STEPS]
    colours = [
        [max(0, edge - 0.005) if edge < 1 else 1, colour]
        for (*_, colour), start, end in zip(_COVERAGE_STEPS, starts, [*starts[1:], 1], strict=True)
        for edge in (start, end)
    ]
    cells = {
        "type": "heatmap",
        **_day_cells(overview.dates),
        "z": [channel.coverage_percent for channel in channels],
        **{"zmin": 0, "zmax": 100, "colorscale": colours, "showscale": False},
        **{"xgap": 2 if days <= 120 else 0, "ygap": 3},
        "hovertemplate": "%{x|%Y-%m-%d}: %{z} % of the day<extra></extra>",
        **({"texttemplate": "%{z} %"} if days <= 14 else {}),
    }
    legend = [
        {
            "x": [None],
            "y": [None],
            "mode": "markers",
            "name": name,
            "marker": {"color": c, "symbol": "square"},
        }
        for name, _, c in _COVERAGE_STEPS
    ]
    daily = {"dtick": _DAY_MS, "tickformat": "%Y-%m-%d"} if days <= 7 else {}
    x = plots.axis("Day at the site", type="date", showgrid=False, **daily)
    rows = {"tickvals": list(range(len(labels))), "ticktext": labels, "range": [len(labels) - 0.5, -0.5]}
    y = plots.axis("", **rows, showgrid=False, zeroline=False, fixedrange=True, ticks="")
    return plots.figure([cells, *legend], x, y, height=110 + 24 * len(channels), showlegend=True)


def sun_figure(table: Table, site: Site, declared_zone: tzinfo | None) -> plots.Figure:
    """The file's first days on its own clock, over the sun's course if that clock is in the zone."""
    stated = table.summary.stated_utc_offset_minutes
    zone = declared_zone if stated is None else timezone(timedelta(minutes=stated))
    stamps_ns = table.stamps.view(np.int64)
    start_ns = stamps_ns[0] // DAY_NS * DAY_NS
    rows = np.flatnonzero((stamps_ns >= start_ns) & (stamps_ns < start_ns + _DAYS_SHOWN * DAY_NS))
    rows = rows[np.argsort(stamps_ns[rows], kind="stable")]
    end_ns = max(-(-stamps_ns[rows[-1]] // DAY_NS) * DAY_NS, start_ns + DAY_NS)
    rows = rows[:: -(-len(rows) // _POINTS_SHOWN)]
    traces = [_sun_trace(np.arange(start_ns, end_ns + 1, 5 * MINUTE_NS), site, zone)] if zone else []
    for (name, values), (colour, symbol) in zip(table.values.items(), plots.MARKS, strict=False):
        shown = values[rows]
        peak = np.max(np.abs(shown), initial=0, where=np.isfinite(shown)) or 1
        trace = {
            "x": _texts(stamps_ns[rows]),
            "y": plots.numbers(100 * shown / peak, 1),
            "customdata": plots.numbers(shown, 6),
            "hovertemplate": "%{x}<br>%{customdata} as logged",
            "marker": {"color": colour, "symbol": symbol, "size": 4},
        }
        traces.append({**trace, "name": plots.text(_short(name)), "mode": "markers", "yaxis": "y2"})
    clock = f", taken as {plots.text(zone_label(zone))}" if zone else ""
    x = plots.axis(f"The file's own clock{clock}", type="date", range=_texts([start_ns, end_ns]))
    sun = plots.axis("Sun's elevation (°)", side="right", rangemode="tozero", showgrid=False)
    share = plots.axis(
        "Share of the column's peak (%)",
        overlaying="y",
        side="left",
        range=[0, 105],
        tickmode="linear",
        dtick=25,
    )
    return plots.figure(
        traces, x, {**sun, "showticklabels": bool(zone)}, yaxis2=share, showlegend=True, height=340
    )


def _day_cells(dates: Sequence[date]) -> dict[str, object]:
    days = [day.isoformat() for day in dates]
    return {"x": days} if len(days) > 1 else {"x0": days[0], "dx": _DAY_MS}  # one day shows no width


def _sun_trace(wall_clock_ns: Times, site: Site, zone: tzinfo) -> dict[str, object]:
    utc_ns = clocks.to_utc(wall_clock_ns, zone)
    placed = utc_ns != clocks.NO_TIME
    sun = locate_sun(utc_ns[placed], site.latitude, site.longitude, site.altitude)
    return {
        "x": _texts(wall_clock_ns[placed]),
        "y": plots.numbers(np.maximum(90 - sun.zenith_deg, 0), 2),
        **{"name": "The sun", "mode": "lines", "fill": "tozeroy", "fillcolor": "#fdf2d9"},
        "line": {"color": plots.ORANGE, "width": 1},
        "hovertemplate": "%{x}<br>%{y}° high",
    }


def _texts(times_ns: Times | Sequence[int]) -> list[str]:
    return np.datetime_as_string(np.asarray(times_ns, np.int64).view("datetime64[ns]"), unit="s").tolist()


def _short(text: str, length: int = _LONGEST_LABEL) -> str:
    return text if len(text) <= length else f"{text[: length - 1]}…"
