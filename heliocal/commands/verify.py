from argparse import Namespace

from heliocal.lab import lab_as_it_is
from radiometry.errors import InputError


def run(options: Namespace) -> int:
    with lab_as_it_is():
        from heliocal.upkeep.schema import applied_state
        from heliocal.upkeep.stored_files import verify_files

        migrations, models = applied_state()
        if not migrations:
            raise InputError("There is no lab here to verify. Check --data-dir and DATABASE_URL.")
        found = verify_files(models)
    for each in found.damage:
        print(f"Damaged: {each}.")
    for name in found.unreferenced:
        print(f"Nothing refers to {name}")
    damaged, spare = len(found.damage), len(found.unreferenced)
    print(f"Files checked: {found.checked:,}. Damaged: {damaged:,}. Spare: {spare:,}.")
    return 1 if found.damage else 0
