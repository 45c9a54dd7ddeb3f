"""Chapter 15: heavy traffic and approximations, with a pencil, and one log of data."""

import math
from itertools import accumulate
from random import Random

import numpy as np
import scipy

import qteach as qt
from qteach.problems import Choice, Formula, Number, Working, between, dataset, pick, problem


def _ten_steps(rng: Random) -> list[int]:
    return list(accumulate((between(-9, 7)(rng) for _ in range(10)), initial=0))


def _waits(steps: list[float]) -> list[float]:
    return list(accumulate(steps, lambda wait, step: max(0, wait + step), initial=0.0))


def _walk_chart(walk: list[int]) -> "qt.Chart":
    chart = qt.Chart(x="Customer n", y="Walk without a floor (minutes)", y_limits=(min(walk) - 2, max(walk) + 4))
    names = [str(n) for n in range(11)]
    chart.line(names, walk, color="muted").points(names, walk, color=0)
    for name, height in zip(names, walk, strict=True):
        chart.note(name, height, str(height))
    return chart


def _peaks_before_the_end(walk: list[int]) -> bool:
    waits = walk - np.minimum.accumulate(walk)
    return bool(waits.max() > waits[-1])


@problem(
    id="15-silhouettes",
    title="The silhouette cutter",
    chapter=15,
    difficulty=1,
    given={"walk": _ten_steps},
    where=lambda walk: (
        min(walk) <= min(walk[-1] - 2, -3) and walk[-1] != 0 and max(walk) > 0 and _peaks_before_the_end(walk)
    ),
    figures={"walk": _walk_chart},
    statement=r"""
        An artist at a fair cuts silhouettes, one customer at a time and in order. Customer 0 finds her free.
        Customer $n$ takes $S_n$ minutes, and the next arrives $A_n$ minutes after him. The chart shows
        $X_n = (S_0 - A_0) + \cdots + (S_{n-1} - A_{n-1})$.

        ![For customers 0 to 10, the walk has the heights <<walk>>.](walk)
    """,
    parts=[
        Number(
            "last",
            "How long does customer 10 wait before his turn?",
            unit="minutes",
            slips={"That is the walk's height above its start. Measure from its lowest point.": lambda walk: walk[-1]},
            check=lambda walk: _waits(list(np.diff(walk)))[-1],
            plausible=(2, 40),
            must_be="non-negative",
        ),
        Number(
            "longest",
            "What is the longest wait of any of these customers?",
            unit="minutes",
            slips={
                "A customer's wait is measured from the lowest point *before* him, and not from a later one.": (
                    lambda walk, longest: max(walk) - min(walk) if max(walk) - min(walk) > longest else None
                ),
            },
            check=lambda walk: max(_waits(list(np.diff(walk)))),
            plausible=(2, 40),
            must_be="non-negative",
        ),
        Number(
            "idle",
            "For how long in all is the artist idle, between the arrivals of customers 0 and 10?",
            unit="minutes",
            slips={
                "That adds every step down. Some of them only shorten the next wait.": (
                    lambda walk, idle: fall if (fall := -np.minimum(np.diff(walk), 0).sum()) > idle else None
                ),
            },
            check=lambda walk: _waits(list(np.diff(walk)))[-1] - walk[-1],
            plausible=(3, 65),
            must_be="non-negative",
            follows="last - walk[-1]",
        ),
    ],
    hint="Draw in the lowest point so far. The wait is the height above it.",
    solution=r"""
        The lowest points so far are <<lowest>>. Subtracting them from the walk gives the waits, <<waits>>. Customer 10
        waits <<last>> minutes, and the longest wait is <<longest>>.

        The artist is idle only when the walk sinks to a new low, and then for as long as it sinks. Her idle time is
        the depth of the lowest point, <<idle>> minutes.
    """,
)
def silhouettes(walk: list[int]) -> Working:
    lowest = np.minimum.accumulate(walk)
    waits = walk - lowest
    last = waits[-1]
    longest = waits.max()
    idle = -lowest[-1]
    return locals()


