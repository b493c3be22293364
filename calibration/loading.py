"""`heliocal load`: a campaign file enters the lab whole, or not at all."""

from dataclasses import dataclass
from pathlib import Path

from django.db import transaction

from accounts.models import User
from accounts.storage import new_files
from calibration.corrections.sets import enter_set
from calibration.models import Run
from calibration.services import start_run
from campaigns.models import Campaign
from campaigns.services.loading import enter_campaign, read_sources
from campaigns.services.survey import take_presses_now
from radiometry.campaign import spec


@dataclass(frozen=True)
class Loaded:
    campaign: Campaign
    runs: list[Run]
    notes: list[str]


def load_campaign(*, described: spec.Campaign, folder: Path, user: User | None) -> Loaded:
    with new_files() as files:
        imports = read_sources(described=described, folder=folder, files=files)
        with transaction.atomic():
            entered = enter_campaign(described=described, imports=imports, user=user)
            take_presses_now(entered.campaign)
            sets = {
                each.name: enter_set(described=each, user=user, simulated=described.simulated)
                for each in described.correction_sets
            }
            runs = [
                start_run(
                    campaign=entered.campaign,
                    method=calibration.method,
                    instrument_ids=[entered.instruments[key].pk for key in calibration.instruments],
                    reference_ids=[entered.instruments[key].pk for key in calibration.references],
                    settings=calibration.settings,
                    preset=calibration.preset,
                    correction_set=sets.get(calibration.correction_set or ""),
                    user=user,
                )
                for calibration in described.calibrations
            ]
    return Loaded(entered.campaign, runs, entered.notes)
