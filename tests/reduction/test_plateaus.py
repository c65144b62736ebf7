"""Plateaus in seeded logs, whose true levels and edges are known."""

import numpy as np
import pytest
from scipy.signal import lfilter

from reduction import find_plateaus

LEVELS = (20, 24, 28, 22, 30)


def staircase(levels=LEVELS, hold=60, ramp=0, rate=1, lag=0):
    """Times, and the true signal: each level held, and then left by a step, a ramp or a lag."""
    times = np.arange(0, len(levels) * (hold + ramp) - ramp, 1 / rate)
    starts = np.arange(len(levels)) * (hold + ramp)
    corners = np.column_stack([starts, starts + hold - 1e-6]).ravel()
    truth = np.interp(times, corners, np.repeat(levels, 2))
    if lag:
        kept = np.exp(-1 / rate / lag)
        truth = truth[0] + lfilter([1 - kept], [1, -kept], truth - truth[0])
    return times, truth


def noise(seed, count, deviation=0.1, rho=0.0):
    white = np.random.default_rng(seed).normal(0, deviation, count + 1000)
    return lfilter([np.sqrt(1 - rho**2)], [1, -rho], white)[1000:]


def has_levels(found, truth, levels, within=0.1):
    return [truth[first:last].mean() for first, last in found] == pytest.approx(levels, abs=within)


@pytest.mark.parametrize(
    ("shape", "scatter", "resolution"),
    [
        pytest.param({}, {}, 0, id="steps"),
        pytest.param({}, {"deviation": 0}, 0, id="no noise"),
        pytest.param({"ramp": 30}, {}, 0, id="ramps"),
        pytest.param({"ramp": 200}, {}, 0, id="slow ramps"),
        pytest.param({"lag": 5}, {}, 0, id="settling"),
        pytest.param({"hold": 15, "ramp": 3}, {}, 0, id="short"),
        pytest.param({"levels": (0, 10, 20, 0)}, {}, 0, id="standstill"),
        pytest.param({"levels": (20, 20.6, 21.2, 21.8)}, {"deviation": 0.15}, 0, id="small steps"),
        pytest.param({"rate": 10}, {"deviation": 1}, 0, id="noisy"),
        pytest.param({}, {"deviation": 0.2, "rho": 0.8}, 0, id="correlated"),
        pytest.param({"rate": 10}, {"deviation": 0.2, "rho": 0.98}, 0, id="correlated and fast"),
        pytest.param({"levels": (20,), "hold": 2000}, {"deviation": 0.3, "rho": 0.9}, 0, id="one"),
        pytest.param({"levels": (20.5, 24, 28.4, 22.5)}, {"deviation": 0.2}, 1, id="quantised"),
    ],
)
def test_each_level_is_one_plateau_in_nine_logs_of_ten(shape, scatter, resolution):
    times, truth = staircase(**shape)
    right = 0
    for seed in range(20):
        read = truth + noise(seed, len(times), **scatter)
        read = np.round(read / resolution) * resolution if resolution else read
        found = find_plateaus(times, {"flow": read})
        right += has_levels(found, truth, shape.get("levels", LEVELS))
    assert right >= 18


def test_steps_are_cut_within_a_few_rows_and_never_across():
    times, truth = staircase()
    found = find_plateaus(times, {"flow": truth + noise(1, len(times))})
    for (first, last), start in zip(found, range(0, 300, 60), strict=True):
        assert start <= first <= start + 5 and start + 55 <= last <= start + 60


def test_a_step_in_any_channel_cuts_and_steady_noisy_ones_do_not():
    times, flow = staircase((20, 20, 25, 25))
    head = staircase((10, 14, 14, 18))[1]
    channels = {
        "flow": flow + noise(1, 240),
        "head": head + noise(2, 240, 0.2, 0.8),
        "speed": 1450 + noise(3, 240, 8, 0.8),
        "near zero": noise(4, 240, 0.3, 0.5),
        "dead": np.full(240, np.nan),
    }
    assert has_levels(find_plateaus(times, channels), flow + head, (30, 34, 39, 43))


def test_a_gap_in_the_times_ends_a_plateau_and_a_lost_sample_does_not():
    times = np.delete(np.append(np.arange(50.0), np.arange(600.0, 650)), [10, 11, 70])
    assert find_plateaus(times, {"flow": 20 + noise(1, 97)}) == [(0, 48), (48, 97)]


def test_spikes_and_missing_samples_cut_nothing():
    times, truth = staircase()
    read = truth + noise(2, 300)
    read[[20, 95, 150]] = 0, 90, 0
    read[5::7] = np.nan
    assert has_levels(find_plateaus(times, {"flow": read}), truth, LEVELS)


@pytest.mark.parametrize("motion", [lambda t: t / 60, lambda t: 3 * np.sin(t / 15)])
def test_a_ramp_or_a_swing_has_no_plateau(motion):
    times = np.arange(600.0)
    assert find_plateaus(times, {"flow": 20 + motion(times) + noise(0, 600)}) == []


def test_surging_is_no_plateau():
    times, truth = staircase((30, 12, 30))
    read = truth + noise(3, 180)
    read[60:120] += 8 * np.sin(2 * times[60:120])
    assert has_levels(find_plateaus(times, {"flow": read}), truth, (30, 30))


def test_shortest_is_in_seconds():
    times, truth = staircase((20, 25), hold=8, rate=10)
    assert find_plateaus(times, {"flow": truth}) == []
    assert has_levels(find_plateaus(times, {"flow": truth}, shortest=5), truth, (20, 25))


@pytest.mark.parametrize("count", [0, 1, 7])
def test_too_few_rows_have_none(count):
    assert find_plateaus(np.arange(float(count)), {"flow": np.ones(count)}) == []