def _bound(gap: float, gap_sd: float, mean: float, sd: float, side: str) -> float:
    model = qt.GGs(qt.Gamma(mean=gap, scv=(gap_sd / gap) ** 2), qt.Gamma(mean=mean, scv=(sd / mean) ** 2))
    return model.solve(method="lower-bound" if side == "lower" else "upper-bound").Wq


def _is_clear(gap: int, gap_sd: int, mean: int, sd: int, claim: int) -> bool:
    """The claim is near the range, and not so near either end that rounding could decide."""
    if not 0.65 <= mean / gap <= 0.85:
        return False
    lower, upper = np.array([sd**2 + mean**2 - 2 * mean * gap, gap_sd**2 + sd**2]) / (2 * (gap - mean))
    if lower <= 10 or not 0.6 * lower < claim < 1.4 * upper:
        return False
    return bool(min(abs(claim / lower - 1), abs(claim / upper - 1)) > 0.04)


@problem(
    id="15-transcripts",
    title="Can the report be right?",
    chapter=15,
    given={
        "gap": between(10, 16),
        "gap_sd": between(4, 12),
        "mean": between(7, 13),
        "sd": between(14, 28),
        "claim": between(20, 140, step=5),
    },
    where=_is_clear,
    statement=r"""
        Court recordings are transcribed by one computer, in order. The gaps between them have mean <<gap>> minutes and
        standard deviation <<gap_sd>>. Transcribing has mean <<mean>> minutes and standard deviation <<sd>>. All these
        times are independent. A report puts the steady-state mean wait in queue at <<claim>> minutes.

        Recall that $2d\,W_q = E[(S - A)^2] - E[I^2]$, where $d = E[A] - E[S]$ and $I$ is the computer's idle time
        during a gap $A$.
    """,
    parts=[
        Number(
            "upper",
            r"What upper bound on $W_q$ follows from $\operatorname{Var}(I) \ge 0$?",
            unit="minutes",
            slips={
                "Variances add, and standard deviations do not.": lambda gap_sd, sd, d: (gap_sd + sd) ** 2 / (2 * d),
                "That takes $E[I^2]$ to be 0. It is at least $E[I]^2 = d^2$.": lambda upper, d: upper + d / 2,
            },
            check=lambda gap, gap_sd, mean, sd: _bound(gap, gap_sd, mean, sd, "upper"),
            plausible=(20, 200),
            must_be="non-negative",
        ),
        Number(
            "lower",
            r"What lower bound follows from $I \le A$?",
            unit="minutes",
            points=2,
            slips={
                "That has the variance of $S$ in place of $E[S^2]$.": lambda lower, mean, d: lower - mean**2 / (2 * d),
                r"From $I \le A$ you may compare second moments, but not variances.": lambda sd, d: sd**2 / (2 * d),
            },
            check=lambda gap, gap_sd, mean, sd: _bound(gap, gap_sd, mean, sd, "lower"),
            plausible=(10, 170),
            must_be="non-negative",
        ),
        Choice(
            "verdict",
            "What do the bounds say about the report?",
            options={"low": "It is too low.", "open": "They do not rule it out.", "high": "It is too high."},
            follows="'low' if claim < lower else 'high' if claim > upper else 'open'",
        ),
    ],
    hint="The mean of $I$ is $d$. Expand $E[(S - A)^2]$, and use independence for the cross term.",
    solution=r"""
        The drift is $d = <<gap>> - <<mean>> = <<d>>$ minutes. Since $E[I^2] \ge d^2$,

        $$W_q \le \frac{<<gap_sd>>^2 + <<sd>>^2}{2 \times <<d>>} = <<upper>> \text{ minutes}.$$

        Since $E[I^2] \le E[A^2]$, we have $2d\,W_q \ge E[S^2] - 2E[S]E[A]$, and so

        $$W_q \ge \frac{<<sd**2 + mean**2>> - <<2 * mean * gap>>}{2 \times <<d>>} = <<lower>> \text{ minutes}.$$

        The reported <<claim>> minutes is <<{"low": "below", "open": "inside", "high": "above"}[verdict]>> this range,
        which holds whatever the shapes of the two laws.
    """,
)
def transcripts(gap: int, gap_sd: int, mean: int, sd: int, claim: int) -> Working:
    d = gap - mean
    upper = (gap_sd**2 + sd**2) / (2 * d)
    lower = (sd**2 + mean**2 - 2 * mean * gap) / (2 * d)
    verdict = "low" if claim < lower else "high" if claim > upper else "open"
    return locals()


