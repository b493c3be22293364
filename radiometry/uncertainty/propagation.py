"""From inputs to u and U (GUM 5.1, 5.2 and G.4). GTC is imported late, as that takes most of a second."""

from dataclasses import dataclass, field
from math import erf, inf, isfinite, sqrt

from radiometry.quantities import WRR_PER_SI
from radiometry.uncertainty.budget import Budget, BudgetInput, Distribution

RESPONSIVITY_UNIT = "µV/(W/m²)"
WRR_PER_SI_UNCERTAINTY = 0.0018 / 2  # CHMI, after Suter 2010, gives it at k = 2
_ONE_SIDED_COVERAGE = (1 + erf(sqrt(2))) / 2  # that of k = 2 in a normal distribution, 95.45 % on both sides


def rectangular(half_width: float) -> float:
    """The standard uncertainty of a value that lies anywhere within ± `half_width`."""
    return half_width / sqrt(3)


def scale_input(sensitivity: float) -> BudgetInput:
    return BudgetInput(
        name="wrr_per_si",
        title="Ratio of WRR to SI",
        value=WRR_PER_SI,
        unit="1",
        distribution=Distribution.NORMAL,
        standard_uncertainty=WRR_PER_SI_UNCERTAINTY,
        sensitivity=sensitivity,
        origin="± 0.0018 (k = 2), from Pokorný (2021)",
    )


@dataclass
class Draft:
    """A budget while its inputs are gathered."""

    value: float
    unit: str
    inputs: list[BudgetInput] = field(default_factory=list)
    incomplete_because: list[str] = field(default_factory=list)
    not_recorded: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def propagate(self) -> Budget:
        """First order, with Welch–Satterthwaite's degrees of freedom and Student's k for 95.45 %.

        An input's share is its covariance with the result over the result's variance, so that the shares
        of correlated inputs add up too.
        """
        budget = Budget(
            value=self.value,
            unit=self.unit,
            complete=not self.incomplete_because,
            incomplete_because=list(dict.fromkeys(self.incomplete_because)),
            not_recorded=list(dict.fromkeys(self.not_recorded)),
            notes=self.notes,
            inputs=[
                each.model_copy(update={"contribution": abs(each.sensitivity) * each.standard_uncertainty})
                for each in self.inputs
            ],
        )
        if budget.complete:
            _combine(budget)
        return budget


def _combine(budget: Budget) -> None:
    import GTC
    from scipy.special import stdtrit

    # Each cause is one error of unit variance; fully correlated inputs share theirs.
    groups = {each.correlation_group: GTC.ureal(0, 1) for each in budget.inputs if each.correlation_group}
    causes = [
        groups[each.correlation_group]
        if each.correlation_group
        else GTC.ureal(0, 1, each.degrees_of_freedom or inf)
        for each in budget.inputs
    ]
    effects = [each.sensitivity * each.standard_uncertainty for each in budget.inputs]
    result = sum((c * effect for c, effect in zip(causes, effects, strict=True)), GTC.constant(budget.value))

    u, freedom = GTC.uncertainty(result), GTC.dof(result)
    for each, cause, effect in zip(budget.inputs, causes, effects, strict=True):
        each.share_percent = 100 * effect * GTC.reporting.u_component(result, cause) / u**2 if u else 0.0
    finite = isfinite(freedom)
    k = round(float(stdtrit(freedom, _ONE_SIDED_COVERAGE)), 2) if finite else 2.0
    budget.standard_uncertainty, budget.standard_percent = u, 100 * u / abs(budget.value)
    budget.degrees_of_freedom, budget.coverage_factor = freedom if finite else None, k
    budget.expanded_uncertainty, budget.expanded_percent = k * u, 100 * k * u / abs(budget.value)
