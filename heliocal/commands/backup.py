import sys
from argparse import Namespace

from heliocal.lab import lab_as_it_is


def run(options: Namespace) -> int:
    with lab_as_it_is():
        from heliocal.upkeep.backup import back_up

        manifest, damage = back_up(options.file)
    print(f"Wrote {manifest} to {options.file}.")
    for each in damage:
        print(f"Damaged in the lab, and so in the backup: {each}.", file=sys.stderr)
    return 1 if damage else 0
