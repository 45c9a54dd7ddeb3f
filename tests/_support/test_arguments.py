"""What users hand to a model, in the forms that NumPy, SciPy and plain Python give them."""

import copy
import math
import pickle
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from scipy import stats

import qteach as qt

UNIT = qt.Exponential(mean=1)
STATION = qt.Station(UNIT)
newer_scipy = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs scipy 1.16")


def test_a_rate_may_come_from_np_where():
    model = qt.BirthDeath(lambda n: 1, lambda n: np.where(n < 2, 1.0, 2.0))
    assert pytest.approx(4 / 3) == model.solve().L
    assert qt.MMs(np.array(1.0), 1, servers=np.array(2)) == qt.MMs(1, 1, servers=2)


def test_samples_may_be_a_generator_or_the_values_of_a_dict():
    assert qt.Empirical(t for t in (1, 3)) == qt.Empirical({"a": 1, "b": 3}.values()) == qt.Empirical([1, 3])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qt.MM1("1", 2), "arrival_rate .* leave out the quotes"),
        (lambda: qt.MM1(Decimal(1), 2), r"arrival_rate .* float\(\)"),
        (lambda: qt.MM1(qt.Estimate(1, 0, 2), 2), r"arrival_rate .* float\(\)"),
        (lambda: qt.MM1(np.True_, 2), "arrival_rate must be a number"),
        (lambda: qt.MM1(np.array([1.0]), 2), "arrival_rate must be a number"),
        (lambda: qt.erlang_b(3, math.factorial(200)), "load is too large"),
        (lambda: qt.Empirical([1, math.factorial(200)]), "samples holds a number too large"),
        (lambda: qt.Estimate.of_mean([1, math.factorial(200)]), "values must be"),
        (lambda: qt.OpenNetwork([STATION], [[0]], [0.5], blocking=np.array([True, False])), "True or False"),
    ],
)
def test_the_error_says_what_to_do(call, message):
    with pytest.raises(qt.ModelError, match=message):
        call()


@newer_scipy
@pytest.mark.parametrize(
    ("newer", "frozen"),
    [
        (lambda: stats.Uniform(a=0, b=2), stats.uniform(0, 2)),
        (lambda: 2 * stats.make_distribution(stats.weibull_min)(c=1.5), stats.weibull_min(1.5, scale=2)),
        (lambda: stats.exp(stats.Normal(mu=0, sigma=0.5)), stats.lognorm(0.5)),
        (lambda: stats.Binomial(n=4, p=0.4), stats.binom(4, 0.4)),
    ],
)
def test_scipys_newer_laws_agree_with_its_frozen_ones(newer, frozen):
    def measures(law):
        served = qt.MG1(0.4, law).solve()
        return served.Wq, served.wait_variance, served.pmf(3), qt.GMs(law, 1, servers=2).solve().Wq

    assert measures(newer()) == pytest.approx(measures(frozen), rel=1e-7)
    run = qt.simulate(qt.OpenNetwork.tandem([qt.Station(qt.Deterministic(0.1))], newer()), 4000, seed=1)
    assert run.throughput.value == pytest.approx(1 / frozen.mean(), rel=0.05)


@pytest.mark.parametrize("name", ["expon_gen", "uniform", "gamma_gen", "lognorm_gen"])
def test_a_law_is_known_by_its_class_and_not_by_the_name_of_its_class(name):
    namesake = type(name, (type(stats.triang),), {})(a=0, b=1)(0.25)
    assert qt.MG1(1, namesake).solve().Wq == pytest.approx(qt.MG1(1, stats.triang(0.25)).solve().Wq, rel=1e-12)


@newer_scipy
def test_a_newer_law_that_can_be_negative_is_named():
    with pytest.raises(qt.ModelError, match=r"service is Normal.*negative"):
        qt.MG1(0.1, stats.Normal(mu=3, sigma=1))


@pytest.mark.parametrize(
    ("model", "change"),
    [
        (UNIT, {"rate": 4.0}),
        (qt.OpenNetwork([STATION], [[0]], [0.5]), {"blocking": True}),
        (qt.ClosedNetwork([STATION], [[1]], 2), {"population": 3}),
        (qt.MulticlassNetwork([STATION], [qt.JobClass(0, arrivals=0.5)], [[0]]), {"stations": (qt.Station(UNIT, 2),)}),
        (qt.LossNetwork([6, 0.5], UNIT, [1, 4], 10), {"capacities": (12,)}),
        (qt.EventLog([1, 2]), {"window": (0.0, 3.0)}),
    ],
)
def test_models_can_be_copied_pickled_and_changed(model, change):
    for same in (copy.deepcopy(model), pickle.loads(pickle.dumps(model)), replace(model)):
        assert repr(same) == repr(model)
    changed = replace(model, **change)
    assert {name: getattr(changed, name) for name in change} == change


