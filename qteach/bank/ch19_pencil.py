"""Chapter 19: decomposition, with a pencil."""

import math
from collections.abc import Sequence
from random import Random

import numpy as np
import scipy

import qteach as qt
from qteach.problems import Array, Choice, Formula, Number, Working, Written, between, pick, problem


def _sum_scv(counts: np.ndarray, chances: np.ndarray, scv: float) -> float:
    """The SCV of a sum of a random number of gaps, from its first two moments."""
    return float(chances @ (counts * scv + counts**2) / (chances @ counts) ** 2 - 1)


def _deal_then_toss(scv: float, hands: int, p: float) -> float:
    tosses = np.arange(1, 400)
    return _sum_scv(hands * tosses, scipy.stats.geom.pmf(tosses, p), scv)


def _toss_then_deal(scv: float, hands: int, p: float) -> float:
    passed = np.arange(600)
    return _sum_scv(hands + passed, scipy.stats.nbinom.pmf(passed, hands, p), scv)


@problem(
    id="19-egg-candling",
    title="Deal first, or toss first?",
    chapter=19,
    difficulty=1,
    given={"scv": between(0.2, 3, step=0.2), "benches": between(2, 5), "percent": between(20, 60, step=10)},
    statement="""
        Trays of eggs come down a belt as a renewal stream with SCV <<scv>>. Each tray needs checking with probability
        <<percent>>%, independently of the others. There are <<benches>> benches for that. Consider the stream of trays
        that one bench has to check.
    """,
    parts=[
        Number(
            "dealt",
            "All the trays are dealt to the benches in turn. A bench ignores any that need no check. Find the SCV.",
            slips={
                "That deals out only the trays that need checking.": lambda scv, benches, p: (
                    (p * scv + 1 - p) / benches
                ),
                "That sends trays to the benches at random.": lambda scv, benches, p: 1 + p * (scv - 1) / benches,
            },
            check=lambda scv, benches, p: _deal_then_toss(scv, benches, p),
            plausible=(0.4, 1.31),
            must_be="non-negative",
        ),
        Formula(
            "picked",
            """
            Instead, the trays that need checking are picked out first, and only they are dealt in turn. Give a formula
            for the SCV, if the belt has the SCV $x$, the probability is $p$, and there are $m$ benches.
            """,
            variables={"x": between(0.2, 3, step=0.1), "p": between(0.2, 0.8, step=0.05), "m": between(2, 6)},
            slips={
                "That deals first and picks afterwards.": "p * x / m + 1 - p",
                "Picking at random adds variability of its own.": "p * x / m",
            },
            check=lambda x, p, m: _toss_then_deal(x, m, p),
        ),
    ],
    hint="Both steps turn a renewal stream into a renewal stream. Apply their rules in the right order.",
    solution=r"""
        Dealing in turn gives the SCV $<<scv>>/<<benches>> = <<scv / benches>>$. Random splitting then gives
        $<<p>> \times <<scv / benches>> + <<1 - p>> = <<dealt>>$.

        In the other order, splitting gives $px + 1 - p$, and dealing makes it $(px + 1 - p)/m$, which here is
        <<(p * scv + 1 - p) / benches>>. The rate is the same and the stream is steadier, because dealing now also evens
        out the luck of the picking.
    """,
)
def egg_candling(scv: float, benches: int, percent: int) -> Working:
    p = percent / 100
    dealt = p * scv / benches + 1 - p
    picked = "(p * x + 1 - p) / m"
    return locals()


def _line(arrival_scv: float, loads: Sequence[float], scvs: Sequence[float], gap: float = 1) -> qt.OpenNetwork:
    stations = [qt.Station(qt.Gamma(mean=gap * load, scv=scv)) for load, scv in zip(loads, scvs, strict=True)]
    return qt.OpenNetwork.tandem(stations, qt.Gamma(mean=gap, scv=arrival_scv))


def _streams(rng: Random, percents: list[int]) -> list[float]:
    """The SCVs along a line in which one machine is clearly the most erratic."""
    scvs = [between(2.5, 4, step=0.25)(rng), *(between(0.5, 2, step=0.25)(rng) for _ in range(2))]
    streams = [between(0.4, 2, step=0.2)(rng)]
    for percent, scv in zip(percents, sorted(scvs, key=lambda _: rng.random()), strict=True):
        streams.append(round(streams[-1] + (percent / 100) ** 2 * (scv - streams[-1]), 2))
    return streams


