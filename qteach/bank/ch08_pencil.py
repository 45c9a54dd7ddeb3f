"""Chapter 8: ladders, losses and impatience, for a pencil and a calculator."""

import math
from collections.abc import Iterator
from itertools import pairwise

import qteach as qt
from qteach.problems import Formula, Number, Working, between, pick, problem


def slipway_chain(arrivals: int, rate: int, lanes: int, percent: int) -> qt.CTMC:
    births = [arrivals, arrivals, arrivals, arrivals, arrivals * percent / 100]
    up = {(n, n + 1): birth for n, birth in enumerate(births)}
    return qt.CTMC.from_rates(up | {(n, n - 1): min(n, lanes) * rate for n in range(1, 6)})


def waiting_boats(arrivals: int, rate: int, lanes: int, percent: int) -> float:
    return float(slipway_chain(arrivals, rate, lanes, percent).expectation(lambda n: max(n - lanes, 0)))


@problem(
    id="08-slipway",
    title="The harbour's slipway",
    chapter=8,
    difficulty=1,
    given={"arrivals": between(6, 20), "rate": between(3, 9), "lanes": pick(2, 3), "percent": pick(25, 50, 75)},
    where=lambda arrivals, rate, lanes: 0.6 <= arrivals / (lanes * rate) <= 1.4,
    figures={"ladder": slipway_chain},
    statement="""
        Boats are launched at a slipway with several identical lanes, one boat to a lane. The others wait in one line,
        and whoever joins it stays until launched. The diagram gives the rates, per hour, at which the number of boats
        present changes.

        ![States 0 to 5 in a row. The first four arrows up have rate <<arrivals>>, and the last
        <<arrivals * percent / 100>>. The arrows down from 1 and 2 have rates <<rate>> and <<2 * rate>>, and those
        from 3, 4 and 5 all have rate <<lanes * rate>>.](ladder)
    """,
    parts=[
        Number(
            "servers",
            "How many lanes are there?",
            tolerance=0,
            slips={"That is the room for boats. See where the rates down stop growing.": lambda: 5},
            check=lambda arrivals, rate, lanes, percent: slipway_chain(arrivals, rate, lanes, percent).Q[5, 4] / rate,
            plausible=(2, 3),
            must_be="count",
        ),
        Number(
            "waiting",
            "What is the mean number of boats waiting for a lane?",
            unit="boats",
            slips={"That counts the boats in the lanes too.": lambda present: present},
            check=waiting_boats,
            plausible=(0.05, 2),
            must_be="non-negative",
            follows="[sum(max(n - s, 0) * pi[n] for n in range(6)) for s in range(6)][servers]",
        ),
        Number(
            "wait",
            "What is the mean wait for a lane, over all the boats that join?",
            unit="minutes",
            slips={
                "Little's law needs the rate of those who join, and some boats do not.": lambda waiting, arrivals: (
                    60 * waiting / arrivals
                )
            },
            # One who finds n waits for n - lanes + 1 launches.
            check=lambda births, pi, lanes, rate, joining: (
                sum(births[n] * pi[n] * 60 * (n - lanes + 1) / (lanes * rate) for n in range(lanes, 5)) / joining
            ),
            plausible=(0.2, 20),
            must_be="non-negative",
            follows="60 * waiting / joining",
        ),
    ],
    hint="Give state 0 the weight 1. Each later weight is the one before, times the rate up, over the rate down.",
    solution=r"""
        The rate down grows by <<rate>> for each busy lane and stops at <<lanes * rate>>, so there are <<servers>>
        lanes. The weights are <<w>>, which add up to <<sum(w)>>. Dividing by that, $\pi = <<pi>>$.

        In state $n$ there are $n - <<servers>>$ boats waiting, if that is positive, and the mean is $L_q =
        <<waiting>>$. Boats join at the rate $X = \sum_n \lambda_n\pi_n = <<joining>>$ an hour, so

        $$W_q = 60 \times <<waiting>>/<<joining>> = <<wait>> \text{ minutes}.$$
    """,
)
def slipway(arrivals: int, rate: int, lanes: int, percent: int) -> Working:
    servers = lanes
    births = [arrivals] * 4 + [arrivals * percent / 100, 0]
    w = [math.prod(births[k] / (min(k + 1, lanes) * rate) for k in range(n)) for n in range(6)]
    pi = [weight / sum(w) for weight in w]
    present = sum(n * pi[n] for n in range(6))
    waiting = sum((n - servers) * pi[n] for n in range(servers, 6))
    joining = sum(births[n] * pi[n] for n in range(6))
    wait = 60 * waiting / joining
    return locals()


