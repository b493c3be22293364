"""The published histories of the PSA campaigns, beside the demo's simulated instruments."""

from datetime import UTC, date, datetime, time

from django.db import transaction

from calibration.fleet.models import Outlier, PublishedResult
from heliocal.demo.published_figures import DATED_HISTORIES, MODELS, OUTLIERS, RESULTS
from instruments.models import Instrument, InstrumentModel, Responsivity
from instruments.services import model_named

SOURCE = (
    "Nouri et al. 2016, Report on calibration campaigns for pyrheliometer and pyranometer (SFERA II D11.3)"
)


@transaction.atomic
def add_published_histories() -> None:
    """In bulk and with no audit records: nobody in the lab entered them."""
    models = {}
    for name, (kind, manufacturer, family) in MODELS.items():
        models[name] = model_named(name=name, kind=kind, manufacturer=manufacturer)
        InstrumentModel.objects.filter(pk=models[name].pk).update(family=family)
    histories = _histories()
    instruments = {
        (model, serial): Instrument(model=models[model], serial=serial, published_in=SOURCE)
        for model, serial in histories
    }
    Instrument.objects.bulk_create(instruments.values())
    for key, entries in histories.items():
        for entry in entries:
            entry.instrument = instruments[key]
            entry.in_force_from = entry.calibrated_on and datetime.combine(entry.calibrated_on, time(), UTC)
    Responsivity.objects.bulk_create(entry for entries in histories.values() for entry in entries)
    results = PublishedResult.objects.bulk_create(
        PublishedResult(
            instrument=instruments[model, serial],
            campaign_name=f"PSA {year}",
            year=year,
            responsivity=new,
            previous_responsivity=previous,
            rsd_percent=rsd_percent,
        )
        for model, serial, year, new, previous, rsd_percent in RESULTS
    )
    Outlier.objects.bulk_create(
        Outlier(instrument=each.instrument, published_result=each, reason=reason)
        for each in results
        if (reason := OUTLIERS.get((each.instrument.serial, each.year)))
    )


def _histories() -> dict[tuple[str, str], list[Responsivity]]:
    """Tables 3 and 6 give only a year, and no date for the value before the first."""
    histories = {
        key: [Responsivity(calibrated_on=day, calibrated_by=by, value=value) for day, by, value in entries]
        for key, entries in DATED_HISTORIES.items()
    }
    for model, serial, year, new, previous, _ in RESULTS:
        if (model, serial) not in DATED_HISTORIES:
            histories.setdefault((model, serial), [Responsivity(value=previous)]).append(
                Responsivity(
                    value=new, calibrated_on=date(year, 1, 1), only_year_known=True, calibrated_by="PSA"
                )
            )
    return histories