def test_a_count_far_beyond_any_queue_has_chance_zero():
    # The second station's law starts with a stretch of zeros, which must not be taken for its tail.
    result = qt.OpenNetwork.tandem([STATION, qt.Station(qt.Deterministic(2000), math.inf)], 0.5).solve()
    k = np.arange(1001)
    assert result.pmf(1000) == pytest.approx(0.5 ** (k + 1) @ stats.poisson.pmf(1000 - k, 1000), rel=1e-9)
    assert result.pmf(10**12) == 0


def test_the_renewal_function_at_a_huge_time():
    assert qt.RenewalProcess(qt.Erlang(2, mean=1)).mean_count(1e11) == 1e11 - 0.25
    assert qt.RenewalProcess(qt.Gamma(mean=2, scv=3)).mean_count(1e30) == 5e29


def test_a_heavy_tail_that_never_occurs_costs_nothing():
    heavy = stats.pareto(1.5)
    assert qt.MG1(0, heavy).solve().Wq == qt.BatchMG1(0, {1: 1}, heavy).solve().Wq == 0
    assert qt.PriorityMG1([0.5, 0], [UNIT, heavy]).solve().Wq == pytest.approx(1)
    assert qt.UnreliableMG1(0.5, UNIT, failure_rate=0, repair=heavy).solve().Wq == pytest.approx(1)


def test_sigma_is_nan_where_nobody_waits():
    assert math.isnan(qt.GMs(qt.Deterministic(1), 1, math.inf).solve().sigma)


@pytest.mark.parametrize(
    ("spec", "text"),
    [
        ("", "3.00 ± 0.50"),
        ("<12.1f", "3.0 ± 0.5   "),
        ("12.1f", "   3.0 ± 0.5"),
        ("*^13", "*3.00 ± 0.50*"),
        ("+.1f", "+3.0 ± 0.5"),
        (">11,.0%", " 300% ± 50%"),
    ],
)
def test_a_width_pads_an_estimate_as_a_whole(spec, text):
    assert format(qt.Estimate(3.0, 2.5, 3.5), spec) == text


@pytest.mark.parametrize(
    ("ends", "stops"), [((1, 30), range(1, 31)), ((1, 100), range(1, 101)), ((0, 100), range(0, 101, 5))]
)
def test_a_slider_between_integers_steps_by_one_up_to_100_stops(ends, stops):
    assert repr(qt.Slider(*ends)) == repr(qt.Slider(values=stops))


def test_a_state_may_come_from_np_where():
    chain, one = qt.DTMC([[0.5, 0.5], [0.25, 0.75]]), np.where(True, 1, 0)
    assert chain.mean_hitting_times(one).tolist() == chain.mean_hitting_times([one]).tolist() == [2, 0]
    assert chain.hitting_probabilities(one, avoiding=np.array(0)).tolist() == [0, 1]
    assert chain.transient(one, 1).tolist() == [0.25, 0.75]
    assert chain.period(one) == 1
    with pytest.raises(qt.ModelError, match="7 is not a state"):
        chain.mean_hitting_times(np.array(7))
    with pytest.raises(qt.ModelError, match="counts must be a list"):
        qt.RateEstimates(one, [2.0])


@pytest.mark.parametrize(
    "law", [UNIT, qt.Uniform(0, 2), qt.HyperExponential([0.5, 0.5], [1, 2]), qt.Empirical([1, 2]), qt.LogNormal(1, 1)]
)
@pytest.mark.filterwarnings("error")
def test_a_moment_of_huge_order_is_answered_at_once(law):
    assert law.moment(10_000) == law.moment(1e30) == math.inf


def test_high_moments_of_short_times_are_finite():
    assert qt.Uniform(0, 1).moment(1e30) == pytest.approx(1e-30, rel=1e-12, abs=0)
    assert qt.Empirical([0.5, 1]).moment(1e30) == 0.5
    exact = math.factorial(200) / 50**200
    assert qt.Exponential(rate=50).moment(200) == pytest.approx(exact, rel=1e-9)
    assert qt.HyperExponential([0.25, 0.75], [1 / 50, 1 / 500]).moment(200) == pytest.approx(exact / 4, rel=1e-9)
