"""Certificates for both partners, one of them superseded, and one result left waiting for approval."""

from accounts.models import User
from calibration import services as runs
from calibration.certificates import services
from calibration.certificates.issuing import issue
from calibration.certificates.models import Certificate
from calibration.freshness import out_of_date
from calibration.models import Result
from campaigns.jobs import run_queued_jobs
from campaigns.models import Campaign

# An RSI's budget needs a Π. A run that has these settings from the start is not computed again.
RSI_SETTINGS = {
    "pi_ghi": 0.6,
    "pi_dhi": 1.5,
    "pi_dni": 1.0,
    "pi_origin": "a parameter of the simulation, not a measured or published value",
}


def add_certificates(campaigns: dict[str, Campaign], people: dict[str, User], address: str) -> None:
    engineer, approver = people["engineer"], people["approver"]

    def certify(result: Result, **details: object) -> Certificate:
        submission = services.submit(result=result, user=engineer, **details)  # type: ignore[arg-type]
        return issue(submission=submission, user=approver, address=address)

    first, second, third, *_ = _fresh_results(campaigns["pyranometers"], engineer, {})
    earlier = certify(first)
    certify(second)
    certify(
        first,
        replaces=earlier,
        replacement_reason="The customer asked for a date of recalibration.",
        recalibration_due=earlier.measured_until.replace(year=earlier.measured_until.year + 2, day=1),
    )
    services.submit(result=third, user=engineer)
    for result in _fresh_results(campaigns["rsis"], engineer, RSI_SETTINGS):
        certify(result)


def _fresh_results(campaign: Campaign, engineer: User, settings: dict[str, object]) -> list[Result]:
    current = Result.objects.current().filter(run__campaign=campaign).order_by("instrument")
    run = current[0].run
    calibration = run.calibration
    if calibration.settings | settings != calibration.settings or out_of_date(campaign, current.all()):
        runs.recompute(run=run, user=engineer, changed_settings=settings)
        run_queued_jobs()
    return list(current.all())
