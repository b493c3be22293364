"""The sections on what a campaign gave."""

from accounts.spreadsheets import Cell
from calibration.certificates.caveats import departures
from calibration.factors import in_factor_order
from calibration.fleet.appearances import Population
from calibration.fleet.report.subject import Subject
from calibration.fleet.report.tables import INSTRUMENT, UNIT, Column, Section, Table
from calibration.models import Result
from instruments.models import KINDS
from radiometry.fleet import campaigns
from radiometry.methods import METHODS, factor_title
from radiometry.rsi.twin import split_factor_name
from radiometry.thermopile.angular import TABLE_ZENITHS_DEG
from radiometry.thermopile.records import STATED_VALUE_TITLES
from radiometry.uncertainty.budget import Budget

_UNCERTAINTY = [Column("U", "%", 2), Column("k", decimals=2)]
_DEVIATION = Column("Deviation", "%", 2, is_signed=True)


def results(subject: Subject) -> Section:
    tables = []
    for method, own in subject.by_method(only_ok=True).items():
        tables += [_responsivities(method, own, subject), _factors(method, own, subject)]
    note = (
        "The newest result of each instrument and method, on the WRR unless marked SI. U is the expanded "
        "uncertainty; it is missing where the budget is incomplete. Std and rsd are of the series."
    )
    return Section("Results", note, tables, "No instrument has a value: see the remarks.")


def _name(result: Result, subject: Subject) -> str:
    marks = ["SI"] * (result.data.scale != "WRR") + ["out of date"] * (result.pk in subject.stale)
    return f"{result.instrument} ({', '.join(marks)})" if marks else str(result.instrument)


def _uncertainty(budget: Budget | None) -> tuple[float | None, float | None]:
    return (budget.expanded_percent, budget.coverage_factor) if budget else (None, None)


def _responsivities(method: str, own: list[Result], subject: Subject) -> Table:
    columns = [INSTRUMENT, Column("New", UNIT, 4), *_UNCERTAINTY, Column("Previous", UNIT, 4), _DEVIATION]
    columns += [Column("Std", UNIT, 4), Column("Rsd", "%", 2), Column("Series", decimals=0)]
    valued = [(_name(each, subject), each.data) for each in own if each.data.responsivity]
    rows: list[list[Cell]] = [
        [
            *(name, data.responsivity, *_uncertainty(data.budget), data.previous_responsivity),
            *(data.deviation_percent, data.std, data.rsd_percent, data.series),
        ]
        for name, data in valued
    ]
    deviations = [
        (name, data.deviation_percent, _uncertainty(data.budget)[0])
        for name, data in valued
        if data.deviation_percent is not None
    ]
    return Table(method, columns, rows, deviations)


def _factors(method: str, own: list[Result], subject: Subject) -> Table:
    rows: list[list[Cell]] = [
        [
            *(_name(each, subject), factor_title(name, each.data.method), factors[name]),
            *(*_uncertainty(each.data.factor_budgets.get(name)), _points_behind(name, each)),
        ]
        for each in own
        if (factors := each.data.factors)
        for name in in_factor_order(set(factors))
    ]
    columns = [INSTRUMENT, Column("Factor"), Column("Value", decimals=4), *_UNCERTAINTY]
    return Table(method, [*columns, Column("Points", decimals=0)], rows)


def _points_behind(factor: str, result: Result) -> int | None:
    """Those of the factor's own component and sensor. A slope has none of its own."""
    data, (plain, sensor) = result.data, split_factor_name(factor)
    components = next((each.components for each in data.sensors if each.sensor == sensor), data.components)
    component = METHODS[data.method].factors[plain].component
    return components[component].used if component in components else None


def remarks(subject: Subject) -> Section:
    standing = subject.campaign.certificates.filter(status="issued")
    numbers = dict(standing.values_list("result", "number"))
    tables = []
    for method, own in subject.by_method().items():
        concerned: dict[str, list[str]] = {}
        for result in own:
            data = result.data
            texts = [f"No value, {data.status}: {data.message}"] * (data.status != "ok")
            texts += ["Out of date: its inputs have changed since."] * (result.pk in subject.stale)
            if data.stated_value != "series_mean":
                texts.append(f"The value is the {STATED_VALUE_TITLES[data.stated_value]}.")
            texts += departures(data)
            texts += [f"Certificate {numbers[result.pk]}."] if result.pk in numbers else []
            for text in [*texts, *data.warnings]:
                concerned.setdefault(text, []).append(str(result.instrument))
        rows: list[list[Cell]] = [
            ["All" if len(names) == len(own) > 1 else ", ".join(names), text]
            for text, names in sorted(concerned.items(), key=lambda item: (-len(item[1]), item[1]))
        ]
        tables.append(Table(method, [Column("Instruments"), Column("Remark", is_wide=True)], rows))
    return Section("Remarks", "Warnings, changed settings and certificates.", tables, "There are none.")