def hire_chart(hours: list[float]) -> "qt.Chart":
    out = ["0", "1", "2", "3"]
    chart = qt.Chart(x="Bicycles out on hire", y="Hours", y_limits=(0, 1.15 * max(hours)), height=170).bars(out, hours)
    for n, height in zip(out, hours, strict=True):
        chart.note(n, height, f"{height:g}")
    return chart


@problem(
    id="08-cargo-bikes",
    title="The hires that nobody recorded",
    chapter=8,
    given={
        # In proportion to the weights of a loss system with h/2 erlangs.
        "hours": pick(*([48 * k, 24 * h * k, 6 * h**2 * k, h**3 * k] for h in range(3, 10) for k in (1, 2, 3))),
        "minutes": between(40, 150, step=5),
    },
    figures={"record": hire_chart},
    statement="""
        A furniture shop lends out three cargo bicycles. Customers who want one come as a Poisson process, and a hire
        lasts <<minutes>> minutes on average. A customer who finds none goes away, and is not recorded. The chart shows
        for how many opening hours each number of bicycles was out. Take its proportions as the long-run ones.

        ![A bar chart. The hours with 0, 1, 2 and 3 bicycles out are <<hours>>.](record)
    """,
    parts=[
        Number(
            "lost",
            "What fraction of the customers find no bicycle?",
            slips={
                "That is the share of time with none *out*. They are lost when all three are.": lambda hours: (
                    hours[0] / sum(hours)
                )
            },
            check=lambda hours: qt.erlang_b(3, hours[1] / hours[0]),
            plausible=(0.1, 0.55),
            must_be="probability",
        ),
        Number(
            "demand",
            "How many customers an hour want a bicycle, counting those who find none?",
            unit="an hour",
            slips={
                "That is the rate of hires, from the carried load. Add those who were lost.": lambda carried, minutes: (
                    60 * carried / minutes
                )
            },
            check=lambda hours, minutes: 60 / minutes * hours[1] / hours[0],  # the cut between 0 and 1
            plausible=(0.5, 7),
            must_be="non-negative",
            follows="60 / minutes * carried / (1 - lost)",
        ),
        Number(
            "four",
            "What fraction would find none if the shop had four bicycles?",
            slips={
                "Erlang B takes the offered load, not the carried load.": lambda carried: qt.erlang_b(4, carried),
            },
            check=lambda a: qt.MMs(a, 1, servers=4, capacity=4).solve().p_block,
            plausible=(0.04, 0.4),
            must_be="probability",
            follows="demand * minutes / 60 * lost / (4 + demand * minutes / 60 * lost)",
        ),
    ],
    hint=r"The mean number out is the carried load, $a(1 - B)$.",
    solution=r"""
        Poisson arrivals see time averages, so $B = <<hours[3]>>/<<sum(hours)>> = <<lost>>$.

        The mean number out is $(<<hours[1]>> + 2 \times <<hours[2]>> + 3 \times <<hours[3]>>)/<<sum(hours)>> =
        <<carried>>$. That is $a(1 - B)$, so $a = <<a>>$ erlangs, and $\lambda = 60 \times <<a>>/<<minutes>> =
        <<demand>>$ an hour. One more step of the recursion gives

        $$B(4, a) = \frac{<<a * lost>>}{4 + <<a * lost>>} = <<four>>.$$
    """,
)
def cargo_bikes(hours: list[float], minutes: int) -> Working:
    lost = hours[3] / sum(hours)
    carried = sum(n * hours[n] for n in range(4)) / sum(hours)
    a = carried / (1 - lost)
    demand = 60 * a / minutes
    four = a * lost / (4 + a * lost)
    return locals()


def lit_spell(lam: float, m: float) -> float:
    """The mean time from one reader to none, as a sum over the levels that the count must come down through."""
    spell = 0.0
    for n in range(60, 0, -1):
        spell = (1 + lam * spell) * m / n
    return spell