def _estimate(rate: float, mean: float, factor: float, servers: int = 1) -> qt.QueueResult:
    """The library's two-moment estimate, with both SCVs equal to the variability factor."""
    model = qt.GGs(qt.Gamma(mean=1 / rate, scv=factor), qt.Gamma(mean=mean, scv=factor), servers)
    return model.solve(method="kingman" if servers == 1 else "allen-cunneen")


def _mean_for(rate: float, factor: float, wait: float) -> float:
    return float(scipy.optimize.brentq(lambda b: _estimate(rate, b, factor).Wq - wait, 1e-3 / rate, 0.9999 / rate))


@problem(
    id="15-grain-probe",
    title="A bigger harvest",
    chapter=15,
    given={
        "lorries": between(8, 12),
        "minutes": between(4, 6.5, step=0.5),
        "wait": between(12, 40, step=2),
        "growth": between(20, 50, step=10),
    },
    where=lambda lorries, minutes, wait: (
        45 <= lorries * minutes <= 54 and 0.3 <= wait / minutes * (60 / (lorries * minutes) - 1) <= 2
    ),
    statement="""
        At a grain store, one probe samples the loads of <<lorries>> lorries an hour, in order. Sampling takes
        <<minutes>> minutes on average, and the mean wait before it is <<wait>> minutes. Nobody has measured any
        variances. Next year there will be <<growth>>% more lorries, and a faster probe. Assume that Kingman's
        approximation holds, and that neither SCV changes.
    """,
    parts=[
        Number(
            "factor",
            "What is the variability factor $(c_a^2 + c_s^2)/2$?",
            slips={
                "That is the sum of the two SCVs. Halve it.": lambda factor: 2 * factor,
                "That treats the wait as if it were the M/M/1 time in the *system*.": lambda factor, rho: factor * rho,
            },
            check=lambda lorries, minutes, wait: wait / qt.MM1(lorries / 60, 1 / minutes).solve().Wq,
            plausible=(0.3, 2),
            must_be="non-negative",
        ),
        Formula(
            "best",
            r"""
            With the arrival rate $\lambda$ and the variability factor $k$, what mean service time gives the mean wait
            $w$? Give a formula.
            """,
            variables={"lam": between(0.5, 3, step=0.1), "k": between(0.3, 2, step=0.1), "w": between(1, 6, step=0.1)},
            points=2,
            slips={
                "That makes the wait $k/(\\mu - \\lambda)$, which leaves out a factor $\\rho$.": "w / (k + lam * w)"
            },
            check=lambda lam, k, w: _mean_for(lam, k, w),
        ),
        Number(
            "needed",
            "What mean sampling time will keep next year's mean wait at <<wait>> minutes?",
            unit="minutes",
            slips={
                "That keeps the *load* the same, which shortens the wait. The probe need not be so fast.": (
                    lambda minutes, growth: minutes / (1 + growth / 100)
                ),
            },
            check=lambda rate, factor, wait: _mean_for(rate, factor, wait),
            plausible=(2.6, 5.8),
            must_be="non-negative",
            follows="(sqrt(wait**2 + 4 * factor * wait / rate) - wait) / (2 * factor)",
        ),
    ],
    hint=r"Write $\rho = \lambda b$, where $b$ is the mean service time. Kingman's formula becomes a quadratic in $b$.",
    solution=r"""
        The load is $<<lorries>> \times <<minutes>>/60 = <<rho>>$, so M/M/1 would have a wait of
        $<<minutes>>\,\rho/(1 - \rho) = <<wait / factor>>$ minutes. The factor is
        $k = <<wait>>/<<wait / factor>> = <<factor>>$.

        With mean service time $b$ we need $k\lambda b^2/(1 - \lambda b) = w$, or $kb^2 + wb - w/\lambda = 0$. The
        positive root is

        $$b = \frac{\sqrt{w^2 + 4kw/\lambda} - w}{2k}.$$

        Next year $\lambda = <<rate>>$ a minute, so
        $b = (\sqrt{<<wait**2>> + <<4 * factor * wait / rate>>} - <<wait>>)/<<2 * factor>> = <<needed>>$ minutes. The
        load rises to <<rate * needed>>: a faster server can be kept busier for the same wait.
    """,
)
def grain_probe(lorries: int, minutes: float, wait: int, growth: int) -> Working:
    rho = lorries * minutes / 60
    factor = wait * (1 - rho) / (rho * minutes)
    best = "(sqrt(w^2 + 4 * k * w / lam) - w) / (2 * k)"
    rate = lorries * (1 + growth / 100) / 60
    needed = (math.sqrt(wait**2 + 4 * factor * wait / rate) - wait) / (2 * factor)
    return locals()


