"""What stands between a result and its certificate. Asked at submission, and again at issue."""

from collections.abc import Iterator, Sequence

from django.utils import timezone

from accounts.templatetags.display import when
from calibration.certificates.references import ReferenceRecords
from calibration.freshness import out_of_date
from calibration.models import Result
from calibration.studies.uncertainty import rests_on_pi_of_another_period
from campaigns.models import Campaign
from campaigns.services.clock_warnings import still_open
from campaigns.snapshot import counted_imports
from radiometry import results as science
from radiometry.quantities import Quantity


def obstacles(campaign: Campaign, results: Sequence[Result]) -> dict[int, list[str]]:
    """The reasons against each of a campaign's results, by its id. With none, it can be certified."""
    if not results:
        return {}
    current = set(Result.objects.current().filter(run__campaign=campaign).values_list("pk", flat=True))
    stale, records = out_of_date(campaign, results), ReferenceRecords(results)
    open_findings = still_open(campaign, [each for result in results for each in result.data.clock_findings])
    from_the_future = list(_future_stamps(campaign))

    def reasons(result: Result) -> Iterator[str]:
        data = result.data
        if data.status != science.Status.OK:
            yield f"There is no value to certify. {data.message}"
            return
        if result.pk not in current:
            yield "There is a newer result for this instrument and method. Certify that one."
        elif result.pk in stale:
            yield "The result is out of date: the campaign's data or records have changed. Recompute it."
        yield from _budget_faults(data)
        yield from _disagreements(data)
        if rests_on_pi_of_another_period(result):
            yield "Π was taken for another starting month or duration. Take it again under Results, Duration."
        for finding in data.clock_findings:
            if finding in open_findings:
                yield f"A clock warning is open. {finding.message} Correct the clock, or resolve the warning."
        yield from from_the_future
        yield from records.faults(result)

    return {result.pk: list(reasons(result)) for result in results}


def is_describable(data: science.Result) -> bool:
    """Whether even a draft can be made."""
    return data.status == science.Status.OK and not any(_budget_faults(data))


def _budget_faults(data: science.Result) -> Iterator[str]:
    if not data.budget_complete:
        causes = dict.fromkeys(cause for budget in data.budgets for cause in budget.incomplete_because)
        yield " ".join(["The uncertainty budget is incomplete.", *causes])
    elif not all(budget.expanded_uncertainty for budget in data.budgets):
        yield "The uncertainty comes out as zero. Record the references' uncertainties, and recompute."
    if data.factors and not (data.correction and data.application):
        yield "The result does not say on which corrections its factors sit. Recompute it."


def _disagreements(data: science.Result) -> Iterator[str]:
    """Ours. The result rests on the references' mean, so if one is right it is off by half the gap."""
    for use in data.references:
        of_responsivity = None if use.quantity == Quantity.DHI else data.budget  # DHI is a small part of it
        budget, gap_percent = data.factor_budgets.get(use.quantity, of_responsivity), use.deviation_percent
        if budget and budget.expanded_percent and abs(gap_percent or 0) > 2 * budget.expanded_percent:
            yield (
                f"The reference {use.instrument} differs from the first by {gap_percent:+.2f} %, more than "
                f"twice the result's U of {budget.expanded_percent:.2f} %. Correct its responsivity, or run "
                "the calibration with the reference that is right."
            )


def _future_stamps(campaign: Campaign) -> Iterator[str]:
    """A new value would come into force in the middle of such data, and change the result it came from."""
    now, mapped = timezone.now(), campaign.loggers.filter(channels__isnull=False)
    for item in counted_imports(campaign).filter(logger__in=mapped).select_related("logger"):
        if item.table and item.logger and (last := item.table.period(item.logger.zone)[1]) >= now:
            yield (
                f"{item.name} has stamps until {when(last, campaign.zone)}, which is in the future. "
                "Check the logger's clock, or wait until then."
            )
            return
