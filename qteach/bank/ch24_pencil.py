"""Chapter 24, mostly with a pencil: occupancy charts, a capped class, two resources, a long route and a booking log."""

import math
from collections.abc import Sequence
from functools import cache
from random import Random
from typing import Any

import numpy as np

import qteach as qt
from qteach.bank.figures import labelled_bars
from qteach.problems import Array, Formula, Number, Working, between, dataset, pick, problem


def _classes(loads: Sequence[float], needs: Any, capacities: Any) -> Any:
    return qt.LossNetwork(loads, qt.Exponential(mean=1), needs, capacities).solve().classes


def _percentages(rng: Random, width: int) -> list[int]:
    """A real occupancy law on six units, to the nearest per cent."""
    narrow, wide = between(1.5, 3.5, step=0.1)(rng), between(0.3, 0.9, step=0.1)(rng)
    q = [1.0]
    for j in range(1, 7):
        q.append((narrow * q[j - 1] + (wide * width * q[j - width] if j >= width else 0)) / j)
    return [round(100 * weight / sum(q)) for weight in q]


def _admitted(shares: Sequence[int], width: int) -> float:
    return sum(share for taken, share in enumerate(shares) if taken + width <= 6) / 100


def _studio(cap: int, solo: int, band: int, leave: int) -> qt.CTMC:
    fit = [(i, j) for j in range(3) for i in range(cap + 1) if i + 2 * j <= 4]
    rates = {}
    for i, j in fit:
        if i:
            rates[(i - 1, j), (i, j)], rates[(i, j), (i - 1, j)] = solo, i * leave
        if j:
            rates[(i, j - 1), (i, j)], rates[(i, j), (i, j - 1)] = band, 2 * j
    return qt.CTMC.from_rates(rates)


def _studio_losses(cap: int, solo: int, band: int, leave: int) -> list[float]:
    """The loss of each class, from the mean number in progress in the solved chain."""
    chain = _studio(cap, solo, band, leave)
    return [1 - leave * chain.expectation(lambda n: n[0]) / solo, 1 - 2 * chain.expectation(lambda n: n[1]) / band]


@cache
def _railway(a: float, b: float, J: int) -> Any:
    return _classes([a] * J + [b], [*np.eye(J, dtype=int).tolist(), [1] * J], [1] * J)


def _hall_income(badminton: float, netball: float, fee: float, whole: int) -> float:
    courts, hall = _classes([badminton, netball], [1, 3], 3)
    return float(fee * courts.L + whole * hall.L)


def _requests(rng: Random) -> list[list[float]]:
    wide, scale = between(0.2, 0.35, step=0.01)(rng), between(2, 4, step=0.1)(rng)
    rows = []
    for _ in range(80):
        width = 4 if rng.random() < wide else 1
        rows.append([width, round(scale * (0.3 + 3 * rng.random() ** 3) * (1.5 if width == 4 else 1), 1)])
    return rows


def _constant(room: str) -> str:
    """G for the student's own loads, as arithmetic: the powers of each, on either side of a table of what fits."""
    fits = f"[[(i + 4 * j <= {room}) / math.factorial(i) / math.factorial(j) for j in range(6)] for i in range(21)]"
    return f"(loads[0] ** np.arange(21) @ {fits} @ loads[1] ** np.arange(6))"


def _fitted(requests: Any, benches: int) -> Any:
    """The solver's classes, given each one's rate and its observed lengths."""
    lengths = [requests[requests[:, 0] == width, 1] for width in (1, 4)]
    rates, laws = [len(each) / 60 for each in lengths], [qt.Empirical(each) for each in lengths]
    return qt.LossNetwork(rates, laws, [1, 4], benches).solve().classes