def _inspection_chart(gap: int, shares: list[int]) -> "qt.Chart":
    names = [str(gap + step) for step in range(-1, 3)]
    chart = qt.Chart(x="Inspection time (minutes)", y="Share of casks (%)", y_limits=(0, 85)).bars(names, shares)
    for name, share in zip(names, shares, strict=True):
        chart.note(name, share, f"{share}%")
    return chart


def _lattice_wait(shares: list[int], size: int = 250) -> float:
    """The mean of the chain of waits, cut off far above where it goes."""
    P = np.zeros((size, size))
    for step, share in enumerate(shares, start=-1):
        P[np.arange(size), np.clip(np.arange(size) + step, 0, size - 1)] += share / 100
    return float(qt.DTMC(P).stationary() @ np.arange(size))


@problem(
    id="15-casks",
    title="An exact wait for the casks",
    chapter=15,
    difficulty=3,
    given={
        "gap": between(3, 8),
        "quick": between(45, 70),
        "slow": between(5, 20),
        "slowest": between(4, 14),
        "shares": lambda quick, slow, slowest: [quick, 100 - quick - slow - slowest, slow, slowest],
    },
    where=lambda shares: shares[1] >= 5 and 12 <= shares[0] - shares[2] - 2 * shares[3] <= 40,
    figures={"times": _inspection_chart},
    statement="""
        A cask rolls up to a cooper exactly every <<gap>> minutes. He inspects them in order, in independent times with
        the law in the chart. The first cask does not wait, so every wait is a whole number of minutes. Let $I$ be the
        time for which he is idle between one arrival and the next, in steady state.

        ![Times of <<gap - 1>>, <<gap>>, <<gap + 1>> and <<gap + 2>> minutes have the percentages <<shares>>.](times)
    """,
    parts=[
        Number(
            "bound",
            "What is Kingman's upper bound on the mean wait in queue?",
            unit="minutes",
            slips={"That uses the mean square of a step. Take off $d^2$.": lambda bound, d: bound + d / 2},
            check=lambda gap, shares: (
                qt.GGs(qt.Deterministic(gap), qt.Empirical(np.repeat(gap + np.arange(-1, 3), shares).tolist()))
                .solve(method="upper-bound")
                .Wq
            ),
            plausible=(0.6, 6),
            must_be="non-negative",
        ),
        Number(
            "spread",
            r"Which values can $I$ take? Use that, and its mean, to find $\operatorname{Var}(I)$.",
            unit="square minutes",
            slips={
                "That is $E[I^2]$. Take off the square of the mean.": lambda d: d,
                "A quick inspection leaves him idle only if that cask did not wait.": (
                    lambda quick: quick * (100 - quick) / 100**2
                ),
            },
            check=lambda shares, v, d: v - 2 * d * _lattice_wait(shares),
            plausible=(0.1, 0.25),
            must_be="non-negative",
        ),
        Number(
            "wait",
            "Find the exact mean wait in queue.",
            unit="minutes",
            slips={"That is the bound, which leaves out the idle time's variance.": lambda bound: bound},
            check=lambda shares: _lattice_wait(shares),
            plausible=(0.3, 5.5),
            must_be="non-negative",
            follows="bound - spread / (2 * d)",
        ),
    ],
    hint=r"No step of the walk goes down by more than 1. Use $W_q = (v - \operatorname{Var}(I))/(2d)$.",
    solution=r"""
        A step $U = S - <<gap>>$ is $-1$, 0, 1 or 2. Its mean is $-<<p[0]>> + <<p[2]>> + 2 \times <<p[3]>> = -<<d>>$,
        and its variance is $v = <<p[0]>> + <<p[2]>> + 4 \times <<p[3]>> - <<d>>^2 = <<v>>$. The bound is
        $v/(2d) = <<bound>>$ minutes.

        The floor can cut off at most 1, so $I$ is 0 or 1. Its mean is always $d$, and therefore
        $\operatorname{Var}(I) = d(1 - d) = <<spread>>$. The exact wait is
        $(<<v>> - <<spread>>)/<<2 * d>> = <<wait>>$ minutes.
    """,
)
def casks(gap: int, quick: int, slow: int, slowest: int, shares: list[int]) -> Working:
    p = np.array(shares) / 100
    d = p[0] - p[2] - 2 * p[3]
    v = p[0] + p[2] + 4 * p[3] - d**2
    bound = v / (2 * d)
    spread = d * (1 - d)
    wait = (v - spread) / (2 * d)
    return locals()


