"""Chapter 24: loss networks."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq

import qteach as qt
from qteach.bank.common import CHANGES, with_rates
from qteach.problems import Array, Choice, Function, Number, Working, Written, between, pick, problem


def _weights(loads: Sequence[float], widths: Sequence[int], capacity: int) -> list[float]:
    """The total weight of each occupancy, found by listing every state."""
    q = [0.0] * (capacity + 1)
    for state in itertools.product(*(range(capacity // width + 1) for width in widths)):
        if (used := int(np.dot(state, widths))) <= capacity:
            q[used] += math.prod(a**n / math.factorial(n) for a, n in zip(loads, state, strict=True))
    return q


def _top(loads: Sequence[float], widths: Sequence[int], capacity: int, count: int) -> float:
    """The share of time spent in the highest ``count`` occupancies."""
    q = _weights(loads, widths, capacity)
    return sum(q[-count:]) / sum(q)


@problem(
    id="24-fire-station",
    title="Three fire engines",
    chapter=24,
    difficulty=1,
    given={"a1": between(0.4, 1.6, step=0.05), "a2": between(0.15, 0.7, step=0.05)},
    statement="""
        A fire station has three engines. A minor incident needs one, and a house fire needs two, which leave and return
        together. An incident that cannot have all its engines at once is passed to another station. Both kinds arise as
        Poisson processes. The offered load (rate times mean duration) is <<a1>> for minor incidents and <<a2>> for
        house fires.
    """,
    parts=[
        Number(
            "all_in",
            "For what fraction of the time are all three engines in the station?",
            slips={
                "That is $G$, the total weight. The empty state has weight 1.": lambda all_in: 1 / all_in,
                "Each weight $a^n$ must be divided by $n!$.": (
                    lambda a1, a2: 1 / (1 + a1 + a1**2 + a1**3 + a2 + a1 * a2)
                ),
            },
            check=lambda a1, a2: 1 / (1 + a1 + a1**2 / 2 + a1**3 / 6 + a2 + a1 * a2),
            plausible=(0.1, 0.65),
            must_be="probability",
        ),
        Number(
            "passed",
            "What fraction of house fires are passed on?",
            points=2,
            slips={
                "That is the chance that no engine is in. One engine is not enough either.": (
                    lambda r: r.classes[0].p_block
                ),
                "That is the fraction that the station attends.": lambda passed: 1 - passed,
            },
            check=lambda a1, all_in: 1 - (1 + a1) * all_in,
            plausible=(0.15, 0.7),
            must_be="probability",
            follows="1 - (1 + a1) * all_in",
        ),
    ],
    hint="List the six states (minor incidents, house fires) that fit, and give each its weight.",
    solution=r"""
        With no house fire, 0 to 3 minor incidents have the weights $a_1^n/n!$, which are
        $<<[1, a1, a1**2 / 2, a1**3 / 6]>>$. With one house fire there is room for 0 or 1, with weights $a_2 = <<a2>>$
        and $a_1 a_2 = <<a1 * a2>>$. The six add up to $G = <<1 / all_in>>$, so all three engines are in for a fraction
        $1/G = <<all_in>>$ of the time.

        A house fire is attended only if at most one engine is out, in the states $(0, 0)$ and $(1, 0)$. So the fraction
        passed on is $1 - <<1 + a1>>/G = <<passed>>$.
    """,
)
def fire_station(a1: float, a2: float) -> Working:
    r = qt.LossNetwork([a1, a2], [qt.Exponential(mean=1)] * 2, [[1], [2]], [3]).solve()
    all_in = r.probability([0, 0])
    passed = r.classes[1].p_block
    return locals()


@problem(
    id="24-render-pool",
    title="What the loss depends on",
    chapter=24,
    difficulty=1,
    given={"cards": between(16, 32), "width": between(3, 6), "factor": between(2, 5)},
    statement="""
        A studio has a pool of <<cards>> graphics cards. Previews take one card and final renders take <<width>>. Both
        arrive as Poisson processes, and a job that cannot start at once is sent to an outside firm. New software
        divides the mean length of a preview by <<factor>>, and the artists respond by starting <<factor>> times as
        many. Nothing about the renders changes.
    """,
    parts=[
        Choice(
            "renders",
            "What happens to the fraction of final renders that are sent outside?",
            options=CHANGES,
            slips={
                "falls": "Cards come free sooner, but are taken again sooner. Which quantities enter the weights?",
                "rises": "There are more previews, but each is shorter. Has their offered load changed?",
            },
        ),
        Choice(
            "larger",
            "Which kind of job has the larger fraction sent outside?",
            options={
                "previews": "Previews.",
                "renders": "Final renders.",
                "depends": "It depends on which kind has the larger offered load.",
            },
            slips={
                "previews": "Is there any state that refuses a preview and admits a render?",
                "depends": "Both kinds see the same time averages. Compare the sets of states that refuse them.",
            },
        ),
    ],
    hint=r"The stationary law is built from the offered loads $a_k = \lambda_k/\mu_k$ and the states that fit.",
    solution=r"""
        The previews' $\lambda$ and $\mu$ are both multiplied by <<factor>>, so their offered load is unchanged. So is
        every weight, and the fraction of renders sent outside **stays the same**.

        A preview is refused only when all <<cards>> cards are in use. A render is refused when <<cards - width + 1>> or
        more are. Both see time averages, so **renders** have the larger loss, whatever the loads.
    """,
)
def render_pool(cards: int, width: int, factor: int) -> Working:
    def losses(speed: int) -> list[float]:
        holding = [qt.Exponential(rate=speed), qt.Exponential(rate=1)]
        r = qt.LossNetwork([10 * speed, 2], holding, [[1], [width]], [cards]).solve()  # any loads will do
        return [job.p_block for job in r.classes]

    before, after = losses(1), losses(factor)
    renders = "same" if math.isclose(after[1], before[1]) else "falls" if after[1] < before[1] else "rises"
    larger = "renders" if after[1] > after[0] else "previews"
    return locals()


@problem(
    id="24-canoe-hire",
    title="Canoes for hire",
    chapter=24,
    given={
        "singles": between(0.8, 2.4, step=0.1),
        "families": between(0.2, 0.6, step=0.05),
        "hours": pick(1.5, 2, 2.5, 3),
    },
    statement="""
        A boathouse has five canoes. Lone paddlers arrive at a rate of <<singles>> an hour and keep one canoe for an
        hour on average. Families arrive at a rate of <<families>> an hour, take three canoes, and bring them back
        together after <<hours>> hours on average. Both streams are Poisson, and anyone who cannot have all the canoes
        they want goes away.
    """,
    parts=[
        Array(
            "q",
            r"Find the weights $q(0), \dots, q(5)$ of the numbers of canoes out, scaled so that $q(0) = 1$.",
            points=2,
            slips={
                "Those are the probabilities. Scale them so that the first is 1.": lambda q: np.divide(q, sum(q)),
                "In the recursion each class comes with $a_k b_k$: its load times its width.": (
                    lambda singles, a2: _weights([singles, a2 / 3], [1, 3], 5)
                ),
                "The offered load of families is their rate times their mean time out.": (
                    lambda singles, families: _weights([singles, families], [1, 3], 5)
                ),
            },
            check=lambda singles, a2: _weights([singles, a2], [1, 3], 5),
            plausible=(0.05, 7),
            must_be="non-negative",
        ),
        Number(
            "lost",
            "What fraction of families go away?",
            slips={
                "That is the loss of lone paddlers. A family also goes away if 3 or 4 canoes are out.": (
                    lambda q: q[5] / sum(q)
                ),
                "With three canoes out only two are left, so that state refuses a family too.": (
                    lambda q: sum(q[4:]) / sum(q)
                ),
            },
            check=lambda r: r.classes[1].p_block,
            plausible=(0.2, 0.8),
            must_be="probability",
            follows="sum(q[3:]) / sum(q)",
        ),
        Number(
            "out",
            "How many canoes are out, on average?",
            unit="canoes",
            slips={
                "That is the demand. Some of it is turned away.": lambda singles, a2: singles + 3 * a2,
                "That counts parties. Each family has three canoes.": lambda r: r.L,
            },
            check=lambda q: sum(j * weight for j, weight in enumerate(q)) / sum(q),
            plausible=(1, 4.5),
            must_be="non-negative",
            follows=["q @ [0, 1, 2, 3, 4, 5] / sum(q)", "singles * (1 - q[5] / sum(q)) + 3 * a2 * (1 - lost)"],
        ),
    ],
    hint=r"Find the two offered loads, and then use $j\,q(j) = \sum_k a_k b_k\,q(j - b_k)$.",
    solution=r"""
        The offered loads are $a_1 = <<singles>>$ and $a_2 = <<families>> \times <<hours>> = <<a2>>$, so

        $$j\,q(j) = <<singles>>\,q(j-1) + <<3 * a2>>\,q(j-3).$$

        From $q(0) = 1$ this gives

        $$q = <<q>>,$$

        with total $G = <<sum(q)>>$. A family is refused when 3, 4 or 5 canoes are
        out, so its loss is $<<sum(q[3:])>>/G = <<lost>>$. The mean number out is $\sum_j j\,q(j)/G = <<out>>$.
    """,
)
def canoe_hire(singles: float, families: float, hours: float) -> Working:
    a2 = families * hours
    q = [1.0]
    for j in range(1, 6):
        q.append(sum(a * b * q[j - b] for a, b in [(singles, 1), (a2, 3)] if b <= j) / j)
    lost = sum(q[3:]) / sum(q)
    r = qt.LossNetwork([singles, a2], [qt.Exponential(mean=1)] * 2, [[1], [3]], [5]).solve()
    out = r.stations[0].L
    return locals()


def _tug_chain(small: float, large: float, mu1: float, mu2: float, reserve: int) -> qt.CTMC:
    """The harbour's chain, from its rules. A coaster must leave ``reserve`` of the three tugs free."""

    def moves(state: tuple[int, int]) -> dict[tuple[int, int], float]:
        i, j = state
        free = 3 - i - 2 * j
        arrivals = {(i + 1, j): small * (free > reserve), (i, j + 1): large * (free >= 2)}
        return arrivals | {(i - 1, j): i * mu1, (i, j - 1): j * mu2}

    return qt.CTMC.from_moves((0, 0), moves)


