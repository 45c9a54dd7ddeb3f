"""Each chapter's plain formula against the solver that stands in for it."""

import pytest

import qteach as qt
from qteach.queues.bulk import textbook_two_seats
from qteach.queues.erlang import textbook_erlang_b, textbook_erlang_c
from qteach.queues.gms import textbook_sigma
from qteach.queues.mms import textbook_mm1
from qteach.queues.repair import textbook_throughput
from tests.support.queues import close

pytestmark = pytest.mark.parametrize("rho", [0.01, 0.3, 0.7, 0.95])
LAWS = [qt.Exponential(mean=2), qt.Deterministic(2), qt.Erlang(3, 2), qt.Uniform(1, 3), qt.Gamma(2, 3)]


@pytest.mark.parametrize("mu", [0.002, 1, 70])
def test_mm1(rho, mu):
    result, means = qt.MM1(rho * mu, mu).solve(), textbook_mm1(rho * mu, mu)
    assert {name: getattr(result, name) for name in ("L", "Lq", "W", "Wq")} == close(means)


@pytest.mark.parametrize("s", [1, 2, 7, 30, 100])
def test_erlang_b_and_c(rho, s):
    for a in (rho * s, 3 * rho * s):
        assert qt.erlang_b(s, a) == close(textbook_erlang_b(s, a))
    assert [qt.erlang_c(s, rho * s), qt.MMs(rho * s, 1, s).solve().p_wait] == close([textbook_erlang_c(s, rho * s)] * 2)


@pytest.mark.parametrize("mu", [0.002, 1, 70])
def test_bulk_service(rho, mu):
    assert textbook_two_seats(2 * rho * mu, mu) == close(qt.BulkService(2 * rho * mu, mu, max_batch=2).solve().Lq)


@pytest.mark.parametrize("gap", LAWS, ids=repr)
def test_the_root_of_gm1(rho, gap):
    mu = 1 / (rho * gap.mean)
    assert qt.GMs(gap, mu).solve().sigma == close(textbook_sigma(gap, mu, steps=1500))


@pytest.mark.parametrize("repair", LAWS, ids=repr)
def test_machine_repair(rho, repair):
    for m in (1, 2, 5, 20):
        assert qt.MachineRepair(m, rho / m, repair).solve().throughput == close(textbook_throughput(m, rho / m, repair))
