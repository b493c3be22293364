"""Where the records are entered that a budget lacks. It names them in sentences, which are matched here."""

import re
from collections.abc import Callable

from django.urls import NoReverseMatch, reverse

from calibration.models import Run
from calibration.views.budgets import Gap

_SINCE = r"(?: from \d{4}-\d\d-\d\d .{11})?"


class Remedies:
    """Finds, from what a budget says is missing, the page on which it is entered."""

    def __init__(self, run: Run, *, may_run: bool) -> None:
        self._run, self._may_run = run, may_run
        taking_part = {each.instrument_id: each for each in run.campaign.participations.all()}
        self._participations = {
            key: taking_part[pk] for key, pk in run.snapshot.instrument_ids.items() if pk in taking_part
        }
        self._loggers = dict(run.campaign.loggers.values_list("name", "pk"))

    def __call__(self, text: str) -> Gap:
        places: list[tuple[str, Callable[[str], tuple[str, str]]]] = [
            (rf"The \w+ reference (.+?){_SINCE} has no calibration uncertainty\.", self._history),
            (rf"Uncertainty of the WRR factor of (.+?){_SINCE}", self._history),
            (r"Responsivity of (.+), without which .*", self._history),
            (r"Levelling of (.+)", self._levelling),
            (r"Logger \w+ accuracy for (.+)", self._logger),
            (r"Soiling of (.+)", self._logbook),
            (r".*\(the setting (\w+)\)\.", self._setting),
        ]
        for pattern, place in places:
            if found := re.fullmatch(pattern, text):
                try:
                    return Gap(text, *place(found[1]))
                except (KeyError, NoReverseMatch):  # the instrument or logger has left the campaign since
                    break
        return Gap(text)

    def _history(self, key: str) -> tuple[str, str]:
        participation = self._participations[key]
        if participation.stated_standing:
            return "On Set-up, switch it to the lab's history", self._run.campaign.get_absolute_url()
        return "Enter it in its history", reverse("instrument", args=[participation.instrument_id])

    def _levelling(self, key: str) -> tuple[str, str]:
        return "Enter the levelling", reverse("levelling-edit", args=[self._participations[key].pk])

    def _logger(self, channel: str) -> tuple[str, str]:
        name = max((name for name in self._loggers if channel.endswith(f" ({name})")), key=len, default="")
        return "Enter the accuracy", reverse("logger-voltage", args=[self._loggers[name]])

    def _logbook(self, _: str) -> tuple[str, str]:
        return "Log the cleanings", reverse("campaign-logbook", args=[self._run.campaign_id])

    def _setting(self, name: str) -> tuple[str, str]:
        run = self._run
        url = f"{reverse('run-add', args=[run.campaign_id])}?method={run.method}&like={run.pk}#id_{name}"
        return ("Enter it and run again", url) if self._may_run else ("", "")