def statistics(subject: Subject, everything: Population) -> Section:
    columns = [
        Column("Model", is_wide=True),
        *(Column(title, decimals=0) for title in ("Results", "Compared")),
        Column("Mean deviation", "%", 2, is_signed=True),
        *(Column(title, "%", 2) for title in ("Mean absolute deviation", "Mean rsd")),
    ]
    tables, outliers = [], []
    for kind, records, occasion in _kinds(subject, everything):
        cells = campaigns.summaries(records)
        own = [each for each in records if each.campaign == occasion]
        rows: list[list[Cell]] = []
        for group in [*sorted({each.group for each in own}), None]:
            cell = cells[group, occasion]
            means = (cell.mean_deviation_percent, cell.mean_absolute_deviation_percent, cell.mean_rsd_percent)
            rows.append([group or "All models", cell.results, cell.compared, *means])
        tables.append(Table(kind, columns, rows))
        outliers += [each for each in own if each.left_out_because]
    left_out: list[list[Cell]] = [[o.name, o.deviation_percent, o.left_out_because] for o in outliers]
    tables.append(
        Table("Left out", [Column("Instrument"), _DEVIATION, Column("Reason", is_wide=True)], left_out)
    )
    note = (
        "The deviations are of instruments at their first appearance in this lab, without outliers; the rsd "
        "is of all. An instrument counts once: with its certified result, or else its newest."
    )
    return Section("Statistics", note, tables, "No result is a responsivity.")


def angular_tables(subject: Subject) -> Section:
    columns = [INSTRUMENT, Column("Half"), Column("Smallest Z", "°", 1), Column("At smallest", UNIT, 3)]
    columns += [Column(f"{zenith:g}°", decimals=3) for zenith in TABLE_ZENITHS_DEG]
    tables = []
    for method, own in subject.by_method(only_ok=True).items():
        rows: list[list[Cell]] = [
            [
                *(_name(each, subject), half.capitalize(), response.table[0].zenith_deg),
                *(getattr(getattr(window, half), "responsivity", None) for window in response.table),
            ]
            for each in own
            if (response := each.data.angular_response)
            for half in ("morning", "afternoon", "both")
        ]
        tables.append(Table(method, columns, rows))
    note = f"Responsivity in {UNIT} within ±1° of a solar zenith angle Z. A window with no points is empty."
    return Section("Angular response", note, tables, "No result has one: it is found for pyranometers.")


def repeats(subject: Subject, everything: Population) -> Section:
    columns = [INSTRUMENT, Column("Campaign", is_wide=True), Column("Began"), Column("Scale")]
    columns += [Column("New", UNIT, 4), Column("Previous", UNIT, 4), _DEVIATION]
    tables = []
    for kind, records, occasion in _kinds(subject, everything):
        histories = campaigns.by_instrument(each for each in records if each.campaign <= occasion).values()
        rows: list[list[Cell]] = [
            [a.name, a.campaign.name, a.campaign.day, a.scale, a.value, a.previous, a.deviation_percent]
            for own in sorted(histories, key=lambda own: own[0].name)
            if len(own) > 1 and own[-1].campaign == occasion
            for a in own
        ]
        tables.append(Table(kind, columns, rows))
    note = (
        "Instruments that this lab had calibrated before, with the value that each result was compared with."
    )
    return Section("Repeat calibrations", note, tables, "No responsivity here repeats an earlier campaign's.")


def _kinds(
    subject: Subject, everything: Population
) -> list[tuple[str, list[campaigns.Appearance], campaigns.Occasion]]:
    """The kinds of instrument in this campaign, each with its results from all campaigns."""
    return [
        (dict(KINDS)[kind], list(records), occasion)
        for (source, kind), records in sorted(everything.items())
        if source != "published"
        for occasion in {each.campaign for each in records if each.campaign.id == subject.campaign.pk}
    ]
