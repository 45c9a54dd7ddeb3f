"""Claims in chapter 9's prose that no cell computes."""

import pytest

import qteach as qt


def printers(lam, fast, slow):
    def moves(state):
        first, second, waiting = state
        yield ((1, second, 0) if not first else (1, 1, waiting + second)), lam
        yield (min(waiting, 1), second, max(waiting - 1, 0)), fast * first
        yield (first, min(waiting, 1), max(waiting - 1, 0)), slow * second

    return qt.CTMC.from_moves((0, 0, 0), moves, keep=lambda state: state[2] <= 150)


@pytest.mark.parametrize(("lam", "slow", "helps"), [(3, 2, False), (3, 6, True), (8, 2, True), (8, 1, True)])
def test_the_slow_printer(lam, slow, helps):
    rho = lam / (10 + slow)
    on_slow = 10 / (lam + slow)
    empty = (10 * (1 / rho - on_slow) + slow * on_slow) / lam
    printed = (1 / rho + (2 - rho) / (1 - rho) ** 2) / (empty + 1 / rho + 1 / (1 - rho))
    assert printers(lam, 10, slow).expectation(sum) == pytest.approx(printed)
    assert (printed / lam < 1 / (10 - lam)) == helps


@pytest.mark.parametrize("theta", [3, 5, 240])
def test_time_in_orbit_and_the_luck_of_a_retry(theta):
    def moves(state):
        busy, n = state
        return {(1, n + 1): 6, (0, n): 10} if busy else {(1, n): 6, (1, n - 1): n * theta}

    chain = qt.CTMC.from_moves((0, 0), moves, keep=lambda state: state[1] <= 80)
    orbit = chain.expectation(lambda state: state[1])
    assert orbit / 6 == pytest.approx(1.5 * (1 / 10 + 1 / theta))
    assert chain.expectation(lambda state: state[1] * (1 - state[0])) / orbit < 0.4


def test_the_bulk_formulas():
    alpha = ((1 + 4 * 6 / 5) ** 0.5 - 1) / 2
    first = 6 * (1 - alpha) / (6 + 5 * (1 - alpha))
    result = qt.BulkService(6, 5).solve()
    printed = (alpha * first / (1 - alpha) ** 2, (1 + alpha) * first * 5 / 6)
    assert printed == pytest.approx((result.Lq, result.p_alone))


def test_fixed_times_lose_less_to_blocking():
    def bar(law, spaces):
        stations = [qt.Station(law(1), capacity=1), qt.Station(law(2), capacity=1 + spaces)]
        model = qt.OpenNetwork(stations, [[0, 1], [0, 0]], arrivals=[0.5, 0], blocking=True)
        return qt.simulate(model, customers=20_000, seed=1).p_block

    fixed, roomier = bar(qt.Deterministic, 0), bar(qt.Deterministic, 1)
    random_with_space = bar(lambda mean: qt.Exponential(mean=mean), 1)
    assert fixed.high < 5 / 11
    assert fixed.value - roomier.value < 5 / 11 - random_with_space.value


def coffee_bar(ordering, spaces):
    """The state is the cars beyond the speaker, a blocked one among them, and whether someone is ordering."""

    def moves(state):
        done, talking = state
        yield (done, 1), 30 * (not talking and done <= spaces + 1)
        yield (done + 1, 0), ordering * talking
        yield (done - 1, talking), 30 * (done > 0)

    return qt.CTMC.from_moves((0, 0), moves)


@pytest.mark.parametrize(
    ("ordering", "spaces", "weights", "sales"),
    [(60, 0, [3, 2, 3, 1, 2], 16.36), (120, 0, [5, 1.5, 5, 1, 4], 18.18), (60, 1, [5, 3.5, 5, 2, 3, 1, 2], 18.14)],
)
def test_examples_of_the_coffee_bar(ordering, spaces, weights, sales):
    chain = coffee_bar(ordering, spaces)
    shares = [share for _, share in sorted(zip(chain.states, chain.stationary(), strict=True))]
    assert shares == pytest.approx([weight / sum(weights) for weight in weights])
    assert round(chain.expectation(lambda state: 30 * (state[0] > 0)), 2) == sales


def test_half_of_the_time_saved_in_ordering_is_spent_blocked():
    def change(function):
        return coffee_bar(120, 0).expectation(function) - coffee_bar(60, 0).expectation(function)

    assert coffee_bar(60, 0).expectation(sum) == pytest.approx(1)
    assert change(lambda state: state[0] == 2) == pytest.approx(-change(lambda state: state[1]) / 2)


def test_example_of_the_printers():
    present = printers(3, 10, 2).expectation(sum)
    assert (round(present, 3), round(20 * present, 1), round(60 * qt.MM1(3, 10).solve().W, 1)) == (0.533, 10.7, 8.6)


def test_example_of_the_boat():
    def moves(state):
        aboard, waiting = state
        yield ((aboard, waiting + 1) if aboard else (1, 0)), 6
        yield (min(waiting, 2), max(waiting - 2, 0)), 5 * (aboard > 0)

    chain = qt.CTMC.from_moves((0, 0), moves, keep=lambda state: state[1] <= 80)
    waiting = chain.expectation(lambda state: state[1])
    idle, alone, pairs = (chain.expectation(lambda state, k=k: state[0] == k) for k in range(3))
    assert (round(waiting, 2), round(10 * waiting, 1), round(idle, 3)) == (1.91, 19.1, 0.198)
    assert (round(5 * alone / 6, 3), round(5 * alone, 2), round(5 * pairs, 2)) == (0.337, 2.02, 1.99)
