"""From a submitted result to the content of its certificate."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from accounts.models import Lab
from calibration.certificates import content, traceability
from calibration.certificates.corrections import CORRECTIONS
from calibration.certificates.models import Link, Submission
from calibration.certificates.obstacles import is_describable
from calibration.models import Result
from instruments.models import Instrument
from radiometry import results
from radiometry.arrays import to_ns
from radiometry.campaign.measurements import standing_at
from radiometry.methods import METHODS
from radiometry.quantities import KIND_TITLES, QUANTITIES, WRR_PER_SI, Scale
from radiometry.thermopile.records import STATED_VALUE_TITLES
from radiometry.uncertainty.budget import Budget
from radiometry.uncertainty.rounding import round_to_uncertainty

_STATEMENTS = [
    "The result concerns only the item named, as it was at the time and under the conditions of the "
    "measurement. It says nothing of the item's stability afterwards.",
    "The laboratory claims no accreditation with this certificate. A standard is followed in the edition "
    "named and as the publication named reports it; newer editions may exist.",
    "This certificate may be passed on only in full.",
]
_SCALE_STATEMENTS = {
    Scale.WRR: "The result is on the scale of the World Radiometric Reference (WRR).",
    Scale.SI: f"The result is on the SI scale, reached from the WRR with the ratio WRR/SI = {WRR_PER_SI}.",
}


def compose(
    submission: Submission,
    measurement: content.Measurement,
    links: Sequence[Link],
    issue: content.Issue | None,
) -> content.Content:
    """Names and addresses are those of today; every number is the run's own."""
    result, lab = submission.result, Lab.current()
    data, snapshot, method = result.data, result.run.snapshot, METHODS[result.run.method]
    instrument = Instrument.objects.select_related("model", "owner").get(pk=result.instrument_id)
    customer, site = instrument.owner or lab, snapshot.campaign.site
    chain = traceability.chain(links)
    foreign = _foreign_keys(result, links, instrument.owner_id)
    discreet = _without(foreign, result, chain)
    marks = {
        "Draft: not a certificate": issue is None,
        "Simulated data: no real instrument was calibrated": data.simulated,
        "Demo certificate: not valid": lab.is_demo,
    }
    return content.Content(
        issue=issue,
        simulated=data.simulated,
        demo=lab.is_demo,
        marks=[text for text, applies in marks.items() if applies],
        replaces=submission.replaces
        and content.Replacement(number=submission.replaces.number, reason=submission.replacement_reason),
        laboratory=content.Party(name=lab.name, address=lab.address),
        customer=content.Party(name=customer.name, address=customer.address),
        site=content.Site(
            name=site.name, latitude_deg=site.latitude, longitude_deg=site.longitude, altitude_m=site.altitude
        ),
        instrument=content.Item(
            kind=KIND_TITLES[snapshot.campaign.instrument(data.instrument).kind],
            manufacturer=instrument.model.manufacturer,
            model=instrument.model.name,
            serial=instrument.serial,
        ),
        method=content.Method(
            name=method.name, title=method.title, summary=method.summary, edition=method.source
        ),
        scale=data.scale.value,
        stated_value=STATED_VALUE_TITLES[data.stated_value] if data.responsivity else None,
        values=stated_values(result),
        application=_application(result),
        recalibration_due=submission.recalibration_due,
        measurement=measurement,
        references=[traceability.as_printed(node, instrument.owner_id) for node in chain],
        auxiliary_instruments=[
            f"{link.record['kind']} of another owner"
            if traceability.is_foreign(link, instrument.owner_id)
            else link.record["name"]
            for link in links
            if not link.sets_scale
        ],
        budgets=[_budget(name, budget, discreet) for name, budget in _budgets(data).items()],
        departures=[discreet(text) for text in _departures(data)],
        not_tested=_not_tested(data),
        observations=_observations(result, foreign),
        remarks=submission.remarks,
        statements=[_SCALE_STATEMENTS[data.scale], *_STATEMENTS],
        submitted_by=str(submission.submitted_by),
        software_version=result.run.software_version,
    )


def stated_values(result: Result, *, compared: bool = True) -> list[content.Value]:
    """The one place where a result is rounded. Empty where it lacks a value or an uncertainty."""
    data, values = result.data, []
    if not is_describable(data):
        return []
    find_previous = _previous_factors if data.factors else _previous_responsivity
    previous = find_previous(result) if compared else {}
    for name, budget in _budgets(data).items():
        number = data.factors[name] if data.factors else data.responsivity
        assert number and budget.expanded_uncertainty and budget.expanded_percent  # noqa: PT018
        rounded, before = round_to_uncertainty(number, budget.expanded_uncertainty), previous.get(name)
        values.append(
            content.Value(
                name=name,
                title=CORRECTIONS[data.method].factors[name].title if data.factors else "Responsivity",
                unit=budget.unit,
                value=rounded.value,
                expanded_uncertainty=rounded.uncertainty,
                expanded_percent=round_to_uncertainty(0, budget.expanded_percent).uncertainty,
                coverage_factor=budget.coverage_factor or 0,
                unrounded=number,
                previous=before[0] if before else None,
                previous_date=before[1] if before else None,
                deviation_percent=100 * (number / before[0] - 1) if before else None,
            )
        )
    return values


def _budgets(data: results.Result) -> dict[str, Budget]:
    if data.budget:
        return {"responsivity": data.budget}
    names = CORRECTIONS[data.method].factors
    return {name: data.factor_budgets[name] for name in names if name in data.factor_budgets}