def _stream_chart(streams: list[float]) -> "qt.Chart":
    names = ["Into Carding", "Out of Carding", "Out of Spinning", "Out of Winding"]
    chart = qt.Chart(x="Stream", y="SCV of the gaps", y_limits=(0, 1.2 * max(streams))).bars(names, streams)
    for name, scv in zip(names, streams, strict=True):
        chart.note(name, scv, f"{scv:g}")
    return chart


def _service_scv(arriving: float, load: float, leaving: float) -> float:
    def excess(scv: float) -> float:
        return _line(arriving, [load], [scv]).solve(method="decomposition").stations[0].departure_scv - leaving

    return float(scipy.optimize.brentq(excess, 0.01, 20))


@problem(
    id="19-wool-mill",
    title="Which machine is erratic?",
    chapter=19,
    given={
        "percents": lambda rng: [between(50, 90, step=10)(rng) for _ in range(3)],
        "streams": _streams,
    },
    figures={"streams": _stream_chart},
    statement="""
        Lots of wool pass through three single machines in a row: Carding, Spinning and Winding. Their loads, in that
        order, are <<percents>> per cent. Nobody has timed the machines, but sensors have measured the gaps between lots
        along the line. Assume that the rule for passing through a queue holds.

        ![The SCVs into Carding, and out of Carding, Spinning and Winding, are <<streams>>.](streams)
    """,
    parts=[
        Array(
            "scvs",
            "Estimate the SCVs of the service times at Carding, Spinning and Winding, in that order.",
            points=3,
            slips={
                "The weight is the *square* of the load.": lambda into, out, rho: (out - (1 - rho) * into) / rho,
                "Those are the departures' SCVs, which are partly inherited from upstream.": lambda out: out,
            },
            check=lambda into, rho, out: list(map(_service_scv, into, rho, out)),
            plausible=(0.45, 4.05),
            must_be="non-negative",
        ),
        Choice(
            "worst",
            "Which machine has the most variable service times, by their SCV?",
            options={"carding": "Carding.", "spinning": "Spinning.", "winding": "Winding."},
            follows="['carding', 'spinning', 'winding'][argmax(scvs)]",
        ),
    ],
    hint="Each machine's departures are the next one's arrivals. Solve the rule for $c_s^2$.",
    solution=r"""
        The rule gives $c_s^2 = (c_d^2 - (1 - \rho^2)c_a^2)/\rho^2$.

        - Carding: $(<<out[0]>> - <<1 - rho[0] ** 2>> \times <<into[0]>>)/<<rho[0] ** 2>> = <<scvs[0]>>$.
        - Spinning: $(<<out[1]>> - <<1 - rho[1] ** 2>> \times <<into[1]>>)/<<rho[1] ** 2>> = <<scvs[1]>>$.
        - Winding: $(<<out[2]>> - <<1 - rho[2] ** 2>> \times <<into[2]>>)/<<rho[2] ** 2>> = <<scvs[2]>>$.

        The most variable is **<<worst>>**. A tall bar alone proves little: it may be inherited, and a lightly loaded
        machine hides much of its own variability.
    """,
)
def wool_mill(percents: list[int], streams: list[float]) -> Working:
    rho = np.array(percents) / 100
    into, out = np.array(streams[:-1]), np.array(streams[1:])
    scvs = (out - (1 - rho**2) * into) / rho**2
    worst = ["carding", "spinning", "winding"][np.argmax(scvs)]
    return locals()


def _depot(gap: int, share: float, check: int, mend: int, scv: float, clean: float) -> qt.OpenNetwork:
    stations = [
        qt.Station(qt.Deterministic(check), name="Check"),
        qt.Station(qt.Gamma(mean=mend, scv=scv), servers=2, name="Mend"),
        qt.Station(qt.Deterministic(clean), name="Clean"),
    ]
    return qt.OpenNetwork(stations, np.array([[0, share, 1 - share], [0, 0, 1], [0, 0, 0]]), [1 / gap, 0, 0])