def _saving_with_two(rho: float, factor: float) -> float:
    return _estimate(2 * rho, 0.5, factor).W - _estimate(2 * rho, 1, factor, 2).W


@problem(
    id="15-laser-cutters",
    title="One laser, or two of half the power?",
    chapter=15,
    difficulty=3,
    given={
        "minutes": between(10, 30, step=2),
        "percent": between(70, 90, step=5),
        "ca2": pick(0.5, 1, 1.5, 2, 3),
        "cs2": pick(0.5, 1, 2, 4, 6),
    },
    statement="""
        A workshop can buy two small laser cutters, which would share one queue and each take <<minutes>> minutes a job
        on average, or one large one that is twice as fast. Either way the load is <<percent>>%, jobs are done in order,
        the gaps between them have SCV <<ca2>>, and cutting times have SCV <<cs2>>. Use the Allen–Cunneen approximation.
    """,
    parts=[
        Number(
            "two",
            "Estimate a job's mean time in the workshop, cutting included, with the two small cutters.",
            unit="minutes",
            slips={
                "That is the wait alone. Add the cutting.": lambda two, minutes: two - minutes,
                "That gives each cutter a queue of its own.": (
                    lambda factor, rho, minutes: minutes * (1 + factor * rho / (1 - rho))
                ),
            },
            check=lambda rho, minutes, factor: _estimate(2 * rho / minutes, minutes, factor, 2).W,
            plausible=(14, 610),
            must_be="non-negative",
        ),
        Formula(
            "even",
            r"""
            At load $\rho$, for what value of the variability factor $(c_a^2 + c_s^2)/2$ do the two plans give the same
            mean time in the workshop?
            """,
            variables={"rho": between(0.3, 0.95, step=0.01)},
            points=2,
            slips={"That is the sum of the two SCVs. Halve it.": "2 * (1 + rho) / rho"},
            check=lambda rho: scipy.optimize.brentq(lambda factor: _saving_with_two(rho, factor), 1, 10),
        ),
    ],
    hint=r"For two servers, $C(2, a) = 2\rho^2/(1 + \rho)$. The large cutter has the longer wait and the shorter cut.",
    solution=r"""
        Write $k$ for the factor, here <<factor>>, and $b$ for a small cutter's mean time. With
        $C(2, a) = 2\rho^2/(1 + \rho)$ and $s - a = 2(1 - \rho)$, two cutters give

        $$b + k\,\frac{\rho^2}{1 - \rho^2}\,b = <<minutes>> + <<two - minutes>> = <<two>> \text{ minutes}.$$

        The large one gives $b/2 + k\rho b/(2(1 - \rho))$. It saves $b/2$ in cutting, and its wait is longer by
        $k\rho b/(2(1 + \rho))$. These are equal when $k = (1 + \rho)/\rho$, which here is <<(1 + rho) / rho>>. With
        more variability than that, the approximation favours the two small cutters.
    """,
)
def laser_cutters(minutes: int, percent: int, ca2: float, cs2: float) -> Working:
    rho = percent / 100
    factor = (ca2 + cs2) / 2
    two = minutes * (1 + factor * rho**2 / (1 - rho**2))
    even = "(1 + rho) / rho"
    return locals()


