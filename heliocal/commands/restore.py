from argparse import Namespace

from heliocal.data_folder import data_folder, sole_use
from heliocal.lab import lab_as_it_is


def run(options: Namespace) -> int:
    with sole_use(data_folder()), lab_as_it_is():
        from heliocal.upkeep.restore import restore

        manifest = restore(options.file)
    print(f"Restored {manifest}, as of {manifest.made_at:%Y-%m-%d %H:%M} UTC (Heliocal {manifest.release}).")
    print("Passwords and API tokens hold. Everyone logs in again.")
    return 0