@problem(
    id="24-marina-pontoon",
    title="Losses from a histogram",
    chapter=24,
    difficulty=1,
    given={
        "width": pick(2, 3),
        "shares": _percentages,
        "yachts": between(6, 14),
        "houseboats": between(1, 4),
    },
    where=lambda shares: sum(shares) == 100,
    figures={"use": lambda shares: labelled_bars(range(7), shares, "Moorings in use", "Per cent of the time")},
    statement="""
        A marina has six moorings for visitors. A yacht takes one, and a houseboat takes any <<width>>. They arrive as
        Poisson processes, <<yachts>> yachts and <<houseboats>> houseboats a week, and one that does not fit sails on.
        The chart shows the long-run use of the moorings.

        ![For 0 to 6 moorings in use, the percentages of the time are <<shares>>](use)
    """,
    parts=[
        Number(
            "wide",
            "What fraction of houseboats sail on?",
            slips={
                "That is the chance that the marina is full. A houseboat is refused before that.": (
                    lambda shares: shares[6] / 100
                ),
                "That takes one bar too many. A houseboat may have the very last moorings.": (
                    lambda shares, width: sum(shares[6 - width :]) / 100
                ),
            },
            check=lambda shares, width: 1 - _admitted(shares, width),
            plausible=(0.03, 0.8),
            must_be="probability",
        ),
        Number(
            "overall",
            "What fraction of all boats sail on?",
            slips={
                "That is the plain average of the two losses. Weight them by the arrival rates.": (
                    lambda narrow, wide: (narrow + wide) / 2
                )
            },
            check=lambda shares, width, yachts, houseboats: (
                1 - np.average([_admitted(shares, 1), _admitted(shares, width)], weights=[yachts, houseboats])
            ),
            plausible=(0.01, 0.5),
            must_be="probability",
            follows="(yachts * narrow + houseboats * wide) / (yachts + houseboats)",
        ),
    ],
    hint="Poisson arrivals see the shares of time. In which bars is there too little room for each kind of boat?",
    solution=r"""
        A houseboat is refused when <<7 - width>> or more moorings are in use. Those bars are <<shares[7 - width :]>>
        per cent, so its loss is <<wide>>. A yacht is refused only in the last bar, with probability <<narrow>>.

        Each week $<<yachts>> \times <<narrow>> + <<houseboats>> \times <<wide>> = <<lost>>$ boats sail on, out of
        <<yachts + houseboats>>. That is a fraction <<overall>>.
    """,
)
def marina_pontoon(width: int, shares: list[int], yachts: int, houseboats: int) -> Working:
    narrow, wide = shares[6] / 100, sum(shares[7 - width :]) / 100
    lost = yachts * narrow + houseboats * wide
    overall = lost / (yachts + houseboats)
    return locals()


@problem(
    id="24-capped-soloists",
    title="A cap on the soloists",
    chapter=24,
    given={"cap": pick(2, 3), "solo": between(4, 12), "band": between(1, 5), "leave": pick(3, 4, 5)},
    figures={"chain": _studio},
    statement="""
        A music school lends practice rooms to soloists and to bands, under rules of its own. The diagram shows every
        state (soloists, bands) that they allow, with rates per day. Requests of each kind are Poisson, and one is
        refused whenever the diagram has no arrow for it.

        ![With no band there are 0 to <<cap>> soloists, with one band 0 to 2, and with two bands none. Soloists come at
        rate <<solo>> and bands at rate <<band>>. Each soloist leaves at rate <<leave>> and each band at rate 2](chain)
    """,
    parts=[
        Number(
            "empty",
            "For what fraction of the time are all the rooms empty?",
            slips={
                "That leaves out the factorials. Two soloists leave twice as fast as one.": (
                    lambda weights, a, b: 1 / sum(a**i * b**j for i, j in weights)
                )
            },
            check=lambda cap, solo, band, leave: _studio(cap, solo, band, leave).expectation(lambda n: n == (0, 0)),
            plausible=(0.01, 0.35),
            must_be="probability",
        ),
        Array(
            "losses",
            "What fractions of soloists and of bands are refused, in that order?",
            points=2,
            slips={"Those are the fractions that get in.": lambda losses: [1 - loss for loss in losses]},
            check=_studio_losses,
            plausible=(0.05, 0.95),
            must_be="probability",
            follows="[refused[0] * empty, refused[1] * empty]",
        ),
    ],
    hint="Every arrow still has its partner, so the usual weights hold. Read the two offered loads from the arrows.",
    solution=r"""
        The arrows at $(0, 0)$ give the loads, $a_1 = <<solo>>/<<leave>> = <<a>>$ and $a_2 = <<band>>/2 = <<b>>$. The
        rules delete whole states, so detailed balance holds with the weights $a_1^i a_2^j/(i!\,j!)$. With no band these
        are <<[w for (i, j), w in weights.items() if j == 0]>>, with one
        <<[w for (i, j), w in weights.items() if j == 1]>>, and with two <<weights[0, 2]>>. They add up to <<G>>, so the
        rooms are empty for $1/<<G>> = <<empty>>$ of the time.

        A soloist is refused in $(<<cap>>, 0)$, $(2, 1)$ and $(0, 2)$, with weight <<refused[0]>>. A band is refused in
        $(1, 1)$, $(2, 1)$ and $(0, 2)$<<", and with three soloists" if cap == 3 else "">>,
        with weight <<refused[1]>>. Dividing by <<G>> gives <<losses>>.
    """,
)
def capped_soloists(cap: int, solo: int, band: int, leave: int) -> Working:
    a, b = solo / leave, band / 2
    states = [(i, 0) for i in range(cap + 1)] + [(0, 1), (1, 1), (2, 1), (0, 2)]
    weights = {(i, j): a**i / math.factorial(i) * b**j / math.factorial(j) for i, j in states}
    G = sum(weights.values())
    empty = 1 / G
    refused = [
        sum(weights[i, j] for i, j in states if (i + 1, j) not in states),
        sum(weights[i, j] for i, j in states if (i, j + 1) not in states),
    ]
    losses = [weight / G for weight in refused]
    return locals()


