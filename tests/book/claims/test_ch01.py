import re

import numpy as np
import pytest

import qteach as qt
from qteach import bank
from tests.support.site import BOOK


def test_the_table_of_six_customers_follows_the_rule():
    text = (BOOK / "1-markov-processes/01-why-queues-form.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (\d) \| (\d+) \| (\d+) \| (\d+) \| (\d+) \| (\d+) \|$", text, re.M)
    _, arrives, needs, starts, leaves, waits = np.array(rows, dtype=int).T
    assert bank.find("01-departures").working({})["departures"](arrives, needs) == list(leaves)
    assert list(starts) == list(leaves - needs) == list(arrives + waits)
    assert needs.mean() == 48


def test_regularity_beats_ten_percent_more_speed():
    as_it_is, faster = qt.MM1(1, 1 / 0.8).solve(), qt.MM1(1, 1 / 0.72).solve()
    assert (as_it_is.Wq, as_it_is.p_wait) == pytest.approx((4 * 0.8, 4 / 5))
    assert qt.MG1(1, qt.Deterministic(0.8)).solve().Wq < faster.Wq < 0.6 * as_it_is.Wq


def test_half_the_irregularity_leaves_about_a_quarter_of_the_waiting():
    luck = np.random.default_rng(0).exponential(size=(2, 200, 150))  # 200 mornings, none of them the page's own
    luck = luck / luck.mean(axis=2, keepdims=True) - 1
    departures = bank.find("01-departures").working({})["departures"]

    def mean_wait(irregularity):
        arrivals, services = np.cumsum(1 + irregularity * luck[0], axis=1), 0.8 * (1 + irregularity * luck[1])
        return np.mean([departures(a, s) - a - s for a, s in zip(arrivals, services, strict=True)])

    assert mean_wait(0.5) / mean_wait(1) == pytest.approx(0.25, abs=0.05)
    assert mean_wait(1) < qt.MM1(1, 1 / 0.8).solve().Wq


def waits_of(arrivals, services):
    return bank.find("01-departures").working({})["departures"](arrivals, services) - np.add(arrivals, services)


def test_examples_1_and_3_the_six_customers_under_each_plan():
    arrivals, needs = [0, 130, 150, 190, 240, 300], np.array([30, 100, 40, 60, 28, 30])
    for times, services, waits, mean in [
        (arrivals, needs, [0, 0, 80, 80, 90, 58], 51.3),
        (arrivals, 0.9 * needs, [0, 0, 70, 66, 70, 35.2], 40.2),
        (arrivals, [48] * 6, [0, 0, 28, 36, 34, 22], 20),
        (range(0, 360, 60), needs, [0, 0, 40, 20, 20, 0], 13.3),
    ]:
        assert waits_of(times, services) == pytest.approx(waits)
        assert round(np.mean(waits), 1) == mean


def test_example_2_the_lunch_rush_with_customers_cut_into_hundredths():
    minutes = np.concatenate([np.arange(0, 30, 0.006), np.arange(30, 120, 0.01)])
    waits = waits_of(minutes, np.full(len(minutes), 0.008))
    assert (waits.max(), waits.max() / 0.8) == pytest.approx((10, 12.5), abs=0.01)
    assert minutes[waits > 1e-6].max() == pytest.approx(30 + 50, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("service", [qt.Deterministic(0.8), qt.Exponential(mean=0.8)])
def test_with_clockwork_arrivals_the_probabilities_keep_the_beat(service):
    path = qt.simulate(qt.GGs(qt.Deterministic(1), service), until=20_000, seed=1, paths=True).path
    early, late = (np.mean(path.at(np.arange(10_000, 19_999) + seconds / 60) == 0) for seconds in (1, 59))
    assert early < 0.02 and late > 0.3
    assert np.mean(path.at(np.linspace(0, 19_999, 99_991)) == 0) == pytest.approx(0.2, abs=0.02)
