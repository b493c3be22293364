"""Importing and exporting. An import enters every row or none, and doing it twice changes nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from django.db import transaction

from accounts import audit
from accounts.models import Organisation, User
from accounts.spreadsheets import Cell
from instruments import services
from instruments.lists.columns import HEADINGS
from instruments.lists.reading import Row
from instruments.models import Instrument, InstrumentModel, Responsivity
from radiometry.errors import InputError


@dataclass
class Step:
    row: Row
    adds_instrument: bool = False
    adds_calibration: bool = False
    remarks: list[str] = field(default_factory=list)


def plan_import(rows: Sequence[Row]) -> list[Step]:
    """What each row would do. Errors that depend on the lab's records are added to the rows."""
    kinds: dict[str, set[str]] = {}
    for name, kind in [
        *InstrumentModel.objects.values_list("name", "kind"),
        *((r.cells["model"], r.kind) for r in rows),
    ]:
        kinds.setdefault(name.casefold(), set()).update({kind} - {""})
    known = Instrument.objects.select_related("model").prefetch_related("responsivities")
    histories = {
        (each.model.name.casefold(), each.model.kind, each.serial): {
            (entry.calibrated_on, entry.value)
            for entry in each.responsivities.all()
            if not entry.withdrawn_at
        }
        for each in known
    }
    padded = {(model, kind, serial.lstrip("0")): serial for model, kind, serial in histories}
    partners = {name.casefold() for name in Organisation.objects.values_list("name", flat=True)}

    steps = []
    for row in rows:
        step, model, serial = Step(row), row.cells["model"].casefold(), row.cells["serial"]
        steps.append(step)
        if not row.kind and not row.errors:
            if len(kinds[model]) == 1:
                (row.kind,) = kinds[model]
            else:
                row.errors.append(
                    f'The kind of the model "{row.cells["model"]}" is not known. Add a column "Kind".'
                )
        if (
            not row.errors
            and (twin := padded.setdefault((model, row.kind, serial.lstrip("0")), serial)) != serial
        ):
            row.errors.append(
                f'"{serial}" and "{twin}" differ only in leading zeros. Did a spreadsheet drop them?'
            )
        if row.errors:
            continue
        step.adds_instrument = (model, row.kind, serial) not in histories
        history = histories.setdefault((model, row.kind, serial), set())
        if step.adds_instrument and (owner := row.cells["owner"]) and owner.casefold() not in partners:
            partners.add(owner.casefold())
            step.remarks.append(f"Adds the partner {owner}.")
        if (
            row.calibration
            and (entry := (row.calibration["calibrated_on"], row.calibration["value"])) not in history
        ):
            if any(day == entry[0] for day, _ in history):
                step.remarks.append("Another value has the same date; this one comes later, so it holds.")
            step.adds_calibration = True
            history.add(entry)
    return steps


@transaction.atomic
def import_list(*, rows: Sequence[Row], user: User) -> list[Step]:
    steps = plan_import(rows)
    if any(step.row.errors for step in steps):
        raise InputError("Some rows have errors, so nothing was imported.")
    for step in steps:
        if not (step.adds_instrument or step.adds_calibration):
            continue
        cells = step.row.cells
        model = services.model_named(
            name=cells["model"], kind=step.row.kind, manufacturer=cells["manufacturer"]
        )
        if step.adds_instrument:
            owner = _partner(cells["owner"], user)
            services.register_instrument(
                model=model, serial=cells["serial"], owner=owner, notes=cells["notes"], user=user
            )
        if step.adds_calibration and step.row.calibration:
            entry = Responsivity(
                instrument=model.instruments.get(serial=cells["serial"]), **step.row.calibration
            )
            services.add_responsivity(entry=entry, user=user)
    return steps


def export_rows() -> Iterator[list[Cell]]:
    """In the form that the import reads."""
    yield [spellings[0] for spellings in HEADINGS.values()]
    own_fleet = Instrument.objects.filter(published_in="")  # a list would lose the credit
    instruments = own_fleet.select_related("model", "owner").prefetch_related("responsivities")
    for instrument in instruments.iterator(chunk_size=500):
        model, owner = instrument.model, instrument.owner
        own: list[Cell] = [
            instrument.serial,
            model.name,
            model.kind,
            model.manufacturer,
            owner.name if owner else "",
        ]
        entries = [entry for entry in instrument.responsivities.all() if not entry.withdrawn_at]
        for entry in entries:
            day = entry.date_text if entry.only_year_known else entry.calibrated_on
            calibration = [entry.value, entry.uncertainty_percent, entry.scale, day]
            yield [*own, *calibration, entry.calibrated_by, entry.certificate_number, instrument.notes]
        if not entries:
            yield [*own, *[None] * 6, instrument.notes]


def _partner(name: str, user: User) -> Organisation | None:
    if not name:
        return None
    partner = next(
        (each for each in Organisation.objects.all() if each.name.casefold() == name.casefold()), None
    )
    if partner is None:
        partner = Organisation.objects.create(name=name)
        audit.record(subject=partner, user=user, action=f"Added the partner {name} from an instrument list")
    return partner
