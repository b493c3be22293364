"""A channel is read when it is needed, and let go again."""

from dataclasses import replace

import pytest

from radiometry.campaign import on_demand
from tests.radiometry.builders import bench, logger, measured, result_of, table


class Watched(dict):
    def __init__(self, values):
        super().__init__(values)
        self.asked = []

    def __getitem__(self, name):
        self.asked.append(name)
        return super().__getitem__(name)


def watched():
    plain = table(bench()[["dni", "signal", "dhi"]])
    values = Watched(plain.values)
    measurements = measured(logger(replace(plain, values=values)))
    return measurements.timeline(measurements.campaign.sources[0]).signals, values.asked


def test_only_the_channels_asked_for_are_read_and_each_once():
    signals, asked = watched()
    assert signals[1] is signals[1] is signals[-2]
    assert asked == ["signal"]


def test_past_the_limit_the_channel_unused_for_longest_goes(monkeypatch):
    signals, asked = watched()
    monkeypatch.setattr(on_demand, "_KEPT_BYTES", 2 * signals[0].values.nbytes)
    for number in (1, 0, 2, 0, 1):
        signals[number]
    assert asked == ["dni", "signal", "dhi", "signal"]


def test_a_result_does_not_depend_on_what_is_kept(monkeypatch):
    usual = result_of(measured(logger(bench())))
    monkeypatch.setattr(on_demand, "_KEPT_BYTES", 0)
    assert result_of(measured(logger(bench()))) == usual


def test_shared_values_cannot_be_changed():
    signals, _ = watched()
    with pytest.raises(ValueError, match="read-only"):
        signals[0].values[0] = 1
