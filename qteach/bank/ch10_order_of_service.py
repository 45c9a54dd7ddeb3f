"""Chapter 10: the order of service in the M/G/1 queue."""

import math

import qteach as qt
from qteach.bank.common import CHANGES
from qteach.problems import Choice, Number, Working, Written, between, pick, problem


@problem(
    id="10-in-tray",
    title="The top of the pile",
    chapter=10,
    difficulty=1,
    statement="""
        Expense claims reach a clerk as a Poisson process. He used to take the oldest claim next. Now he takes the
        newest, from the top of the pile. He still finishes each claim before he starts another, and works as fast as
        before. What happens to each of these in the long run?
    """,
    parts=[
        Choice(
            "mean",
            "The mean wait of a claim.",
            options=CHANGES,
            slips={
                "falls": "Many claims do wait less, but others wait far longer. Has the height of the pile changed?",
                "rises": "A few claims wait far longer, but many wait less. Has the height of the pile changed?",
            },
        ),
        Choice(
            "spread",
            "The variance of the wait.",
            options=CHANGES,
            slips={
                "falls": "Think of the claim at the bottom of the pile.",
                "same": "The pile is as high as before, but are the waits shared out as evenly?",
            },
        ),
        Choice(
            "stretch",
            "The chance that a busy period lasts more than an hour.",
            options=CHANGES,
            slips={
                "falls": "A busy period ends when the work runs out. Does the order affect the work?",
                "rises": "One claim may stay for most of a busy period, but does the order affect when that ends?",
            },
        ),
    ],
    hint="Draw the number of claims, and the work, under each rule.",
    solution=r"""
        He does not choose by size, so the height of the pile has the same distribution under both rules. By Little's
        law the mean wait **stays the same**. But the waits are shared out less evenly, so their variance **rises**:
        $E[T_q^2]$ is multiplied by $1/(1 - \rho)$. The graph of the work does not depend on the order at all, so the
        whole distribution of the busy period **stays the same**.
    """,
)
def in_tray() -> Working:
    old, new = (qt.MG1(0.8, qt.Uniform(0, 2), order).solve() for order in ("fifo", "lifo"))
    mean = "same" if math.isclose(new.Wq, old.Wq) else "falls" if new.Wq < old.Wq else "rises"
    spread = "rises" if new.wait_variance > old.wait_variance else "falls"
    stretch = "same"
    return locals()