@problem(
    id="24-porters-and-vans",
    title="Porters and vans",
    chapter=24,
    given={"pianos": between(0.4, 1.6, step=0.1), "wardrobes": between(0.8, 2.6, step=0.1)},
    statement="""
        A removals firm has four porters and three vans. Moving a piano takes two porters and a van, and moving a
        wardrobe takes one porter and a van. Requests are Poisson, and one that cannot start at once goes to a rival.
        The offered loads are <<pianos>> for pianos and <<wardrobes>> for wardrobes.
    """,
    parts=[
        Array(
            "losses",
            "What fractions of pianos and of wardrobes go to a rival, in that order?",
            points=3,
            slips={
                "That counts only the porters. The vans can run out first.": lambda weights, wardrobes: [
                    1 - admitted / (sum(weights.values()) + wardrobes**4 / 24)
                    for admitted in (sum(w for (i, j), w in weights.items() if 2 * i + j <= free) for free in (2, 3))
                ]
            },
            check=lambda pianos, wardrobes: [
                c.p_block for c in _classes([pianos, wardrobes], [[2, 1], [1, 1]], [4, 3])
            ],
            plausible=(0.05, 0.8),
            must_be="probability",
        ),
        Number(
            "busy",
            "How many porters are out, on average?",
            slips={
                "That is the offered work. Some of it is lost.": lambda pianos, wardrobes: 2 * pianos + wardrobes,
                "That is the number of vans out. A piano takes two porters.": lambda carried: sum(carried),
            },
            check=lambda weights, G: sum((2 * i + j) * w for (i, j), w in weights.items()) / G,
            plausible=(1, 3.5),
            must_be="non-negative",
            follows="2 * pianos * (1 - losses[0]) + wardrobes * (1 - losses[1])",
        ),
    ],
    hint="List the states (pianos, wardrobes) that fit both resources. There are eight.",
    solution=r"""
        With no piano, up to three wardrobes fit: weights <<[weights[0, j] for j in range(4)]>>. With one piano, up to
        two: <<[weights[1, j] for j in range(3)]>>. With two pianos, none: <<weights[2, 0]>>. The total is <<G>>.

        A piano gets in at $(0, 0)$, $(0, 1)$, $(0, 2)$ and $(1, 0)$, with weight <<room>>. A wardrobe gets in at those
        and at $(1, 1)$, with weight <<room + weights[1, 1]>>. Divide by <<G>> and subtract from 1 to get <<losses>>.

        The mean numbers in progress are $a_k(1 - B_k)$, or <<carried>>, so
        $2 \times <<carried[0]>> + <<carried[1]>> = <<busy>>$ porters are out.
    """,
)
def porters_and_vans(pianos: float, wardrobes: float) -> Working:
    states = [(i, j) for i in range(3) for j in range(4) if 2 * i + j <= 4 and i + j <= 3]
    weights = {(i, j): pianos**i / math.factorial(i) * wardrobes**j / math.factorial(j) for i, j in states}
    G = sum(weights.values())
    room = weights[0, 0] + weights[0, 1] + weights[0, 2] + weights[1, 0]
    losses = [1 - room / G, 1 - (room + weights[1, 1]) / G]
    carried = [pianos * (1 - losses[0]), wardrobes * (1 - losses[1])]
    busy = 2 * carried[0] + carried[1]
    return locals()


