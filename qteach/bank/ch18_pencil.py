"""Chapter 18: many classes, with a pencil."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import scipy

import qteach as qt
from qteach.problems import Array, Formula, Number, Working, between, pick, problem

MACHINES = ["Gateway", "Pricing", "Ledger"]


def _monitor(quotes: list[int], audits: list[int]) -> "qt.Chart":
    chart = qt.Chart(x="Machine", y="Share of time (%)", y_limits=(0, 100))
    chart.bars(MACHINES, quotes, label="Quotes").bars(MACHINES, audits, label="Audits", stacked=True)
    for name, first, second in zip(MACHINES, quotes, audits, strict=True):
        chart.note(name, first + second, f"quotes {first}%, audits {second}%")
    return chart


def _quote_time(rate: float, quotes: Sequence[float], audits: Sequence[float]) -> float:
    """In milliseconds, from the library's network. The audits' rate is arbitrary, since only their loads matter."""
    routes = [qt.Route([0, 1, 2], [qt.Deterministic(10 * load / rate) for load in quotes], arrivals=rate / 1000)]
    if any(audits):
        routes.append(qt.Route([0, 1, 2], [qt.Deterministic(10 * load) for load in audits], arrivals=0.001))
    return qt.MulticlassNetwork.from_routes([qt.Station(discipline="ps")] * 3, routes).solve().chains[0].W


@problem(
    id="18-insurance-quotes",
    title="Reading the load monitor",
    chapter=18,
    difficulty=1,
    given={
        "rate": between(4, 12),
        "quotes": lambda rng: [between(15, 45, step=5)(rng) for _ in range(3)],
        "audits": lambda rng: [between(10, 40, step=5)(rng) for _ in range(3)],
    },
    figures={"monitor": _monitor},
    statement="""
        An insurer's three machines each use processor sharing. Requests for quotes come at <<rate>> a second, and visit
        each machine once. Audit jobs use the machines too. Both streams are Poisson. The chart shows the share of each
        machine's time that goes to each kind of work.

        ![At Gateway, Pricing and Ledger, quotes take <<quotes>> per cent of the time, and audits <<audits>>.](monitor)
    """,
    parts=[
        Array(
            "present",
            "Find the mean number of quotes at Gateway, Pricing and Ledger, in that order.",
            unit="quotes",
            slips={
                "That leaves out the audits, which slow the quotes down.": lambda a: a / (1 - a),
                "That counts the audits as well as the quotes.": lambda rho: rho / (1 - rho),
            },
            check=lambda a, rho: [qt.MM1(load, 1).solve().L for load in rho] * a / rho,
            plausible=(0.19, 3.01),
            must_be="non-negative",
        ),
        Number(
            "time",
            "What is the mean time that a quote takes, from start to finish?",
            unit="milliseconds",
            slips={"That is its service alone, as if it never had to share.": lambda a, rate: 1000 * a.sum() / rate},
            check=lambda rate, quotes, audits: _quote_time(rate, quotes, audits),
            plausible=(50, 2300),
            must_be="non-negative",
            follows="1000 * sum(present) / rate",
        ),
    ],
    hint="A class's share of a machine's time is its offered load. No service time is needed.",
    solution=r"""
        The quotes' loads are $a = <<a>>$, and the machines' total loads are $\rho = <<rho>>$. At each machine the mean
        number of quotes is $a/(1 - \rho)$, which gives <<present>>.

        By Little's law for the quotes alone, one takes $<<present.sum()>>/<<rate>>$ seconds, or <<time>> milliseconds.
    """,
)
def insurance_quotes(rate: int, quotes: list[int], audits: list[int]) -> Working:
    a = np.array(quotes) / 100
    rho = a + np.array(audits) / 100
    present = a / (1 - rho)
    time = 1000 * present.sum() / rate
    return locals()


def _pile_probability(a: float, b: float, pile: tuple[int, ...]) -> float:
    """From the chain of piles up to three high. Cutting a reversible chain off keeps the ratios."""
    rates: dict[tuple[Hashable, Hashable], float] = {}
    piles: list[tuple[int, ...]] = [()]
    for below in piles:
        for kind, (load, rate) in enumerate([(a, 1.0), (b, 3.0)] if len(below) < 3 else []):
            piles.append(above := (*below, kind))
            rates |= {(below, above): load * rate, (above, below): rate}
    chain = qt.CTMC.from_rates(rates)
    pi = dict(zip(chain.states, chain.stationary(), strict=True))
    return float((1 - a - b) * pi[pile] / pi[()])


@problem(
    id="18-news-desk",
    title="The pile on the news desk",
    chapter=18,
    given={
        "briefs": between(3, 8),
        "short": between(2, 4),
        "features": between(0.5, 1.5, step=0.25),
        "long": between(12, 24, step=2),
    },
    where=lambda briefs, short, features, long: 30 <= briefs * short + features * long <= 51,
    statement="""
        Briefs and features reach an editor in independent Poisson streams. She puts each newcomer on top of her pile
        and turns to it at once. When it is done, she carries on with the piece beneath from where she left off. Briefs
        come at <<briefs>> an hour and need exactly <<short>> minutes. Features come at <<features>> an hour and need
        <<long>> minutes on average. The pile includes the piece in hand. Take the steady state.
    """,
    parts=[
        Formula(
            "buried",
            """
            Let briefs and features have the offered loads $a$ and $b$. What is the probability that the pile is exactly
            one feature with two briefs on top of it?
            """,
            variables={"a": between(0.1, 0.45, step=0.01), "b": between(0.1, 0.45, step=0.01)},
            slips={
                "That allows the three pieces to be in any order.": "3 * (1 - a - b) * a^2 * b",
                "That is a weight. Multiply by the probability of an empty desk.": "a^2 * b",
            },
            check=lambda a, b: _pile_probability(a, b, (1, 0, 0)),
        ),
        Number(
            "some",
            "The pile is seen to hold three pieces. What is the probability that at least one is a feature?",
            slips={
                "That mixes the pile by arrival rates. Features stay longer, so use the loads.": (
                    lambda briefs, features: 1 - (briefs / (briefs + features)) ** 3
                ),
                "That is the chance that one given piece is a feature.": lambda loads, rho: loads[1] / rho,
            },
            check=lambda loads, rho: (
                1 - _pile_probability(loads[0], loads[1], (0, 0, 0)) / qt.MM1(rho, 1).solve().pmf(3)
            ),
            plausible=(0.4, 1),
            must_be="probability",
        ),
        Number(
            "aside",
            "For how long, on average, does a feature lie in the pile *without* being worked on?",
            unit="minutes",
            slips={
                "That includes the editing.": lambda aside, long: aside + long,
                "Each interruption can itself be interrupted.": lambda long, rho: long * rho,
            },
            # Each newcomer during its editing takes the editor away for a whole busy period.
            check=lambda briefs, features, long, rho: (
                (rate := (briefs + features) / 60) * long * qt.MM1(rate, rate / rho).solve().busy_period
            ),
            plausible=(11.9, 137),
            must_be="non-negative",
        ),
    ],
    hint="This is a symmetric queue. A list of classes has a probability proportional to the product of their loads.",
    solution=r"""
        Preemptive last come, first served is symmetric, so only the means matter. A given list has the probability
        $1 - \rho$ times the product of its pieces' loads, which here is $(1 - a - b)\,a^2 b$.

        The loads are $<<briefs>> \times <<short>>/60 = <<loads[0]>>$ and
        $<<features>> \times <<long>>/60 = <<loads[1]>>$, so $\rho = <<rho>>$. Each piece in the pile is a brief with
        probability <<loads[0] / rho>>, independently. At least one of three is a feature with probability
        $1 - <<loads[0] / rho>>^3 = <<some>>$.

        A feature stays for $<<long>>/(1 - \rho) = <<aside + long>>$ minutes, of which <<aside>> are not editing.
    """,
)
def news_desk(briefs: int, short: int, features: float, long: int) -> Working:
    buried = "(1 - a - b) * a^2 * b"
    loads = [briefs * short / 60, features * long / 60]
    rho = sum(loads)
    some = 1 - (loads[0] / rho) ** 3
    aside = long * rho / (1 - rho)
    return locals()


def _speed_for(rate: float, mean: float, size: float, seconds: float) -> float:
    """Search for the speed at which a shared link stretches a file of this size to these seconds."""

    def excess(speed: float) -> float:
        return qt.MG1(rate, qt.Deterministic(mean / speed), "ps").solve().W * size / mean - seconds

    return float(scipy.optimize.brentq(excess, 1.0001 * rate * mean, 1e4))


@problem(
    id="18-island-schools",
    title="Broadband for two schools",
    chapter=18,
    given={
        "first": between(1, 4, step=0.5),
        "second": between(0.2, 1, step=0.2),
        "small": between(2, 5),
        "large": between(10, 30, step=5),
        "seconds": pick(2, 2.5, 4, 5),
    },
    statement="""
        Two schools on an island download files in independent Poisson streams. The first asks for <<first>> a second,
        with a mean size of <<small>> megabytes, and the second for <<second>> a second, with a mean size of <<large>>
        megabytes. A link shares its speed equally among the downloads in progress. Each school wants a file of 40
        megabytes to take <<seconds>> seconds on average.
    """,
    parts=[
        Formula(
            "speed",
            r"""
            A link carries files at the rate $\lambda$, with the mean size $m$. What speed makes a file of size $x$ take
            a mean time $t$?
            """,
            variables={
                "lam": between(0.5, 3, step=0.1),
                "m": between(1, 9),
                "x": between(10, 40),
                "t": between(1, 5, step=0.5),
            },
            slips={
                "That would do if the file had the link to itself.": "x / t",
                "That gives a file of the *mean* size the time $t$.": "lam * m + m / t",
            },
            check=lambda lam, m, x, t: _speed_for(lam, m, x, t),
        ),
        Number(
            "apart",
            "If each school has a link of its own, what is the total of the two speeds needed?",
            unit="megabytes a second",
            slips={"That only just carries the traffic, at load 1.": lambda traffic: traffic},
            check=lambda first, second, small, large, seconds: (
                _speed_for(first, small, 40, seconds) + _speed_for(second, large, 40, seconds)
            ),
            plausible=(19, 91),
            must_be="non-negative",
        ),
        Number(
            "together",
            "What speed is needed if they share one link?",
            unit="megabytes a second",
            slips={"One margin of spare speed will serve both schools.": lambda apart: apart},
            check=lambda first, second, small, large, seconds: _speed_for(
                first + second, np.average([small, large], weights=[first, second]), 40, seconds
            ),
            plausible=(11, 71),
            must_be="non-negative",
            follows="apart - 40 / seconds",
        ),
    ],
    hint=r"On a link of speed $c$, a file of size $x$ needs the service time $x/c$, and the load is $\lambda m/c$.",
    solution=r"""
        At speed $c$ the file takes $(x/c)/(1 - \lambda m/c) = x/(c - \lambda m)$ on average. Setting that equal to $t$
        gives $c = \lambda m + x/t$: the traffic, plus a margin that does not depend on the traffic.

        The schools' traffic is $<<first>> \times <<small>> + <<second>> \times <<large>> = <<traffic>>$ megabytes a
        second, and the margin is $40/<<seconds>> = <<40 / seconds>>$. Two links need two margins, <<apart>> in all. One
        link needs one, and so <<together>> megabytes a second.
    """,
)
def island_schools(first: float, second: float, small: int, large: int, seconds: float) -> Working:
    speed = "lam * m + x / t"
    traffic = first * small + second * large
    apart = traffic + 2 * 40 / seconds
    together = traffic + 40 / seconds
    return locals()


def _class_diagram(sent: float, again: float) -> "qt.Chart":
    arrows = {("in", "Fitting"): 1, ("Fitting", "Alter"): sent, ("Fitting", "out"): 1 - sent, ("Alter", "Refit"): 1}
    arrows |= {("Refit", "Alter"): again, ("Refit", "out"): 1 - again}
    places = {"in": (0, 0), "Fitting": (1, 0), "Alter": (2, 0.7), "Refit": (3.2, 0.7), "out": (4.2, 0)}
    labels = {pair: f"{share:.2g}" for pair, share in arrows.items() if pair[0] != "in"}
    return qt.Chart().diagram(qt.CTMC.from_rates(arrows), positions=places, labels=labels)


def _wardrobe(actors: float, sent: float, again: float, fit: float, sew: float) -> tuple[Any, ...]:
    """The Jackson network with the same loads, which has the same time per visit."""
    visits = 1 + sent / (1 - again)
    stations = [qt.Station(qt.Exponential(mean=mean)) for mean in (fit, sew)]
    return qt.OpenNetwork(stations, np.array([[0, 1 - 1 / visits], [1, 0]]), [actors / 60, 0]).solve().stations


def _time_past_fitting(actors: float, sent: float, again: float, fit: float, sew: float) -> float:
    """By Little's law for all the extras who are past their first fitting."""
    dresser, tailor = _wardrobe(actors, sent, again, fit, sew)
    return float(dresser.L + tailor.L - actors / 60 * dresser.W) / (sent * actors / 60)


