"""From a submitted result to the content of its certificate."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from accounts.models import Lab
from calibration.certificates import content, traceability
from calibration.certificates.discretion import Discretion
from calibration.certificates.models import Link, Submission
from calibration.certificates.values import application, budgets_by_name, stated_values
from instruments.models import Instrument
from radiometry import results
from radiometry.methods import METHODS
from radiometry.quantities import KIND_TITLES, WRR_PER_SI, Scale
from radiometry.thermopile.records import STATED_VALUE_TITLES
from radiometry.uncertainty.budget import Budget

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
    discretion = Discretion(result, links, chain, instrument.owner_id)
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
        laboratory=content.Party(name=lab.name, address=lab.address, country=lab.country or None),
        customer=content.Party(
            name=customer.name, address=customer.address, country=customer.country or None
        ),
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
        application=application(data),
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
        budgets=[
            _budget(name, budget, discretion.reworded) for name, budget in budgets_by_name(data).items()
        ],
        departures=[discretion.reworded(text) for text in _departures(data)],
        not_tested=_not_tested(data),
        observations=_observations(data, discretion),
        remarks=submission.remarks,
        statements=[_SCALE_STATEMENTS[data.scale], *_STATEMENTS],
        submitted_by=str(submission.submitted_by),
        software_version=result.run.software_version,
    )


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
        not_recorded=list(dict.fromkeys(map(discreet, budget.not_recorded))),
        notes=[discreet(text) for text in budget.notes],
    )


def _departures(data: results.Result) -> Iterator[str]:
    units = {info.name: info.unit for info in METHODS[data.method].settings.describe()}

    def shown(value: Any, unit: str) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, int | float):
            return f"{value:.12g} {unit}".strip()
        return next(
            (title for name, title in STATED_VALUE_TITLES.items() if name == value), str(value or "none")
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


def _observations(data: results.Result, discretion: Discretion) -> list[str]:
    """The result's warnings, less those about the lab's files and loggers, which may name anybody."""
    about_clocks = [finding.message for finding in data.clock_findings]
    texts = [text for text in data.warnings if text not in about_clocks and discretion.may_print(text)]
    if about_clocks:
        texts.append(
            "A logger's clock was queried by the automatic check; an engineer found no correction due."
        )
    return texts