def _tug_generator(chain: qt.CTMC) -> list[list[float]]:
    order = [chain.states.index(state) for state in [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1)]]
    return [[float(chain.Q[i, j]) for j in order] for i in order]


@problem(
    id="24-tugs",
    title="Keeping a tug in hand",
    chapter=24,
    difficulty=3,
    given={
        "coasters": between(6, 20),
        "tankers": between(2, 6),
        "coaster_hours": pick(1.5, 2, 3),
        "tanker_hours": pick(2.4, 4, 6),
    },
    statement="""
        A harbour firm works round the clock with three tugs. Coasters call at a rate of <<coasters>> a day, and each
        needs one tug for <<coaster_hours>> hours on average. Tankers call at a rate of <<tankers>> a day, and each
        needs two tugs for <<tanker_hours>> hours on average. Requests are Poisson and the times exponential. A tanker
        is accepted whenever two tugs are free, but a coaster is never given the last free tug. A ship that is refused
        hires another firm.

        Let the state be (coasters, tankers) under tow, in the order $(0, 0)$, $(1, 0)$, $(2, 0)$, $(0, 1)$, $(1, 1)$.
    """,
    parts=[
        Array(
            "Q",
            "Write down the generator, with rates per day.",
            points=3,
            slips={
                "In (0, 1) only one tug is free, so a coaster is refused.": lambda Q, coasters: with_rates(
                    Q, {(3, 4): coasters}
                ),
                "In (2, 0) either coaster may finish, so that rate is doubled.": lambda Q, mu1: with_rates(
                    Q, {(2, 1): mu1}
                ),
                "In (1, 0) two tugs are free, and a tanker may take both.": lambda Q: with_rates(Q, {(1, 4): 0}),
            },
            check=lambda coasters, tankers, mu1, mu2: _tug_generator(
                _tug_chain(coasters, tankers, mu1, mu2, reserve=1)
            ),
            plausible=(-45, 35),
            unit="per day",
            must_be="generator",
        ),
        Number(
            "refused",
            "What fraction of tankers are refused?",
            points=2,
            slips={
                "That is the loss with no reserve, when a coaster may take the last tug.": (
                    lambda coasters, tankers, mu1, mu2: _top([coasters / mu1, tankers / mu2], [1, 2], 3, 2)
                ),
                "That is the share of time with no tug free. One free tug is not enough either.": lambda pi: pi[4],
            },
            # Every tanker that is accepted is under tow for one mean time: Little's law.
            check=lambda pi, tankers, mu2: 1 - (pi[3] + pi[4]) * mu2 / tankers,
            plausible=(0.15, 0.8),
            must_be="probability",
            follows="sum(stationary(Q)[2:])",
        ),
    ],
    hint="One pair of states is joined one way only, so there is no product form. Solve the balance equations.",
    solution=r"""
        Per day, $\mu_1 = 24/<<coaster_hours>> = <<mu1>>$ and $\mu_2 = 24/<<tanker_hours>> = <<mu2>>$. Either kind of
        ship is accepted only when at least two tugs are free, in $(0, 0)$ and $(1, 0)$. So

        $$Q = <<Q>>.$$

        The chain can go from $(1, 1)$ to $(0, 1)$ but not straight back, so it is not reversible. Solving $\pi Q = 0$
        gives

        $$\pi = <<pi>>.$$

        Tankers are refused in the last three states, a fraction <<refused>> of the time, and so
        are coasters.
    """,
)
def tugs(coasters: int, tankers: int, coaster_hours: float, tanker_hours: float) -> Working:
    mu1, mu2 = 24 / coaster_hours, 24 / tanker_hours
    Q = np.array(
        [
            [0, coasters, 0, tankers, 0],
            [mu1, 0, coasters, 0, tankers],
            [0, 2 * mu1, 0, 0, 0],
            [mu2, 0, 0, 0, 0],
            [0, mu2, 0, mu1, 0],
        ]
    )
    Q -= np.diag(Q.sum(axis=1))
    pi = qt.CTMC(Q).stationary()
    refused = pi[2:].sum()
    return locals()