@problem(
    id="18-wardrobe",
    title="Costumes for the extras",
    chapter=18,
    difficulty=3,
    given={
        "actors": between(3, 6),
        "sent": between(0.4, 0.7, step=0.05),
        "again": between(0.1, 0.35, step=0.05),
        "fit": between(4, 7),
        "sew": between(10, 18, step=2),
    },
    where=lambda actors, sent, again, fit, sew: (
        24 <= actors * (1 + sent / (1 - again)) * fit <= 49 and 24 <= actors * sent / (1 - again) * sew <= 49
    ),
    figures={"classes": _class_diagram},
    statement="""
        Film extras reach the wardrobe as a Poisson process at <<actors>> an hour. The diagram shows their classes, and
        the probabilities of moving between them. One dresser serves both *Fitting* and *Refit* from one queue, in
        exponential times with mean <<fit>> minutes. One tailor serves *Alter*, in exponential times with mean <<sew>>
        minutes. Both work in order of arrival.

        ![Extras enter at Fitting, and go to Alter with probability <<sent>>, or else out. Alter leads to Refit. From
        Refit they return to Alter with probability <<again>>, or else go out.](classes)
    """,
    parts=[
        Array(
            "loads",
            "Find the loads of the dresser and of the tailor, in that order.",
            slips={
                "That allows each extra at most one alteration.": (
                    lambda actors, sent, fit, sew: [actors * (1 + sent) * fit / 60, actors * sent * sew / 60]
                ),
                "The dresser does the refits too.": lambda actors, fit, loads: [actors * fit / 60, loads[1]],
            },
            check=lambda actors, sent, again, fit, sew: [
                part.utilization for part in _wardrobe(actors, sent, again, fit, sew)
            ],
            plausible=(0.39, 0.83),
            must_be="probability",
        ),
        Number(
            "rest",
            "An extra has just been sent from *Fitting* to *Alter*. What is the mean time from now until he leaves?",
            unit="minutes",
            points=2,
            slips={
                "That is one alteration and one refit. He may need more.": lambda stays: sum(stays),
                "That averages over all extras, and some of them are never sent.": lambda rest, sent: rest * sent,
                "His first fitting is already over.": lambda rest, stays: rest + stays[0],
            },
            check=_time_past_fitting,
            plausible=(25, 215),
            must_be="non-negative",
            follows="(fit / (1 - loads[0]) + sew / (1 - loads[1])) / (1 - again)",
        ),
    ],
    hint="Solve the traffic equations for the classes. Then count the visits that he still has to make.",
    solution=r"""
        *Alter* and *Refit* share a rate $\lambda$, and $\lambda = <<sent>> \times <<actors>> + <<again>>\,\lambda$
        gives <<altered>> an hour. The dresser's load is $(<<actors>> + <<altered>>) \times <<fit>>/60 = <<loads[0]>>$,
        and the tailor's is $<<altered>> \times <<sew>>/60 = <<loads[1]>>$.

        The network has product form, so a visit takes $E[S]/(1 - \rho)$: <<stays[0]>> minutes at the dresser and
        <<stays[1]>> at the tailor. He will make $1/(1 - <<again>>)$ rounds of the two on average, which take
        $<<sum(stays)>>/<<1 - again>> = <<rest>>$ minutes.
    """,
)
def wardrobe(actors: int, sent: float, again: float, fit: int, sew: int) -> Working:
    altered = actors * sent / (1 - again)
    loads = [(actors + altered) * fit / 60, altered * sew / 60]
    stays = [fit / (1 - loads[0]), sew / (1 - loads[1])]
    rest = sum(stays) / (1 - again)
    return locals()


