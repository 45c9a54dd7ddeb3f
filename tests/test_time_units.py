"""The unit of time is the user's to choose. An absurd one gives the right answer or a message, never a wrong answer."""

import math

import pytest
from scipy import stats

import qteach as qt

pytestmark = pytest.mark.filterwarnings("ignore:overflow:RuntimeWarning:scipy")


def exponential(u):
    return qt.Exponential(mean=u)


def ring(u):
    stations = [qt.Station(exponential(u / 2)), qt.Station(exponential(u), 2), qt.Station(exponential(u))]
    return qt.ClosedNetwork(stations, [[0, 0.7, 0.3], [1, 0, 0], [0.5, 0.5, 0]], 5)


# Each gives a number that does not depend on the unit u.
ANY_UNIT = {
    "M/M/s": lambda u: qt.MMs(2.4 / u, 1 / u, 3).solve().L,
    "finite room": lambda u: qt.MM1(3 / u, 2 / u, 4).solve().Wq / u,
    "bulk": lambda u: qt.BulkService(1.2 / u, 1 / u, 3).solve().L,
    "G/M/s": lambda u: qt.GMs(qt.Erlang(3, u), 0.7 / u, 2).solve().L,
    "repair": lambda u: qt.MachineRepair(4, 0.25 / u, qt.Erlang(3, u)).solve().L,
    "closed": lambda u: ring(u).solve().W / u,
    "log": lambda u: qt.EventLog([n * n * u for n in range(12)]).test_poisson().scv,
    "simulation": lambda u: qt.simulate(qt.MM1(1 / u, 2 / u), 20_000, seed=1).W.half_width / u,
}
SQUARED_TIMES = {
    "M/G/1": lambda u: qt.MG1(0.5 / u, qt.Erlang(3, u)).solve().L,
    "batches": lambda u: qt.BatchMG1(0.2 / u, {2: 1}, exponential(u)).solve().L,
    "priority": lambda u: qt.PriorityMG1([0.25 / u] * 2, [exponential(u)] * 2).solve().L,
    "N-policy": lambda u: qt.NPolicyMG1(0.5 / u, exponential(u), 3).solve().L,
    "breakdowns": lambda u: qt.UnreliableMG1(0.3 / u, exponential(u), 0.5 / u, exponential(u)).solve().L,
    "first service": lambda u: qt.FirstServiceMG1(0.4 / u, exponential(u), exponential(2 * u)).solve().L,
    "bound": lambda u: qt.GGs(qt.Erlang(2, u), qt.Gamma(u / 2, 3)).solve(method="upper-bound").L,
    "allocate": lambda u: ring(u).allocate(9 / u).solve().W / u,
    "reroute": lambda u: ring(u).reroute(0, [1, 2]).routing[0, 1],
    "uniform": lambda u: qt.Uniform(0, u).scv,
    "hyperexponential": lambda u: qt.HyperExponential([0.5, 0.5], [u, 2 * u]).scv,
    "empirical": lambda u: qt.Empirical([u, 2 * u]).scv,
    "scipy": lambda u: qt.RenewalProcess(stats.weibull_min(2, scale=u)).mean_residual_life / u,
    "scipy's lognormal": lambda u: qt.RenewalProcess(stats.lognorm(0.5, scale=u)).mean_residual_life / u,
}


@pytest.mark.parametrize("u", [1e-200, 1e200])
@pytest.mark.parametrize("name", ANY_UNIT)
def test_any_unit_gives_the_same_answer(name, u):
    assert ANY_UNIT[name](u) == pytest.approx(ANY_UNIT[name](1.0), rel=1e-7)


@pytest.mark.parametrize(("far", "too_far"), [(1e-140, 1e-200), (1e140, 1e200)])
@pytest.mark.parametrize("name", SQUARED_TIMES)
def test_where_times_are_squared_the_message_says_to_change_the_unit(name, far, too_far):
    assert SQUARED_TIMES[name](far) == pytest.approx(SQUARED_TIMES[name](1.0), rel=1e-7)
    with pytest.raises(qt.ModelError, match="another time unit"):
        SQUARED_TIMES[name](too_far)


@pytest.mark.parametrize("u", [1e-120, 1e120])
def test_a_variance_that_needs_an_impossible_third_moment_is_not_given(u):
    assert math.isnan(qt.MG1(0.5 / u, exponential(u)).solve().wait_variance)


def test_a_tiny_time_may_stand_in_for_none():
    result = qt.UnreliableMG1(0.5, exponential(1), failure_rate=1, repair=qt.Deterministic(1e-300)).solve()
    assert result.Wq == pytest.approx(1)


@pytest.mark.parametrize(
    "model",
    [
        qt.MM1(1e200, 1e-200, capacity=3),
        qt.BulkService(1e-200, 1e200),
        qt.TPolicyMG1(1e-200, exponential(1), 1e-200),
        qt.MachineRepair(4, 1e200, exponential(1e200)),
        qt.MachineRepair(4, 1e-200, exponential(1e-200)),
        qt.ClosedNetwork.cycle([qt.Station(exponential(1e-200), 2), qt.Station(exponential(1e200))], 4),
    ],
)
def test_a_load_beyond_floating_point_is_refused(model):
    with pytest.raises(qt.ModelError, match="same time unit"):
        model.solve()