@problem(
    id="24-single-track",
    title="The whole of a single track",
    chapter=24,
    given={"sections": between(3, 6), "local": between(0.1, 0.5, step=0.05), "through": between(0.3, 1.2, step=0.1)},
    statement="""
        A mine's railway has $J$ sections, each of which can be reserved by one train at a time. Each section has local
        trains of its own, with offered load $a$. Through trains, with offered load $b$, reserve all $J$ sections
        together for their whole run. Requests are Poisson, and a load that cannot go at once goes by road.
    """,
    parts=[
        Formula(
            "long",
            "Give an exact formula for the fraction of through trains that are refused.",
            points=2,
            variables={"a": between(0.1, 0.8, step=0.05), "b": between(0.3, 1.5, step=0.1), "J": between(2, 4)},
            slips={
                "Local trains can run on several sections at once.": "1 - 1/(1 + J*a + b)",
                "A through train can also be refused because of another through train.": "1 - 1/(1 + a)^J",
            },
            check=lambda a, b, J: _railway(a, b, J)[-1].p_block,
        ),
        Number(
            "short",
            "With $J = <<sections>>$, $a = <<local>>$ and $b = <<through>>$, what fraction of *local* trains is lost?",
            slips={
                "That ignores the through trains.": lambda local: local / (1 + local),
                "That offers the section all the through trains, though other sections refuse many of them.": (
                    lambda local, through: (local + through) / (1 + local + through)
                ),
            },
            check=lambda local, through, sections: _railway(local, through, sections)[0].p_block,
            plausible=(0.1, 0.65),
            must_be="probability",
        ),
    ],
    hint="With no through train, each section is free or taken whatever the others do. Add up those weights first.",
    solution=r"""
        With no through train each section has weight $1$ if free and $a$ if taken, so those states add up to
        $(1 + a)^J$. The only other state has one through train, so $G = (1 + a)^J + b$. A through train gets in only
        when the line is empty, and its loss is

        $$1 - \frac{1}{(1 + a)^J + b}.$$

        A local train needs its own section free, and those states add up to $(1 + a)^{J-1} = <<free>>$. With
        $G = <<G>>$ its loss is $1 - <<free>>/<<G>> = <<short>>$.
    """,
)
def single_track(sections: int, local: float, through: float) -> Working:
    long = "1 - 1/((1 + a)^J + b)"
    G = (1 + local) ** sections + through
    free = (1 + local) ** (sections - 1)
    short = 1 - free / G
    return locals()


