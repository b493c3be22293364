"""The results that statistics are made of. Measured, simulated and published ones are never mixed."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db import models

from calibration.certificates.models import Certificate
from calibration.fleet.models import Outlier, PublishedResult
from calibration.models import Result
from radiometry.fleet.campaigns import Appearance, Occasion
from radiometry.results import Status


class Source(models.TextChoices):
    MEASURED = "measured", "This lab"
    SIMULATED = "simulated", "Simulated"
    PUBLISHED = "published", "Published"


@dataclass
class Record(Appearance):
    """`id` is of a Result, or of a PublishedResult."""

    outlier_id: int | None = None


Population = dict[tuple[Source, str], list[Record]]  # by source and kind of instrument

_OF_INSTRUMENT = ("", "__serial", "__model__name", "__model__family", "__model__kind")
_OF_DOCUMENT = ("responsivity", "previous_responsivity", "rsd_percent", "scale", "start", "simulated")


def population() -> Population:
    found: Population = defaultdict(list)
    outliers = list(Outlier.objects.filter(withdrawn_at__isnull=True))
    _add_own(found, {(each.campaign_id, each.instrument_id): each for each in outliers})
    _add_published(found, {each.published_result_id: each for each in outliers})
    return dict(found)


def _add_own(found: Population, outliers: dict[tuple[int | None, int], Outlier]) -> None:
    """Ours: of several methods in one campaign, the certified result counts, or else the newest."""
    certified = Certificate.objects.standing().values("result")
    usable = Result.objects.filter(status=Status.OK.value)
    chosen = usable.filter(
        models.Q(pk__in=certified) | models.Q(pk__in=Result.objects.current().values("pk"))
    )
    rows = (
        chosen.annotate(is_certified=models.Exists(certified.filter(result=models.OuterRef("pk"))))
        .order_by("is_certified", "pk")
        .values(
            "pk",
            "run__campaign",
            "run__campaign__name",
            *(f"instrument{path}" for path in _OF_INSTRUMENT),
            *(f"document__{name}" for name in _OF_DOCUMENT),
        )
    )
    counted = {
        (row["run__campaign"], row["instrument"]): row for row in rows if row["document__responsivity"]
    }
    starts: dict[int, date] = {}
    for (campaign_id, _), row in counted.items():
        day = datetime.fromisoformat(row["document__start"]).date()
        starts[campaign_id] = min(day, starts.get(campaign_id, day))
    for (campaign_id, instrument_id), row in counted.items():
        source = Source.SIMULATED if row["document__simulated"] else Source.MEASURED
        record = Record(
            **_common(row, outliers.get((campaign_id, instrument_id))),
            campaign=Occasion(starts[campaign_id], campaign_id, row["run__campaign__name"]),
            value=row["document__responsivity"],
            previous=row["document__previous_responsivity"],
            rsd_percent=row["document__rsd_percent"],
            scale=row["document__scale"],
        )
        found[source, row["instrument__model__kind"]].append(record)


def _add_published(found: Population, outliers: dict[int | None, Outlier]) -> None:
    own = ("pk", "year", "campaign_name", "responsivity", "previous_responsivity", "rsd_percent")
    for row in PublishedResult.objects.values(*own, *(f"instrument{path}" for path in _OF_INSTRUMENT)):
        record = Record(
            **_common(row, outliers.get(row["pk"])),
            campaign=Occasion(date(row["year"], 7, 2), row["year"], row["campaign_name"]),
            value=row["responsivity"],
            previous=row["previous_responsivity"],
            rsd_percent=row["rsd_percent"],
        )
        found[Source.PUBLISHED, row["instrument__model__kind"]].append(record)


def _common(row: dict[str, Any], outlier: Outlier | None) -> dict[str, Any]:
    instrument_id, serial, model, family, _ = (row[f"instrument{path}"] for path in _OF_INSTRUMENT)
    return {
        "id": row["pk"],
        "instrument": instrument_id,
        "name": f"{model} {serial}",
        "group": family or model,
        "left_out_because": outlier.reason if outlier else "",
        "outlier_id": outlier.pk if outlier else None,
    }