@problem(
    id="19-hire-scooters",
    title="Scooters back from hire",
    chapter=19,
    difficulty=3,
    given={
        "gap": pick(10, 12),
        "share": between(0.25, 0.45, step=0.05),
        "check": between(6, 9),
        "mend": between(30, 55, step=5),
        "scv": between(2, 4, step=0.5),
        "clean": between(7, 10, step=0.5),
    },
    where=lambda gap, share, check, mend, clean: all(
        0.55 <= time / gap <= 0.9 for time in (check, share * mend / 2, clean)
    ),
    figures={"depot": _depot},
    statement="""
        Hired scooters come back to a depot as a Poisson process, one every <<gap>> minutes on average. They are routed
        at random as in the diagram, where each circle is a server. The number at the bottom is the probability of
        bypassing Mend. A check takes exactly <<check>> minutes, and cleaning exactly <<clean>>. Mending has mean
        <<mend>> minutes and SCV <<scv>>. Use the two-moment decomposition.

        ![Scooters enter at Check, with one server. They go to Mend, with two servers, with probability <<share>>, or
        else straight to Clean, with one. From Mend they go to Clean, and from there they leave.](depot)
    """,
    parts=[
        Number(
            "mended",
            "Estimate the SCV of the stream that leaves Mend.",
            points=2,
            slips={
                "That is the rule for one server. Mend has two.": (
                    lambda loads, scv, branch: loads[1] ** 2 * scv + (1 - loads[1] ** 2) * branch
                ),
                "That is the stream that *enters* Mend.": lambda branch: branch,
            },
            check=lambda gap, share, check, mend, scv, clean: (
                _depot(gap, share, check, mend, scv, clean).solve(method="decomposition").stations[1].departure_scv
            ),
            plausible=(1, 2.8),
            must_be="non-negative",
        ),
        Number(
            "wait",
            "Estimate the mean wait in the queue at Clean.",
            unit="minutes",
            points=2,
            slips={
                "That takes the arrivals at Clean to be Poisson.": lambda wait, merged: wait / merged,
                "Weight the two streams by their rates when you merge them.": (
                    lambda wait, merged, mended, direct: wait / merged * (mended + direct) / 2
                ),
            },
            check=lambda gap, share, check, mend, scv, clean: (
                _depot(gap, share, check, mend, scv, clean).solve(method="decomposition").stations[2].Wq
            ),
            plausible=(3, 65),
            must_be="non-negative",
            follows="(share * mended + (1 - share) * direct) / 2 * loads[2] / (1 - loads[2]) * clean",
        ),
    ],
    hint="Follow the stream through Check, the split, Mend and the merge. Mend needs the rule for $s$ servers.",
    solution=r"""
        The loads per server are <<loads>>. Check has Poisson arrivals and constant times, so its departures have the
        SCV $1 - <<loads[0]>>^2 = <<checked>>$. The branch to Mend has
        $<<share>> \times <<checked>> + <<1 - share>> = <<branch>>$, and the direct one has
        $<<1 - share>> \times <<checked>> + <<share>> = <<direct>>$. With two servers, Mend sends out

        $$1 + <<1 - loads[1] ** 2>>\,(<<branch>> - 1) + \frac{<<loads[1] ** 2>>}{\sqrt2}\,(<<scv>> - 1) = <<mended>>.$$

        Merging gives $<<share>> \times <<mended>> + <<1 - share>> \times <<direct>> = <<merged>>$. Cleaning has SCV 0,
        so the wait is $<<merged / 2>> \times <<loads[2] / (1 - loads[2])>> \times <<clean>> = <<wait>>$ minutes.
    """,
)
def hire_scooters(gap: int, share: float, check: int, mend: int, scv: float, clean: float) -> Working:
    loads = np.array([check, share * mend / 2, clean]) / gap
    checked = 1 - loads[0] ** 2
    branch = share * checked + 1 - share
    direct = (1 - share) * checked + share
    mended = 1 + (1 - loads[1] ** 2) * (branch - 1) + loads[1] ** 2 * (scv - 1) / math.sqrt(2)
    merged = share * mended + (1 - share) * direct
    wait = merged / 2 * loads[2] / (1 - loads[2]) * clean
    return locals()


def _count_variance(t: float, rate: float, far: float) -> float:
    """For a Poisson stream whose rate switches between two levels, and forgets its level in about 4 minutes."""
    return rate * (far * t - 4 * (far - 1) * (1 - math.exp(-t / 4)))