@problem(
    id="24-ridge-relay",
    title="A relay on the ridge",
    chapter=24,
    difficulty=3,
    given={"local": between(0.2, 1.2, step=0.05), "through": between(0.3, 1.2, step=0.05)},
    statement="""
        Two valleys each have a radio link, with two channels, to a rescue post on the ridge between them. A call
        between a valley and the post takes one channel of that valley's link, and each valley offers a load of
        <<local>> of such calls. A call from valley to valley takes one channel of each link, and these calls offer a
        load of <<through>> in all. Calls are Poisson, and blocked calls are lost.
    """,
    parts=[
        Number(
            "exact",
            "From the product form, what fraction of valley-to-valley calls are lost?",
            points=2,
            slips={
                "That is the chance that one given link is full. These calls need both.": (
                    lambda r: r.classes[0].p_block
                ),
                "That treats the links as independent, but the through calls fill both at once.": (
                    lambda r: 1 - (1 - r.classes[0].p_block) ** 2
                ),
            },
            check=lambda local, through: (
                1
                - ((1 + local) ** 2 + through)
                / ((1 + local + local**2 / 2) ** 2 + through * (1 + local) ** 2 + through**2 / 2)
            ),
            plausible=(0.08, 0.7),
            must_be="probability",
        ),
        Number(
            "approximate",
            "What does the Erlang fixed point give for that fraction? Iterate until four decimals have settled.",
            points=2,
            slips={
                "That offers each link all the through calls. Thin them by the other link's blocking.": (
                    lambda local, through: 1 - (1 - qt.erlang_b(2, local + through)) ** 2
                ),
                "That is $E$, the blocking of one link. These calls must pass two.": lambda E: E,
            },
            check=lambda local, through: 1 - brentq(lambda x: 1 - x - qt.erlang_b(2, local + through * x), 0, 1) ** 2,
            plausible=(0.08, 0.7),
            must_be="probability",
        ),
    ],
    hint="Split the states by the number of through calls. For the fixed point, both links have the same blocking.",
    solution=r"""
        With 0, 1 or 2 through calls, each link has room for 2, 1 or 0 local ones. Write $a = <<local>>$ and
        $b = <<through>>$. Then

        $$G = (1 + a + a^2/2)^2 + b(1 + a)^2 + b^2/2 = <<1 / r.probability([0, 0, 0])>>.$$

        A through call gets in if the state would fit on links of one channel each. Those states weigh
        $(1 + a)^2 + b = <<(1 + local) ** 2 + through>>$. One minus the ratio is the loss, <<exact>>.

        For the fixed point, both links have the same $E = B(2, a + b(1 - E))$. Starting from 0, the iteration settles
        at $E = <<E>>$. The estimate is $1 - (1 - E)^2 = <<approximate>>$. It is too high, because the links tend to be
        full together.
    """,
)
def ridge_relay(local: float, through: float) -> Working:
    needs = [[1, 0], [0, 1], [1, 1]]
    r = qt.LossNetwork([local, local, through], [qt.Exponential(mean=1)] * 3, needs, [2, 2]).solve()
    exact = r.classes[2].p_block
    E = 0.0
    for _ in range(20):
        E = qt.erlang_b(2, local + through * (1 - E))
    approximate = 1 - (1 - E) ** 2
    return locals()


