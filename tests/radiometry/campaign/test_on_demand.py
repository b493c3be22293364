"""A channel is read when it is needed, and let go again."""

from dataclasses import replace

import pytest

from radiometry.campaign import measurements as module
from radiometry.campaign import on_demand
from tests.radiometry.builders import at, bench, logger, measured, result_of, table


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
    monkeypatch.setattr(on_demand, "KEPT_BYTES", 2 * 8 * len(bench()))
    signals, asked = watched()
    for number in (0, 1, 0, 2, 0, 1):
        signals[number]
    assert asked == ["dni", "signal", "dhi", "signal"]


def test_a_result_does_not_depend_on_what_is_kept(monkeypatch):
    usual = result_of(measured(logger(bench())))
    monkeypatch.setattr(on_demand, "KEPT_BYTES", 0)
    assert result_of(measured(logger(bench()))) == usual


def test_a_later_run_reads_again_only_when_the_files_or_their_mapping_differ(monkeypatch):
    monkeypatch.setattr(module, "_WORTH_KEEPING_BYTES", 0)
    monkeypatch.setattr(module, "_timelines_by_content", on_demand.Recent(10**7))
    reads = []

    def agrees(sky, content, channels=None, **records):
        source = logger(sky, channels=channels)
        afresh = measured(source, **records)
        keeping = module.Measurements(
            afresh.campaign, lambda _: reads.append(1) or source[1], lambda _: content
        )
        assert result_of(keeping) == result_of(afresh)
        return len(reads)

    assert agrees(bench(), "a") == 1
    assert (
        agrees(bench(), "a", exclusions=[{"start": at("10:00"), "end": at("11:00"), "reason": "Bird"}]) == 1
    )
    assert agrees(bench(), "a") == 1
    assert agrees(bench(), "a", channels={"signal": {"gain": 1.01}}) == 2
    assert agrees(bench().assign(signal=lambda sky: 2 * sky.signal), "b") == 3


def test_shared_values_cannot_be_changed():
    signals, _ = watched()
    with pytest.raises(ValueError, match="read-only"):
        signals[0].values[0] = 1