@problem(
    id="08-archive-lights",
    title="Lights in the map room",
    chapter=8,
    given={"arrivals": between(2, 12, step=0.5), "minutes": between(6, 30)},
    where=lambda arrivals, minutes: 0.6 <= arrivals * minutes / 60 <= 3,
    statement="""
        Readers enter a library's map room as a Poisson process. There is space for all, and each stays for an
        independent exponential time. The lights are on exactly when somebody is in the room.
    """,
    parts=[
        Formula(
            "spell",
            r"Readers come at rate $\lambda$, and stay for a mean time $m$. How long do the lights stay on, on "
            "average, once they have come on?",
            variables={"lam": between(0.2, 1.5, step=0.1), "m": between(0.5, 2.5, step=0.1)},
            slips={
                "That is a whole cycle. Take off the dark spell.": "exp(lam * m) / lam",
                "That is the first reader's stay. Others may come before she leaves.": "m",
            },
            check=lit_spell,
        ),
        Number(
            "switches",
            "Readers come at <<arrivals>> an hour, and stay <<minutes>> minutes on average. How many times an hour "
            "do the lights come on?",
            unit="an hour",
            slips={
                "That counts the readers who find the lights on already.": lambda arrivals, dark: arrivals * (1 - dark)
            },
            check=lambda arrivals, minutes: 1 / (1 / arrivals + lit_spell(arrivals, minutes / 60)),
            plausible=(0.1, 4),
            must_be="non-negative",
        ),
    ],
    hint=r"Nobody waits, so this is M/M/∞. The lights are on during its busy periods.",
    solution=r"""
        The number present is Poisson with mean $a = \lambda m$, so the room is dark for a share $\pi_0 = e^{-\lambda
        m}$ of the time. A dark spell lasts $1/\lambda$ on average, and a lit one

        $$\frac{1 - \pi_0}{\lambda\pi_0} = \frac{e^{\lambda m} - 1}{\lambda}.$$

        With the numbers, $a = <<a>>$ and $\pi_0 = <<dark>>$. The lights come on when a reader finds the room empty,
        which happens $<<arrivals>> \times <<dark>> = <<switches>>$ times an hour.
    """,
)
def archive_lights(arrivals: float, minutes: int) -> Working:
    spell = "(exp(lam * m) - 1) / lam"
    a = arrivals * minutes / 60
    dark = math.exp(-a)
    switches = arrivals * dark
    return locals()


def telephone(lam: float, mu: float, theta: float) -> list[float]:
    return list(qt.CTMC.from_rates({(0, 1): lam, (1, 2): lam, (1, 0): mu, (2, 1): mu + theta}).stationary())


@problem(
    id="08-one-on-hold",
    title="One caller on hold",
    chapter=8,
    given={"arrivals": between(6, 20), "minutes": pick(3, 4, 5, 6), "patience": pick(1, 1.5, 2, 2.5, 4, 8)},
    statement="""
        A locksmith's telephone takes one call and keeps one more on hold. Anyone else hears the engaged tone. Calls
        come as a Poisson process, and conversations are exponential. A caller on hold hangs up after an exponential
        time, unless she is answered first. Nobody rings again.
    """,
    parts=[
        Formula(
            "holding",
            r"Calls come at rate $\lambda$, conversations end at rate $\mu$, and a caller on hold hangs up at rate "
            r"$\theta$. Find $\pi_2/\pi_0$, where $\pi_n$ is the share of time with $n$ callers on the line.",
            variables={"lam": between(1, 9), "mu": between(1, 9), "theta": between(1, 9)},
            slips={
                "The caller on hold is a second way to step down from 2.": "lam^2 / mu^2",
                "Only the caller on hold can lose patience.": "lam^2 / ((mu + theta) * (mu + 2 * theta))",
            },
            check=lambda lam, mu, theta: (pi := telephone(lam, mu, theta))[2] / pi[0],
        ),
        Number(
            "gone",
            "Calls come at <<arrivals>> an hour, a conversation lasts <<minutes>> minutes on average, and the mean "
            "patience, in minutes, is <<patience>>. What fraction of all callers hang up while on hold?",
            slips={
                "That is the share who hear the engaged tone.": lambda full: full,
                "That is the share among those who are put on hold.": lambda mu, theta: theta / (mu + theta),
            },
            # She must find one caller there, and then lose the race with his call.
            check=lambda w, mu, theta: w[1] / sum(w) * theta / (mu + theta),
            plausible=(0.03, 0.5),
            must_be="probability",
        ),
        Number(
            "answered",
            "What fraction of all callers get to speak to the locksmith?",
            slips={"Those who hear the engaged tone do not speak to him either.": lambda gone: 1 - gone},
            # Conversations that end, over calls made.
            check=lambda arrivals, mu, theta: mu * (1 - telephone(arrivals, mu, theta)[0]) / arrivals,
            plausible=(0.3, 0.95),
            must_be="probability",
            follows="1 - full - gone",
        ),
    ],
    hint="There are three states. Count hang-ups as a rate, and divide by the rate of calls.",
    solution=r"""
        The death rates are $\mu_1 = \mu$ and $\mu_2 = \mu + \theta$, so $\pi_2/\pi_0 = \lambda^2/(\mu(\mu + \theta))$.

        Per hour, $\mu = <<mu>>$ and $\theta = <<theta>>$. The weights are <<w>>, so $\pi_2 = <<full>>$. Callers hang up
        at the rate $\theta\pi_2$, which is a share $<<theta>> \times <<full>>/<<arrivals>> = <<gone>>$ of them. A
        further share $\pi_2$ hear the engaged tone, which leaves $1 - <<gone>> - <<full>> = <<answered>>$.
    """,
)
def one_on_hold(arrivals: int, minutes: int, patience: float) -> Working:
    holding = "lam^2 / (mu * (mu + theta))"
    mu, theta = 60 / minutes, 60 / patience
    w = [1, arrivals / mu, arrivals**2 / (mu * (mu + theta))]
    full = w[2] / sum(w)
    gone = theta * full / arrivals
    answered = 1 - full - gone
    return locals()


