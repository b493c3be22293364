"""The content as text in blocks, which certificate.typ sets. Nothing that a user typed becomes markup."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from accounts.templatetags.display import exact, number, signed
from calibration.certificates.content import Angle, Budget, BudgetRow, Content, Measurement, Reference, Value
from calibration.certificates.documents import blocks, wording
from calibration.certificates.documents.blocks import Block, Cell
from calibration.certificates.documents.plots import Plots
from calibration.certificates.documents.wording import significant, unit_text
from radiometry.thermopile.angular import HALF_WIDTH_DEG

_UNIT = "µV/(W/m²)"
_DISTRIBUTIONS = {"t": "Student's t"}


def sheet(content: Content, plots: Plots) -> dict[str, Any]:
    sections = {
        "Method and use": _method(content),
        "Measurement": _measurement(content, plots),
        "Angular response": _angular_response(content, plots),
        "Agreement with the references": _agreement(content.measurement, plots),
        "References and traceability": _traceability(content),
        "Uncertainty budget": _budgets(content),
        "Departures and observations": _departures(content),
    }
    filled = [
        {"title": title, "blocks": found} for title, parts in sections.items() if (found := list(parts))
    ]
    return {
        "number": content.number,
        "marks": content.marks,
        "watermark": "DRAFT"
        if not content.issue
        else "DEMO"
        if content.demo
        else "SIMULATED" * content.simulated,
        "laboratory": content.laboratory.model_dump(),
        "issue": content.issue and content.issue.model_dump(mode="json"),
        "submitted_by": content.submitted_by,
        "replacement": wording.replacement_text(content),
        "facts": [(label, cell) for label, cell in _cover_facts(content) if cell],
        "values": [_value(value) for value in content.values],
        "constants": [f"{each.title}: {signed(each.value, 5)}." for each in content.application.constants],
        "are_factors": bool(content.application.correction_set),
        "scale": content.scale,
        "stated_value": content.stated_value,
        "reservations": _reservations(content, section=len(filled)),
        "uncertainty": wording.uncertainty_text(content),
        "statements": content.statements,
        "sections": filled,
    }


def _reservations(content: Content, section: int) -> str:
    """Whoever reads only the first page must learn that there is more to the result."""
    kinds = {"departures from the method": content.departures, "observations": content.observations}
    found = " and ".join(kind for kind, texts in kinds.items() if texts)
    return f"Read the result with the {found} in section {section}." if found else ""


def _cover_facts(content: Content) -> list[tuple[str, Cell]]:
    item, customer = content.instrument, content.customer
    return [
        ("Item", f"{item.kind}, model {item.model}"),
        ("Manufacturer", item.manufacturer),
        ("Serial number", item.serial),
        ("Customer", (customer.name, ", ".join(filter(None, customer.address.splitlines())))),
        ("Method", (content.method.title, content.method.edition)),
        ("Site", (content.site.name, wording.place_text(content.site))),
        ("Measured", wording.dates_text(content.measurement)),
        ("Recalibration", wording.recalibration_text(content)),
    ]


def _value(value: Value) -> dict[str, str]:
    return {
        "title": value.title,
        "text": wording.value_text(value),
        "percent": value.expanded_percent,
        "k": exact(value.coverage_factor),
        "previous": wording.previous_text(value) if value.previous else "",
        "deviation": signed(value.deviation_percent),
    }


def _method(content: Content) -> Iterator[Block]:
    method, application = content.method, content.application
    yield blocks.text(f"{method.summary} The method follows {method.edition}.")
    if not application.correction_set:
        yield from map(blocks.text, application.steps)
        return
    yield blocks.text(" ".join(wording.correction_texts(application)))
    yield {"kind": "steps", "items": application.steps}
    if cells := [(name, repr(value).replace("-", "−")) for name, value in application.coefficients]:
        half = (len(cells) + 1) // 2
        rows = [
            [*left, *right] for left, right in zip_longest(cells[:half], cells[half:], fillvalue=("", ""))
        ]
        yield blocks.table(["Coefficient", "Value"] * 2, "frfr", rows)
        yield blocks.note("The set's coefficients. One that is not listed has no effect.")


def _measurement(content: Content, plots: Plots) -> Iterator[Block]:
    measured = content.measurement
    counted = [f"{number(c.points_used)} for {c.title}" for c in measured.components]
    points = ", ".join(counted) if len(counted) > 1 else number(measured.points)
    if measured.points_in_the_sun:
        points += f", of which {number(measured.points_in_the_sun)} in the sun and the rest in the shade"
    facts = [("Period", wording.period_text(measured)), ("Days with points", number(measured.days))]
    facts += [("Series", number(measured.series_count))] if measured.series_count else []
    facts += [("Points", points)]
    if measured.series_std and measured.series_rsd_percent:
        std, rsd = significant(measured.series_std, 2), significant(measured.series_rsd_percent, 2)
        facts.append(("Standard deviation of the series", f"{std} {_UNIT}, or {rsd} %"))
    yield {"kind": "facts", "items": [*facts, ("Computed with", f"Heliocal {content.software_version}")]}
    if plots.series:
        yield blocks.plot(plots.series, "The responsivity of each series that was used.")
    yield blocks.table(
        ["Conditions at the points used", "Unit", "Lowest", "Mean", "Highest"],
        "flrrr",
        [[c.title, c.unit, *(number(v, 1) for v in (c.min, c.mean, c.max))] for c in measured.conditions],
    )
    yield _removals(measured)


def _removals(measured: Measurement) -> Block:
    components = measured.components
    counts = [{(each.title, each.rule): each.points for each in c.removed} for c in components]
    if not any(counts):
        return blocks.note("The filters removed none of the points in daylight.")
    rows: list[Sequence[Cell]] = [
        ["Points in daylight", "", *(number(c.points_in_daylight) for c in components)]
    ]
    for title, rule in dict.fromkeys(key for each in counts for key in each):
        removed = (number(-each[title, rule]) if (title, rule) in each else "" for each in counts)
        rows.append([title, rule, *removed])
    total = ["Points used", "", *(number(c.points_used) for c in components)]
    head = ["Filters", "A point passes with", *(c.title for c in components)]
    return blocks.table(head, "lf" + "r" * len(components), rows, [total])


def _angular_response(content: Content, plots: Plots) -> Iterator[Block]:
    if not (response := content.measurement.angular_response):
        return
    if plots.angular_response:
        yield blocks.plot(plots.angular_response, "The responsivity in bins of 2° of the solar zenith angle.")
    stated = content.values[0]
    decimals = wording.decimals_of(stated) + 1
    yield blocks.table(
        [
            "Zenith angle",
            ("Morning", _UNIT),
            ("Afternoon", _UNIT),
            ("Both", _UNIT),
            ("From the result", "%"),
            "Points",
        ],
        "lRRRRR",
        [
            [
                _window(row),
                *(number(each, decimals) for each in (row.morning, row.afternoon, row.both)),
                signed(100 * (row.both / stated.unrounded - 1) if row.both else None),
                number(row.points),
            ]
            for row in response.table
        ],
    )
    yield blocks.note(f"{wording.FOR_INFORMATION} A dash means no points.")


def _window(row: Angle) -> str:
    middle, half = round(row.zenith_deg, 1), row.half_width_deg
    if half > HALF_WIDTH_DEG:
        return f"{exact(middle - half)}° to {exact(middle + half)}°"
    return f"{exact(middle)}° ± {exact(half)}°"


def _agreement(measured: Measurement, plots: Plots) -> Iterator[Block]:
    rows = [
        [
            "" if position else component.title,
            stage.name.capitalize(),
            *(signed(stage.bias_w_m2, 1), number(stage.std_w_m2, 1), number(stage.rmsd_w_m2, 1)),
            *(signed(stage.bias_percent), number(stage.std_percent, 2), number(stage.rmsd_percent, 2)),
        ]
        for component in measured.components
        for position, stage in enumerate(component.stages)
    ]
    if plots.agreement:
        yield blocks.plot(
            plots.agreement, "The bias against the references, in bins of the solar zenith angle."
        )
    if rows:
        figures = [(name, unit) for unit in ("W/m²", "%") for name in ("Bias", "Std", "RMSD")]
        yield blocks.table(["", "Values", *figures], "llRRRRRR", rows)
        yield blocks.note(
            "At the points from which the factors were found. Std is the standard deviation, and RMSD "
            "the root mean square, of the deviations. Percentages are of the mean reference irradiance."
        )


def _traceability(content: Content) -> Iterator[Block]:
    boxes, width = _boxes(content.references, column=0, level=0)
    yield {
        "kind": "chain",
        "boxes": boxes,
        "width": max(width, 1),
        "levels": max((box["level"] for box in boxes), default=0) + 1,
        "item": f"{content.instrument.model} {content.instrument.serial}",
    }
    yield blocks.table(
        ["", "Reference", "Calibration", "Value", "Scale", ("U (k = 2)", "%")],
        "lffllr",
        [
            [
                each.label,
                (each.name, f"{each.kind}, for {each.quantity}"),
                (each.source_text, ", ".join(filter(None, [each.calibrated_by, each.calibrated_on]))),
                "\n".join(wording.reference_values(each)) or "–",
                each.scale,
                significant(each.uncertainty_percent, 2) if each.uncertainty_percent is not None else "–",
            ]
            for each in content.all_references
        ],
    )
    if any(each.basis != "certificate" for each in content.all_references):
        yield blocks.note(
            "A dashed line is a link to the WRR as stated by whoever made that calibration or comparison."
        )
    if content.auxiliary_instruments:
        yield blocks.note(
            f"Also used, without their calibration entering: {'; '.join(content.auxiliary_instruments)}."
        )


def _boxes(references: Sequence[Reference], column: int, level: int) -> tuple[list[dict[str, Any]], int]:
    """Each reference lies below those it was calibrated against, and is as wide as they are together."""
    boxes, first = [], column
    for each in references:
        above, width = _boxes(each.rests_on, column, level + 1)
        source = f"As {each.same_as}" if each.same_as else f"{each.source_text}, {each.calibrated_on}"
        place = {"column": column, "span": max(width, 1), "level": level}
        ends = {"label": each.label, "name": each.name, "source": source, "top": not (above or each.same_as)}
        boxes += [place | ends, *above]
        column += max(width, 1)
    return boxes, column - first


def _budgets(content: Content) -> Iterator[Block]:
    values = {value.name: value for value in content.values}
    for budget in content.budgets:
        yield _budget(budget, values[budget.of])
    yield blocks.note(
        "u is an input's standard uncertainty, in the unit of its value; c is its sensitivity coefficient. "
        "The share is of the variance, with the inputs' correlations."
    )
    for note in dict.fromkeys(note for budget in content.budgets for note in budget.notes):
        yield blocks.note(note)
    if lacking := list(dict.fromkeys(text for budget in content.budgets for text in budget.not_recorded)):
        yield blocks.bullets("Not in the budget, for want of a record", lacking)


def _budget(budget: Budget, value: Value) -> Block:
    rows: list[Sequence[Cell]] = [
        [
            (row.title, row.origin),
            _input_value(row),
            _DISTRIBUTIONS.get(row.distribution, row.distribution),
            significant(row.standard_uncertainty, 2),
            significant(row.sensitivity, 3),
            significant(row.contribution, 2),
            number(row.share_percent, 1),
        ]
        for row in budget.rows
    ]
    freedom = budget.degrees_of_freedom
    degrees = f", {number(freedom)} effective degrees of freedom" if freedom and freedom < 1000 else ""
    totals = [
        [f"Combined standard uncertainty{degrees}", significant(budget.standard_uncertainty, 3), "100.0"],
        [f"Expanded uncertainty, k = {exact(value.coverage_factor)}", value.expanded_uncertainty, ""],
    ]
    head: list[Cell] = [value.title, "Value", "Distribution", "u", "c"]
    return blocks.table([*head, ("|c|·u", unit_text(value.unit)), ("Share", "%")], "frlrrrr", rows, totals)


def _input_value(row: BudgetRow) -> str:
    if row.unit == "1":
        return exact(round(row.value, 6))
    return exact(float(f"{row.value:.5g}")) + ("" if row.unit == "°" else "\u00a0") + row.unit


def _departures(content: Content) -> Iterator[Block]:
    yield blocks.bullets("Departures from the method's settings", content.departures or ["None."])
    yield blocks.bullets("Filters not tested, for want of suitable data", content.not_tested or ["None."])
    if any("Kt" in text for text in content.not_tested):
        yield blocks.note("Kt and Kn are GHI and DNI as fractions of what arrives above the atmosphere.")
    if content.observations:
        yield blocks.bullets("Observations", content.observations)
    if content.remarks:
        yield blocks.bullets("Remarks", [content.remarks])