def _variance_chart(rate: float, at40: float, at80: float) -> "qt.Chart":
    far = (at80 - at40) / (40 * rate)
    chart = qt.Chart(x="Length of the window (minutes)", y="Variance of the count", y_limits=(0, 1.2 * at80))
    chart.line(range(0, 89, 2), lambda t: _count_variance(t, rate, far), color=0)
    return chart.points([40, 80], [at40, at80], color=1).note(40, at40, f"{at40:g}").note(80, at80, f"{at80:g}")


@problem(
    id="19-souvenir-photos",
    title="Close up and far away",
    chapter=19,
    given={
        "rate": pick(2, 3, 4, 5),
        "near": between(1.2, 1.6, step=0.1),
        "percent": between(95, 98),
        "at40": lambda rng, rate: round(_count_variance(40, rate, between(3, 7, step=0.5)(rng))),
        "at80": lambda rate, at40: at40 + 40 * (at40 - 4 * rate) // 36,  # on the same line
    },
    figures={"variance": _variance_chart},
    statement="""
        Orders for souvenir photographs reach one printer at <<rate>> a minute. A single gap between orders has the SCV
        <<near>>. The chart shows the variance of the number of orders in a window of time, and beyond 40 minutes it is
        a straight line. Every print takes the same time, and the printer's load is <<percent>>%.

        ![The variance bends upwards into a line, which passes <<at40>> at 40 minutes and <<at80>> at 80.](variance)
    """,
    parts=[
        Number(
            "asymptotic",
            "What SCV does the asymptotic method give the stream?",
            slips={
                "That is the slope. Divide it by the arrival rate.": lambda asymptotic, rate: asymptotic * rate,
                "The line does not pass through the origin. In the long run only its slope counts.": (
                    lambda at80, rate: at80 / (80 * rate)
                ),
            },
            check=lambda rate, at40, at80: np.polyval(np.polyfit([40, 80], [at40, at80], 1), 1e9) / (1e9 * rate),
            plausible=(2.9, 7.1),
            must_be="non-negative",
        ),
        Number(
            "wait",
            "Choose the SCV that suits this printer, and estimate the mean wait by Kingman's approximation.",
            unit="minutes",
            points=2,
            slips={
                "That uses the SCV of one gap. So busy a station sees its arrivals from far away.": (
                    lambda wait, near, asymptotic: wait * near / asymptotic
                ),
                "Constant printing times have SCV 0, and not 1.": lambda wait, asymptotic: wait * (1 + 1 / asymptotic),
            },
            check=lambda rate, asymptotic, rho: asymptotic * qt.MG1(rate, qt.Deterministic(rho / rate)).solve().Wq,
            plausible=(5, 85),
            must_be="non-negative",
            follows="asymptotic / 2 * rho / (1 - rho) * rho / rate",
        ),
    ],
    hint=r"In the long run the variance grows by $\lambda c^2$ a minute. How long does this printer's queue remember?",
    solution=r"""
        The slope is $(<<at80>> - <<at40>>)/40 = <<asymptotic * rate>>$ a minute. Dividing by $\lambda = <<rate>>$ gives
        $c^2 = <<asymptotic>>$. That is far above <<near>>, so short gaps must come in runs.

        At this load the queue's memory is at least $<<near>>/(1 - \rho)^2 = <<round(near / (1 - rho) ** 2)>>$ orders,
        or <<round(near / (1 - rho) ** 2 / rate)>> minutes. That is well into the straight part, so the asymptotic SCV
        is the one to use. A print takes $\rho/\lambda = <<rho / rate>>$ minutes, and
        $W_q \approx <<asymptotic / 2>> \times <<rho / (1 - rho)>> \times <<rho / rate>> = <<wait>>$ minutes.
    """,
)
def souvenir_photos(rate: int, near: float, percent: int, at40: int, at80: int) -> Working:
    asymptotic = (at80 - at40) / 40 / rate
    rho = percent / 100
    wait = asymptotic / 2 * rho / (1 - rho) * rho / rate
    return locals()


def _total_wait(arrival_scv: float, means: Sequence[float], scvs: Sequence[float]) -> float:
    return _line(arrival_scv, [mean / 10 for mean in means], scvs, gap=10).solve(method="decomposition").Wq


