"""From a submitted result to the content of its certificate."""

from collections.abc import Callable, Sequence

from accounts.models import Lab
from calibration.certificates import caveats, content, traceability
from calibration.certificates.discretion import Discretion
from calibration.certificates.models import Link, Submission
from calibration.certificates.values import application, budgets_by_name, stated_values, what_is_stated
from instruments.models import Instrument
from radiometry.methods import METHODS
from radiometry.quantities import KIND_TITLES, WRR_PER_SI, Scale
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
        stated_value=what_is_stated(data),
        values=stated_values(result),
        application=application(result),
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
        departures=[discretion.reworded(text) for text in caveats.departures(data)],
        not_tested=caveats.not_tested(data, measurement.points_in_the_sun),
        observations=caveats.observations(data, discretion),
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
                origin=discreet(caveats.without_setting_names(each.origin)),
                **each.model_dump(mode="json", include=copied),
            )
            for each in budget.inputs
        ],
        standard_uncertainty=budget.standard_uncertainty or 0,
        degrees_of_freedom=budget.degrees_of_freedom,
        not_recorded=list(dict.fromkeys(map(discreet, budget.not_recorded))),
        notes=[discreet(text) for text in budget.notes],
    )