def last_in_use(load: float, cranes: int) -> float:
    """The last crane's share of busy time, from a chain that records every crane."""

    def moves(busy: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], float]]:
        for k in range(cranes):
            if busy[k] or all(busy[:k]):
                yield (*busy[:k], 1 - busy[k], *busy[k + 1 :]), 1 if busy[k] else load

    return float(qt.CTMC.from_moves((0,) * cranes, moves).expectation(lambda busy: busy[-1]))


def is_clear(load: float, break_even: float) -> bool:
    """Whether no crane is so near to breaking even that rounding could decide."""
    lost = [1, *(qt.erlang_b(s, load) for s in range(1, 9))]
    return all(abs(load * (fewer - more) - break_even) > 0.01 for fewer, more in pairwise(lost))


@problem(
    id="08-last-crane",
    title="Does the last crane pay?",
    chapter=8,
    difficulty=3,
    given={
        "weekly": between(3, 8, step=0.5),
        "days": between(2, 4, step=0.5),
        "fee": between(800, 1500, step=100),
        "cost": between(200, 400, step=50),
    },
    where=lambda weekly, days, fee, cost: 1.2 <= weekly * days / 7 <= 3.2 and is_clear(weekly * days / 7, cost / fee),
    statement="""
        A firm hires out three mobile cranes, numbered 1, 2 and 3, seven days a week. Requests come as a Poisson process
        at <<weekly>> a week, and a hire lasts an exponential time with mean <<days>> days. Each request gets the free
        crane with the lowest number, and keeps it to the end. If none is free, the request goes to a rival.
    """,
    parts=[
        Number(
            "third",
            "For what fraction of the time is crane 3 out on hire?",
            points=2,
            slips={
                "That is the mean over the three cranes. The last gets only what overflows the others.": lambda a, B: (
                    a * (1 - B[3]) / 3
                ),
                "That is the share of time with all three out. Crane 3 stays out when another comes back.": lambda B: B[
                    3
                ],
            },
            check=lambda a: last_in_use(a, 3),
            plausible=(0.15, 0.65),
            must_be="probability",
        ),
        Number(
            "fleet",
            "A crane earns <<fee>> euros for each day on hire, and costs <<cost>> euros a day whether hired or not. "
            "What number of cranes gives the greatest mean profit?",
            tolerance=0,
            check=lambda a, fee, cost: max(range(1, 12), key=lambda s: fee * a * (1 - qt.erlang_b(s, a)) - cost * s),
            plausible=(1, 8),
            must_be="count",
        ),
    ],
    hint="Cranes 1 and 2 behave just as they would if crane 3 did not exist. Compare the carried loads.",
    solution=r"""
        The offered load is $a = <<weekly>> \times <<days>>/7 = <<a>>$. The first $s$ cranes take no notice of the
        rest, so they are a loss system of their own, and carry $a(1 - B(s, a))$. Crane $s$ carries the difference,

        $$a\,\bigl(B(s - 1, a) - B(s, a)\bigr).$$

        For $s = 1, 2, \dots$ the recursion gives $B = <<B[1 : max(fleet, 2) + 2]>>$. Crane 3 is out for a share
        $<<a>> \times (<<B[2]>> - <<B[3]>>) = <<third>>$ of the time.

        Each crane is used less than the one before, and pays if it is out more than $<<cost>>/<<fee>> =
        <<cost / fee>>$ of the time. Crane <<fleet>> is out <<used[fleet - 1]>> of the time, and the next would be out
        only <<used[fleet]>>. The best number is <<fleet>>.
    """,
)
def last_crane(weekly: float, days: float, fee: int, cost: int) -> Working:
    a = weekly * days / 7
    B = [1.0]
    for s in range(1, 11):
        B.append(a * B[-1] / (s + a * B[-1]))
    used = [a * (B[s - 1] - B[s]) for s in range(1, 11)]
    third = used[2]
    fleet = sum(fee * share > cost for share in used)
    return locals()