@problem(
    id="19-snowboards",
    title="Should the steadier machine go first?",
    chapter=19,
    difficulty=3,
    given={
        "arriving": between(3, 5, step=0.5),
        "edge": between(8.6, 9.2, step=0.2),
        "edge_scv": pick(0.2, 0.3, 0.4, 0.5),
        "base": between(6, 7.5, step=0.5),
        "base_scv": pick(0.6, 0.8, 1, 1.2),
    },
    statement="""
        Snowboards reach a workshop every 10 minutes on average, as a renewal stream with SCV <<arriving>>. Each needs
        two machines, in either order. The edger takes <<edge>> minutes on average, with SCV <<edge_scv>>. The base
        grinder takes <<base>> minutes, with SCV <<base_scv>>. Use the two-moment decomposition.
    """,
    parts=[
        Array(
            "totals",
            "Estimate a board's total wait in the two queues with the edger first, and then with the grinder first.",
            unit="minutes",
            points=2,
            slips={
                "The second machine's arrivals are the first one's departures, which are steadier.": (
                    lambda arriving, scvs, factors: [float(factors @ (arriving + scvs))] * 2
                ),
                "That includes the two services.": lambda totals, edge, base: np.add(totals, edge + base),
            },
            check=lambda arriving, edge, edge_scv, base, base_scv: [
                _total_wait(arriving, [edge, base], [edge_scv, base_scv]),
                _total_wait(arriving, [base, edge], [base_scv, edge_scv]),
            ],
            plausible=(50, 330),
            must_be="non-negative",
        ),
        Written(
            "rule",
            r"""
            Show that, by this method, of any two machines the one with the smaller $(1 - \rho)(c_s^2 - c_a^2)$ should
            go first, where $c_a^2$ is the SCV of the stream from outside. When is that the same as "steadiest first"?
            """,
            points=2,
            rubric={
                "Complete: the difference of the two totals, the rule, and equal loads as a case where they agree.": 2,
                "The rule is derived. Now see what it says when the two loads are equal.": 1.5,
                "You have both totals. Subtract them, and take out the common factor.": 1,
                "Start by writing the second machine's arrival SCV as $c_a^2$ plus a correction.": 0,
            },
        ),
    ],
    hint=r"The first machine changes the SCV by $\rho^2(c_s^2 - c_a^2)$. Only the second machine feels that.",
    solution=r"""
        A machine's wait is $f\,(c_a^2 + c_s^2)$, with $f = \rho^2/(2\lambda(1 - \rho))$. That is <<factors[0]>> minutes
        for the edger and <<factors[1]>> for the grinder. If both saw the outside stream, the total would be <<alone>>.
        Going first, the edger changes the SCV by $\rho^2(c_s^2 - c_a^2) = <<changes[0]>>$, and the total becomes
        $<<alone>> - <<factors[1]>> \times <<-changes[0]>> = <<totals[0]>>$ minutes. The grinder changes it by
        $<<changes[1]>>$, which gives $<<alone>> - <<factors[0]>> \times <<-changes[1]>> = <<totals[1]>>$.

        In general, putting machine 1 first adds $f_2\rho_1^2(c_{s1}^2 - c_a^2)$, which is

        $$\frac{\rho_1^2\rho_2^2}{2\lambda(1 - \rho_1)(1 - \rho_2)} \times (1 - \rho_1)(c_{s1}^2 - c_a^2).$$

        The fraction is the same for either order, and the rule follows. With equal loads it says "steadiest first". It
        does so too if $c_a^2$ lies between the two service SCVs. Here it does not: the method credits the grinder with
        shielding the bottleneck from the bursts. That is just the kind of credit that it overstates, so simulate before
        you move a machine.
    """,
)
def snowboards(arriving: float, edge: float, edge_scv: float, base: float, base_scv: float) -> Working:
    rho = np.array([edge, base]) / 10
    scvs = np.array([edge_scv, base_scv])
    factors = 10 * rho**2 / (2 * (1 - rho))
    alone = factors @ (arriving + scvs)
    changes = rho**2 * (scvs - arriving)
    totals = [alone + factors[1] * changes[0], alone + factors[0] * changes[1]]
    return locals()