def _spells(rng: Random) -> list[list[float]]:
    """Gaps that are short for 40 calls and then long for 40, each with a service time."""
    means = [(3 if n // 40 % 2 == 0 else 17, 8) for n in range(160)]
    return [[round(0.1 - mean * math.log(1 - rng.random()), 1) for mean in pair] for pair in means]


@problem(
    id="15-avalanche-line",
    title="The avalanche information line",
    chapter=15,
    difficulty=3,
    given={"log": dataset(_spells, columns=["gap", "service"])},
    where=lambda log: 0.68 <= log[:, 1].sum() / log[:, 0].sum() <= 0.82,
    statement="""
        One forecaster answers calls about avalanches, in order. Each of the 160 rows of <<log>> is a call. It gives
        the gap from that call's arrival to the *next* one's, and then the call's own length, both in minutes. The
        first call did not wait.
    """,
    parts=[
        Number(
            "estimate",
            "Find the means and SCVs of the two columns. What mean wait does Kingman's approximation give?",
            tolerance=0.01,  # so that a variance may be divided by n or by n - 1
            unit="minutes",
            slips={
                "That has standard deviations over means. Square them to get SCVs.": (
                    lambda estimate, ca2, cs2: estimate * (ca2**0.5 + cs2**0.5) / (ca2 + cs2)
                ),
            },
            check=lambda log: (
                qt.GGs(qt.Empirical(log[:, 0].tolist()), qt.Empirical(log[:, 1].tolist())).solve(method="kingman").Wq
            ),
            plausible=(15, 100),
            must_be="non-negative",
        ),
        Number(
            "actual",
            "What was the mean wait in queue of these 160 calls?",
            unit="minutes",
            points=2,
            slips={"That includes the calls themselves.": lambda actual, services: actual + services.mean()},
            check=lambda log: np.mean(
                (walk := np.cumsum([0, *(log[:-1, 1] - log[:-1, 0])])) - np.minimum.accumulate(walk)
            ),
            plausible=(30, 250),
            must_be="non-negative",
        ),
        Choice(
            "cause",
            "Plot the gaps in order. Which assumption of the approximation does the log break?",
            options={
                "poisson": "That the gaps are exponential.",
                "independent": "That successive gaps are independent.",
                "stable": "That the overall load is below 1.",
            },
            slips={
                "poisson": "The approximation allows gaps with any law. Look at their order.",
                "stable": "Divide the total length of the calls by the total of the gaps: it is below 1.",
            },
        ),
    ],
    hint="Lindley's recursion gives each wait from the row before. The last row is not needed for that.",
    solution=r"""
        The gaps have mean <<gaps.mean()>> and SCV <<ca2>>, and the calls have mean <<services.mean()>> and SCV <<cs2>>.
        The load is <<rho>>, and Kingman's approximation is
        $<<(ca2 + cs2) / 2>> \times <<rho / (1 - rho)>> \times <<services.mean()>> = <<estimate>>$ minutes.

        Lindley's recursion gives waits whose mean is <<actual>> minutes. The gaps are **not independent**: short ones
        come in long spells, during which the forecaster is overloaded. An SCV is the same in whatever order the gaps
        come, so it cannot show that.
    """,
)
def avalanche_line(log: np.ndarray) -> Working:
    gaps, services = log.T
    ca2 = gaps.var() / gaps.mean() ** 2
    cs2 = services.var() / services.mean() ** 2
    rho = services.mean() / gaps.mean()
    estimate = (ca2 + cs2) / 2 * rho / (1 - rho) * services.mean()
    waits = [0.0]
    for gap, service in log[:-1].tolist():
        waits += [max(0, waits[-1] + service - gap)]
    actual = np.mean(waits)
    cause = "independent"
    return locals()