@problem(
    id="10-report-server",
    title="Look-ups and reports",
    chapter=10,
    given={
        "arrivals": between(10, 30),
        "percent": between(2, 8),
        "lookup_time": pick(0.5, 0.8, 1.2, 1.5),
        "report_time": between(20, 60, step=5),
    },
    where=lambda arrivals, percent, lookup_time, report_time: (
        0.55 <= arrivals * (lookup_time + (report_time - lookup_time) * percent / 100) / 60 <= 0.85
    ),
    statement="""
        A database gets queries as a Poisson process at <<arrivals>> a minute. Independently of the others, each is a
        report with probability <<percent>>%, and otherwise a look-up. With the machine to itself, a look-up takes
        exactly <<lookup_time>> seconds and a report exactly <<report_time>> seconds.
    """,
    parts=[
        Number(
            "fifo",
            "Queries run one at a time, in order. What is the mean time from a look-up's arrival to its completion?",
            unit="seconds",
            points=2,
            slips={
                "That is its wait. Add its own running time.": lambda r: r.Wq,
                "That treats every query as taking the mean time. Find $E[S^2]$ from the two kinds.": (
                    lambda lam, mean, rho, lookup_time: lam * mean**2 / (2 * (1 - rho)) + lookup_time
                ),
            },
            check=lambda lam, percent, lookup_time, report_time: (
                lookup_time
                + qt.MG1(lam, qt.Empirical([report_time] * percent + [lookup_time] * (100 - percent))).solve().Wq
            ),
            plausible=(4, 130),
            must_be="non-negative",
        ),
        Number(
            "shared",
            "The database changes to processor sharing. What is that mean time now?",
            unit="seconds",
            slips={
                "That is the mean over all queries. Under sharing, the stay is proportional to the size.": (
                    lambda mean, rho: mean / (1 - rho)
                ),
            },
            check=lambda lam, mean, lookup_time: (
                qt.MG1(lam, qt.Deterministic(mean), "ps").solve().W * lookup_time / mean
            ),
            plausible=(1, 10),
            must_be="non-negative",
        ),
    ],
    hint="Under FIFO a query's wait does not depend on its own size.",
    solution=r"""
        Here $\lambda = <<lam>>$ a second. Weighting the two kinds by their probabilities, $E[S] = <<mean>>$ and
        $E[S^2] = <<second>>$, so $\rho = <<rho>>$. Under FIFO every query waits

        $$\frac{<<lam>> \times <<second>>}{2(1 - <<rho>>)} = <<fifo - lookup_time>>$$

        seconds on average, so a look-up takes <<fifo>>. Under sharing it takes
        $<<lookup_time>>/(1 - \rho) = <<shared>>$. The reports pay for this: their mean goes from
        <<fifo - lookup_time + report_time>> seconds to <<report_time / (1 - rho)>>.
    """,
)
def report_server(arrivals: int, percent: int, lookup_time: float, report_time: int) -> Working:
    lam, p = arrivals / 60, percent / 100
    mean = (1 - p) * lookup_time + p * report_time
    second = (1 - p) * lookup_time**2 + p * report_time**2
    rho = lam * mean
    r = qt.MG1(lam, qt.fit_two_moments(mean=mean, scv=second / mean**2 - 1)).solve()
    fifo = r.Wq + lookup_time
    shared = lookup_time / (1 - rho)
    return locals()


@problem(
    id="10-fair-order",
    title="The fairest order",
    chapter=10,
    difficulty=3,
    statement="""
        Consider the disciplines for an M/G/1 queue that never idle while anyone waits, never interrupt, and choose
        without knowing the service times.
    """,
    parts=[
        Written(
            "proof",
            "Show that among them FIFO gives the least variance of the wait.",
            points=3,
            rubric={
                (
                    "Complete: the start times are the same under every rule, "
                    "and undoing an overtaking lowers the sum of squared waits."
                ): 3,
                (
                    "The exchange is right, but say why the start times and the mean wait stay the same, "
                    "and why exchanges end at FIFO."
                ): 2,
                (
                    "The mean wait is indeed the same. "
                    "For the variance, let two customers served out of order exchange their turns."
                ): 1,
                (
                    "Fairness, or a comparison with one other rule, is no proof. "
                    "See each rule as matching arrivals to the same start times."
                ): 0,
            },
        )
    ],
    hint="Draw each service time as the service starts. What changes if two waiting customers exchange their turns?",
    solution=r"""
        Draw each service time as the service starts. The arrival times, the times at which services start and the busy
        periods are then the same under all these disciplines. A discipline only matches arrivals to starts.

        Suppose that in some busy period customers arrive at $a_1 < a_2$, but the later one starts first, at $s_1$, and
        the earlier at $s_2 > s_1$. Both are present at $s_1$, so they can exchange turns. The sum of their waits is
        $s_1 + s_2 - a_1 - a_2$ either way. The sum of the squares falls by

        $$\begin{aligned} &(s_2 - a_1)^2 + (s_1 - a_2)^2 \\ &\quad - (s_1 - a_1)^2 - (s_2 - a_2)^2 \\
        &= 2(s_2 - s_1)(a_2 - a_1) > 0. \end{aligned}$$

        A busy period has finitely many matchings, so repeating this must end, and it can end only at FIFO. Thus FIFO
        has the same total wait and the least total of squares in every busy period, and so the least variance.
    """,
)
def fair_order() -> Working:
    return locals()
