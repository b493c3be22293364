"""A campaign's reference GHI and DHI by day, from the points that are stored with a result."""

from datetime import date

import numpy as np
import pandas as pd
from django.db.models import Max

from accounts.models import User
from calibration.models import Result
from radiometry.arrays import Floats, Times
from radiometry.errors import InputError
from radiometry.methods import METHODS
from radiometry.quantities import Quantity
from radiometry.results import Status
from radiometry.thermopile.shade import ShadeSettings

# These filters doubt a value. A method's own only choose a steady sky.
_DOUBTS = (
    *("day_not_used", "excluded", "cleaning", "horizon", "stuck", "jump", "missing", "physically_possible"),
    *("closure", "diffuse_ratio", "beam_ratio", "clearness", "tracker_off"),
)


def sources(user: User) -> list[Result]:
    """For each campaign, its newest result that rests on DNI and DHI all day."""
    methods = [
        name
        for name, method in METHODS.items()
        if {Quantity.DNI, Quantity.DHI} <= set(method.reference_quantities)
        and not issubclass(method.settings, ShadeSettings)
    ]
    results = Result.objects.visible_to(user).filter(run__method__in=methods, status=Status.OK.value)
    newest = results.values("run__campaign").annotate(newest=Max("pk")).order_by().values("newest")
    chosen = Result.objects.filter(pk__in=newest).select_related("run__campaign__site")
    return list(chosen.defer("document", "run__inputs").order_by("-run__campaign_id"))


class MeasuredDays:
    """Points that the screening or an exclusion took out are left out; cloudy ones stay."""

    def __init__(self, result: Result) -> None:
        points = result.read_points()
        points = points[~points["rejected_by"].isin(_DOUBTS)].set_index("time")
        ghi, dhi = (points[points["component"] == quantity] for quantity in ("ghi", "dhi"))
        diffuse = ghi.get("reference_dhi_w_m2", dhi["reference_w_m2"])
        self._table = pd.DataFrame({"ghi": ghi["reference_w_m2"], "dhi": diffuse}).dropna()
        if self._table.empty:
            raise InputError("The newest result of this campaign holds no DHI. Choose another campaign.")
        self._days = pd.DatetimeIndex(self._table.index).tz_convert(result.run.campaign.zone).date
        beam = (self._table["ghi"] - self._table["dhi"]).groupby(self._days).sum()
        self.dates: list[date] = list(beam.index)
        self.sunniest = self.dates[int(np.argmax(beam))]

    def irradiance_on(self, day: date) -> tuple[Times, Floats, Floats]:
        """Times, GHI and DHI."""
        rows = self._table[self._days == day]
        times_ns = rows.index.to_numpy("datetime64[ns]").view(np.int64)
        return times_ns, rows["ghi"].to_numpy(np.float64), rows["dhi"].to_numpy(np.float64)