@problem(
    id="24-equal-harm",
    title="Each harms the other equally",
    chapter=24,
    difficulty=3,
    statement="""
        In a loss network with no reservation, think of the normalizing constant $G$ and of each blocking probability
        $B_k$ as functions of the offered loads.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Show that $1 - B_k = \partial \ln G/\partial a_k$. Deduce that extra load of class $l$ changes the loss of
            class $k$ at the same rate as extra load of class $k$ changes the loss of class $l$, however different their
            widths.
            """,
            points=3,
            rubric={
                (
                    "Complete: differentiating $G$ leaves the states with room for one more call, "
                    "and the mixed derivatives are equal."
                ): 3,
                (
                    "The first identity is proved. Differentiate it again: "
                    r"both rates are the same mixed derivative of $-\ln G$."
                ): 2,
                (
                    "The symmetry is deduced, but the identity is not proved. "
                    "Differentiating a weight removes one call of class $k$."
                ): 1,
                (
                    "Write $G$ as a sum of weights over the states that fit, "
                    "and differentiate one weight with respect to $a_k$."
                ): 0,
            },
        ),
    ],
    hint=r"Differentiate one weight $w(\mathbf n)$ with respect to $a_k$. Whose weight is the result?",
    solution=r"""
        If $n_k \ge 1$ then $\partial w(\mathbf n)/\partial a_k = w(\mathbf n - \mathbf e_k)$, and otherwise the
        derivative is 0. As $\mathbf n$ runs over the states that fit and have $n_k \ge 1$, the state
        $\mathbf n - \mathbf e_k$ runs over those with room for one more call of class $k$. So
        $\partial G(C)/\partial a_k = G(C - A_k)$, and dividing by $G(C)$ gives $1 - B_k$.

        Differentiate once more. $G$ is a positive polynomial in the loads, so the order does not matter:

        $$\frac{\partial B_k}{\partial a_l} = -\frac{\partial^2 \ln G}{\partial a_l \, \partial a_k} = \frac{\partial
        B_l}{\partial a_k}.$$

        The loads here are counted in calls, and not in units of capacity.
    """,
)
def equal_harm() -> Working:
    return locals()