def _previous_responsivity(result: Result) -> dict[str, tuple[float, Any]]:
    data = result.data
    if not (data.previous_responsivity and data.start):
        return {}
    standing = standing_at(result.run.snapshot.campaign.instrument(data.instrument), to_ns(data.start))
    return {"responsivity": (data.previous_responsivity, standing.calibrated_on)}


def _previous_factors(result: Result) -> dict[str, tuple[float, Any]]:
    """Factors have no history of their own: they are those of the customer's last certificate."""
    assert result.data.start is not None
    instrument = result.instrument
    earlier = instrument.certificates.standing().brief().exclude(campaign=result.run.campaign_id)
    earlier = earlier.filter(
        method=result.run.method, customer=instrument.owner, measured_until__lte=result.data.start.date()
    )
    last = earlier.order_by("measured_until", "id").last()
    return {value.name: (float(value.value), last.measured_until) for value in last.values} if last else {}


def _application(result: Result) -> content.Application:
    data = result.data
    if not data.factors:
        return content.Application(steps=["Irradiance in W/m² = signal in µV / responsivity in µV/(W/m²)."])
    corrections = CORRECTIONS[data.method]
    steps = ["Log the raw irradiances with the same constant that the logger used in this calibration."]
    steps += [
        f.step.format_map(data.settings) for name, f in corrections.factors.items() if name in data.factors
    ]
    channels = result.run.snapshot.campaign.channels_of(data.instrument)
    correction_set = corrections.correction_set
    if titles := dict.fromkeys(
        QUANTITIES[channel.quantity].title for _, channel in channels if channel.corrected
    ):
        correction_set += (
            f". The logger had corrected {' and '.join(titles)} already: "
            "there its own correction takes the place of the one in the steps, and is not applied twice"
        )
    return content.Application(correction_set=correction_set, steps=steps)


def _budget(name: str, budget: Budget, discreet: Callable[[str], str]) -> content.Budget:
    copied = set(content.BudgetRow.model_fields) - {"title", "origin"}
    return content.Budget(
        of=name,
        rows=[
            content.BudgetRow(
                title=discreet(each.title),
                origin=discreet(each.origin),
                **each.model_dump(mode="json", include=copied),
            )
            for each in budget.inputs
        ],
        standard_uncertainty=budget.standard_uncertainty or 0,
        degrees_of_freedom=budget.degrees_of_freedom,
        not_recorded=[discreet(text) for text in budget.not_recorded],
        notes=[discreet(text) for text in budget.notes],
    )


def _departures(data: results.Result) -> Iterator[str]:
    units = {info.name: info.unit for info in METHODS[data.method].settings.describe()}

    def shown(value: Any, unit: str) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, int | float):
            return f"{value:.12g} {unit}".strip()
        return (
            STATED_VALUE_TITLES.get(value, value)
            if value and isinstance(value, str)
            else str(value or "none")
        )

    for each in data.departures:
        unit = units.get(each.setting, "")
        yield f"{each.title}: {shown(each.value, unit)} (the method has: {shown(each.default, unit)})."


def _not_tested(data: results.Result) -> list[str]:
    texts = {
        f"{share.title} ({share.rule})"
        + ("" if share.not_tested >= account.used else f", at {share.not_tested} of {account.used} points")
        for account in data.components.values()
        for share in account.filters
        if share.not_tested
    }
    return sorted(texts)


def _foreign_keys(result: Result, links: Sequence[Link], customer_id: int | None) -> list[str]:
    """What the run calls the instruments of other partners."""
    ids = result.run.snapshot.instrument_ids
    owners = Instrument.objects.filter(pk__in=ids.values()).values_list("pk", "owner")
    foreign = {pk for pk, owner_id in owners if owner_id not in (None, customer_id)}
    foreign |= {link.instrument_id for link in links if traceability.is_foreign(link, customer_id)}
    return [key for key, pk in ids.items() if pk in foreign]


def _without(keys: Sequence[str], result: Result, chain: Sequence[traceability.Node]) -> Callable[[str], str]:
    """A function that puts a reference's label, or a neutral word, in place of each of these keys."""
    used = {*result.run.calibration.references}
    labels = {node.link.instrument_id: node.reference.label for node in reversed(chain) if node.link}
    ids = result.run.snapshot.instrument_ids
    names = {key: labels.get(ids[key], "another owner's instrument") for key in keys if key in used}
    if not names:
        return lambda text: text
    choices = "|".join(re.escape(key) for key in sorted(names, key=len, reverse=True))
    pattern = re.compile(rf"(?<![\w.-])(?:{choices})(?![\w-]|\.\d)")
    return lambda text: pattern.sub(lambda match: names[match[0]], text)


def _observations(result: Result, foreign: Sequence[str]) -> list[str]:
    """The result's warnings, less those about the lab's files and loggers, which may name anybody."""
    data, snapshot = result.data, result.run.snapshot
    files = [file.name for files in snapshot.files.values() for file in files]
    private = [*(key for key in foreign if key in result.run.calibration.references), *files, *snapshot.files]
    about_clocks = [finding.message for finding in data.clock_findings]
    texts = [
        text
        for text in data.warnings
        if text not in about_clocks and not any(word in text for word in private)
    ]
    if about_clocks:
        texts.append(
            "A logger's clock was queried by the automatic check; an engineer found no correction due."
        )
    return texts