def _speed_chart(two: float, most: float) -> "qt.Chart":
    names, speeds = ["1", "2", "3", "4", "5 or more"], [1, two, most, most, most]
    chart = qt.Chart(x="Jobs present", y="Total speed", y_limits=(0, 3)).bars(names, speeds)
    for name, speed in zip(names, speeds, strict=True):
        chart.note(name, speed, f"{speed:g}")
    return chart


def _number_present(offered: float, two: float, most: float) -> np.ndarray:
    """The law of the birth-death chain with these speeds, cut off far out."""
    rates = {(n, n + 1): offered for n in range(120)} | {(n + 1, n): [1, two, most][min(n, 2)] for n in range(120)}
    return qt.CTMC.from_rates(rates).stationary()


def _stretch(offered: float, two: float, most: float) -> float:
    """The mean time that a very short job needs per unit of work, at the share that it gets on arrival."""
    found = np.arange(121)
    return float(_number_present(offered, two, most) @ ((found + 1) / np.array([1, two, most])[np.minimum(found, 2)]))


@problem(
    id="18-genome-node",
    title="A computer that gains from company",
    chapter=18,
    difficulty=3,
    given={
        "two": between(1.4, 1.8, step=0.1),
        "most": between(1.9, 2.5, step=0.1),
        "checks": between(6, 15),
        "assemblies": between(1, 3, step=0.5),
        "long": between(15, 30, step=5),
    },
    where=lambda checks, assemblies, long, most: 27 <= (2 * checks + assemblies * long) / most <= 47,
    figures={"speeds": _speed_chart},
    statement="""
        A laboratory's computer shares its effort equally among the jobs present. One job cannot use all of it, so its
        total speed depends on their number, as in the chart. At speed 1, a quality check needs exactly 2 minutes, and a
        genome assembly needs <<long>> minutes on average. They come in independent Poisson streams, at <<checks>> and
        <<assemblies>> an hour respectively.

        ![The total speed is 1 with one job, <<two>> with two, and <<most>> with three or more.](speeds)
    """,
    parts=[
        Number(
            "idle",
            "For what fraction of the time is the computer idle?",
            points=2,
            slips={
                "That gives it its top speed even with one or two jobs.": lambda offered, most: 1 - offered / most,
                "That stops at three jobs. Add the whole geometric tail.": (
                    lambda offered, second, x: 1 / (1 + offered + second + second * x)
                ),
            },
            check=lambda offered, two, most: _number_present(offered, two, most)[0],
            plausible=(0.05, 0.45),
            must_be="probability",
        ),
        Number(
            "L",
            "What is the mean number of jobs present?",
            unit="jobs",
            points=2,
            slips={"That is for one server that always has the top speed.": lambda x: x / (1 - x)},
            check=lambda offered, two, most: _number_present(offered, two, most) @ np.arange(121),
            plausible=(1, 4.6),
            must_be="non-negative",
            follows="idle * weighted",
        ),
        Number(
            "time",
            "What is the mean time that a quality check spends in the computer?",
            unit="minutes",
            slips={
                "That is the mean over both kinds of job.": lambda L, checks, assemblies: 60 * L / (checks + assemblies)
            },
            check=lambda offered, two, most: 2 * _stretch(offered, two, most),
            plausible=(2, 6),
            must_be="non-negative",
            follows="2 * L / offered",
        ),
    ],
    hint=r"It is a symmetric queue, so $\pi_n$ is proportional to $a^n/(\phi(1)\cdots\phi(n))$, whatever the laws.",
    solution=r"""
        The offered load is $a = (<<checks>> \times 2 + <<assemblies>> \times <<long>>)/60 = <<offered>>$. The weights
        of 0, 1 and 2 jobs are 1, $a$ and $w = a^2/<<two>> = <<second>>$. Each further job multiplies the weight by
        $x = a/<<most>> = <<x>>$. The total is $1 + a + w/(1 - x) = <<1 / idle>>$, so $\pi_0 = <<idle>>$.

        Weighting by the number of jobs gives $a + w\,(2/(1 - x) + x/(1 - x)^2) = <<weighted>>$, and so
        $L = <<weighted>>\,\pi_0 = <<L>>$.

        Checks are a share $a_k/a$ of those present. By Little's law a check stays for
        $E[S_k]\,L/a = 2 \times <<L>>/<<offered>> = <<time>>$ minutes.
    """,
)
def genome_node(two: float, most: float, checks: int, assemblies: float, long: int) -> Working:
    offered = (2 * checks + assemblies * long) / 60
    second = offered**2 / two
    x = offered / most
    idle = 1 / (1 + offered + second / (1 - x))
    weighted = offered + second * (2 / (1 - x) + x / (1 - x) ** 2)
    L = idle * weighted
    time = 2 * L / offered
    return locals()
