import sys
from argparse import Namespace

from heliocal.lab import open_lab
from radiometry.campaign.file import read_campaign


def run(options: Namespace) -> int:
    described = read_campaign(options.file)
    open_lab()
    from calibration.loading import load_campaign

    loaded = load_campaign(described=described, folder=options.file.parent, user=None)
    for note in loaded.notes:
        print(note, file=sys.stderr)
    print(f"Campaign {loaded.campaign.pk}, {loaded.campaign.name}: {loaded.campaign.get_absolute_url()}")
    for queued in loaded.runs:
        print(f"Run {queued.pk}, {queued.method}: queued for a worker")
    return 0