@problem(
    id="24-recursion",
    title="Kaufman–Roberts in code",
    chapter=24,
    statement="""
        One resource has `capacity` units. Calls of class `k` have offered load `loads[k]` and take `widths[k]` units
        each. Two classes may have the same width, and a class may be wider than the whole resource. The capacity is at
        most 200, and the weights will not overflow.
    """,
    parts=[
        Function(
            "blocking",
            "Write a function that returns the list of blocking probabilities, one for each class.",
            points=3,
            examples=[([2, 1], [1, 2], 4), ([1, 0.5], [1, 3], 4)],
            cases=lambda rng: {
                "a single class of width 1": ([rng.uniform(5, 9)], [1], rng.randint(8, 12)),
                "three widths": ([rng.uniform(1, 4) for _ in range(3)], [1, 2, 5], rng.randint(14, 20)),
                "two classes of one width": ([rng.uniform(1, 3) for _ in range(3)], [2, 2, 3], rng.randint(11, 15)),
                "a class that never fits": ([rng.uniform(2, 4), rng.uniform(1, 2)], [1, 9], rng.randint(4, 6)),
                "a large resource": ([rng.uniform(25, 35), rng.uniform(7, 10)], [3, 10], rng.randint(170, 200)),
            },
            slips={
                "It gives every class the chance that the resource is quite full. Add up the top $b_k$ occupancies.": (
                    lambda loads, widths, C: [_top(loads, widths, C, 1)] * len(loads)
                ),
                "It adds up one occupancy too many. A call that exactly fits is admitted.": (
                    lambda loads, widths, C: [_top(loads, widths, C, b + 1) for b in widths]
                ),
                "It leaves the width out of $a_k b_k$ in the recursion.": (
                    lambda loads, widths, C: [_top(np.divide(loads, widths).tolist(), widths, C, b) for b in widths]
                ),
            },
            check=lambda loads, widths, C: [_top(loads, widths, C, b) for b in widths],
        ),
    ],
    hint="In Python a negative index counts from the end of a list, so skip the classes with `width > j`.",
    solution=r"""
        Build $q(0), \dots, q(C)$ from $j\,q(j) = \sum_k a_k b_k\,q(j - b_k)$, leaving out the classes with $b_k > j$.
        Class $k$ is blocked in the occupancies above $C - b_k$. For a class wider than $C$ that is all of them, and its
        blocking is 1.
    """,
)
def recursion() -> Working:
    def blocking(loads: list[float], widths: list[int], capacity: int) -> list[float]:
        q = [1.0]
        for j in range(1, capacity + 1):
            classes = zip(loads, widths, strict=True)
            q.append(sum(a * b * q[j - b] for a, b in classes if b <= j) / j)
        return [sum(q[-b:]) / sum(q) for b in widths]

    return locals()
