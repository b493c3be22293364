"""Where durations and Π come from: the published tables, and the lab's own studies."""

from dataclasses import dataclass
from functools import cached_property

from calibration.freshness import stale_among
from calibration.studies.models import Study
from radiometry.errors import InputError
from radiometry.quantities import Quantity
from radiometry.rsi.planner import MONTHS, DurationTable, own_table
from radiometry.rsi.planner_tables import PUBLISHED_TABLES, PublishedTable


@dataclass(frozen=True)
class PublishedSource:
    method: str
    published: PublishedTable

    component = Quantity.DNI
    is_simulated = False
    doubts = ()

    @property
    def key(self) -> str:
        return self.method

    @property
    def title(self) -> str:
        return f"{self.published.method_title}: {self.published.source}"

    @property
    def validity(self) -> str:
        return self.published.validity

    @property
    def table(self) -> DurationTable:
        return self.published.table

    def pi_max_percent(self, month: int, days: int) -> dict[Quantity, float]:
        return {self.component: self.table.pi_max_percent(month, days)}


@dataclass(frozen=True)
class StudySource:
    study: Study

    @property
    def key(self) -> str:
        return f"study-{self.study.pk}"

    @property
    def method(self) -> str:
        return self.study.method

    @property
    def is_simulated(self) -> bool:
        return self.study.is_simulated

    @property
    def title(self) -> str:
        kind = "simulated study" if self.is_simulated else "study"
        return f"{self.study.method_title}: this lab's {kind} {self.study.pk}, {self.study.name}"

    @property
    def validity(self) -> str:
        return f"Valid for {self.study.sites} only."

    @property
    def component(self) -> Quantity:
        """DNI as in the paper; a photodiode has only GHI."""
        return self.study.limits.components[0]

    @property
    def table(self) -> DurationTable:
        return own_table(self.study.limits, self.component)

    @cached_property
    def doubts(self) -> list[str]:
        stale = (
            "The study is out of date, because its results are." if stale_among(self.study.studied) else ""
        )
        return [doubt for doubt in (stale, self.study.limits.shortness) if doubt]

    def pi_max_percent(self, month: int, days: int) -> dict[Quantity, float]:
        if self.doubts:
            raise InputError(self.doubts[0])
        limits = self.study.limits
        values = {component: limits.pi_max(component, month, days) for component in limits.components}
        if not (known := {component: value for component, value in values.items() if value is not None}):
            raise InputError(f"The study's data does not cover {days} days from {MONTHS[month - 1]}.")
        return known


Source = PublishedSource | StudySource


def all_sources() -> dict[str, Source]:
    published = [PublishedSource(method, table) for method, table in PUBLISHED_TABLES.items()]
    own = [StudySource(study) for study in Study.objects.usable().defer("limits_document")]
    sources: list[Source] = [*published, *own]
    return {source.key: source for source in sources}


def source_named(key: str) -> Source:
    if (source := all_sources().get(key)) is None:
        raise InputError(
            f'There is no table "{key[:40]}". Choose {", ".join(PUBLISHED_TABLES)}, or study-ID for a study '
            "that is done and not withdrawn."
        )
    return source