@problem(
    id="24-sports-hall",
    title="Should the hall take badminton?",
    chapter=24,
    difficulty=3,
    given={
        "badminton": between(0.8, 2, step=0.1),
        "netball": between(0.6, 1.5, step=0.1),
        "fee": between(6, 14),
        "whole": between(50, 90, step=5),
    },
    statement="""
        A sports hall has three courts. Badminton players take one court, and pay <<fee>> euros for each hour that they
        play. Netball teams take all three, and pay <<whole>> euros an hour for the hall. Both turn up as Poisson
        processes, with offered loads of <<badminton>> and <<netball>>, and go away if they cannot start at once.
    """,
    parts=[
        Number(
            "income",
            "What is the hall's mean income?",
            unit="euros an hour",
            points=2,
            slips={
                "That charges those who go away too.": lambda badminton, netball, fee, whole: (
                    fee * badminton + whole * netball
                ),
                "The netball fee is for the whole hall, not for each court.": (
                    lambda fee, whole, games, matches: fee * games + 3 * whole * matches
                ),
            },
            check=_hall_income,
            plausible=(8, 40),
            must_be="non-negative",
        ),
        Number(
            "least",
            "Below what badminton fee would the hall earn more by refusing all badminton? The loads stay as they are.",
            unit="euros an hour",
            points=2,
            slips={
                "That only matches the netball fee per court. Compare the two incomes.": lambda whole: whole / 3,
                "Netball alone would still lose some teams, who find another team playing.": (
                    lambda whole, netball, matches, games: whole * (netball - matches) / games
                ),
            },
            check=lambda badminton, netball, whole: (
                (whole * netball * (1 - qt.erlang_b(1, netball)) - _hall_income(badminton, netball, 0, whole))
                / _hall_income(badminton, netball, 1, 0)
            ),
            plausible=(5, 40),
            must_be="non-negative",
        ),
    ],
    hint="There are five states. Income is each fee times the mean number of that class in progress.",
    solution=r"""
        The states with 0 to 3 badminton games have weights <<weights>>, and the one with netball has <<netball>>, so
        $G = <<G>>$. The mean number of games is $(<<weights[1]>> + 2 \times <<weights[2]>> + 3 \times <<weights[3]>>)/G
        = <<games>>$, and of matches $<<netball>>/G = <<matches>>$. The income is
        $<<fee>> \times <<games>> + <<whole>> \times <<matches>> = <<income>>$ euros an hour.

        With no badminton the hall is one server, in use for $<<netball>>/<<1 + netball>> = <<alone>>$ of the time.
        Badminton therefore displaces $<<whole>>(<<alone>> - <<matches>>) = <<whole * (alone - matches)>>$ euros an hour
        of netball. To make that up, its <<games>> games must each pay <<least>> euros an hour.
    """,
)
def sports_hall(badminton: float, netball: float, fee: int, whole: int) -> Working:
    weights = [badminton**n / math.factorial(n) for n in range(4)]
    G = sum(weights) + netball
    games = sum(n * weight for n, weight in enumerate(weights)) / G
    matches = netball / G
    income = fee * games + whole * matches
    alone = netball / (1 + netball)
    least = whole * (alone - matches) / games
    return locals()


@problem(
    id="24-maker-space",
    title="Benches from a booking log",
    chapter=24,
    given={"requests": dataset(_requests, columns=["benches", "hours"]), "benches": between(14, 20)},
    statement="""
        A community workshop has so far had room for everyone. Its log of 60 opening hours, <<requests>>, has a row for
        each party that came: the benches it took, which is 1 or 4, and the hours it stayed. The workshop is moving to a
        room with <<benches>> benches, where a party that does not fit will go home. Take the arrivals as Poisson, and
        the log's rates and mean stays as exact. Ignore closing time.
    """,
    parts=[
        Array(
            "loads",
            "Find the offered loads of the one-bench and the four-bench parties, counted in parties.",
            slips={
                "Those are arrival rates. Multiply each by its mean stay.": (
                    lambda requests: [np.sum(requests[:, 0] == width) / 60 for width in (1, 4)]
                ),
                "The second is counted in benches.": lambda loads: [loads[0], 4 * loads[1]],
            },
            check=lambda requests, benches: [c.L / (1 - c.p_block) for c in _fitted(requests, benches)],
            plausible=(0.2, 7),
            must_be="non-negative",
        ),
        Number(
            "lost",
            "What fraction of the four-bench parties will go home? The stays are far from exponential.",
            points=2,
            slips={"That is the loss of the one-bench parties.": lambda q: q[-1] / sum(q)},
            check=lambda requests, benches: _fitted(requests, benches)[1].p_block,
            plausible=(0, 0.6),
            must_be="probability",
            follows=f"1 - {_constant('benches - 4')} / {_constant('benches')}",
        ),
    ],
    hint="Only the mean stays matter. A class's load is its total hours over the hours watched.",
    solution=r"""
        The one-bench parties stayed <<60 * loads[0]>> hours in all and the others <<60 * loads[1]>>. Dividing by 60
        gives the loads <<loads>>. By insensitivity nothing else about the stays matters.

        Run $j\,q(j) = <<loads[0]>>\,q(j - 1) + 4 \times <<loads[1]>>\,q(j - 4)$ up to $j = <<benches>>$. The weights
        add up to <<sum(q)>>, and the top four to <<sum(q[-4:])>>, so the loss is <<lost>>.
    """,
)
def maker_space(requests: Any, benches: int) -> Working:
    loads = [requests[requests[:, 0] == width, 1].sum() / 60 for width in (1, 4)]
    q = [1.0]
    for j in range(1, benches + 1):
        q.append((loads[0] * q[j - 1] + (4 * loads[1] * q[j - 4] if j >= 4 else 0)) / j)
    lost = sum(q[-4:]) / sum(q)
    return locals()
