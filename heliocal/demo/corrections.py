"""A correction set fitted to the simulated RSI campaign, and one run that takes it."""

from accounts.models import User
from calibration.corrections.fits import start_fit
from calibration.models import Result
from calibration.services import start_run
from campaigns.jobs import run_queued_jobs
from campaigns.models import Campaign
from heliocal.demo.certificates import RSI_SETTINGS
from radiometry.rsi import dlr2008, vigking
from radiometry.rsi.forms import Form


def add_corrections(campaign: Campaign, engineer: User) -> None:
    """The campaign's VigKing results must be up to date."""
    results = Result.objects.current().filter(run__campaign=campaign, run__method=vigking.METHOD.name)
    first = results.order_by("instrument")[0]
    fit = start_fit(name="Simulated month", form=Form.DLR.value, results=[first], user=engineer)
    run_queued_jobs()
    start_run(
        campaign=campaign,
        method=dlr2008.METHOD.name,
        instrument_ids=[first.instrument_id],
        reference_ids=[first.run.snapshot.instrument_ids[key] for key in first.run.calibration.references],
        settings=RSI_SETTINGS,
        correction_set=fit,
        user=engineer,
    )
