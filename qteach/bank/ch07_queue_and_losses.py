"""Chapter 7: the wait in queue, and losses in a busy period."""

import math

import qteach as qt
from qteach.problems import Number, Working, between, problem


@problem(
    id="07-fuel-jetty",
    title="The fuel jetty",
    chapter=7,
    given={"arrivals": between(2, 6, step=0.1), "minutes": between(8, 18), "patience": between(15, 40, step=5)},
    where=lambda arrivals, minutes: 0.55 <= arrivals * minutes / 60 <= 0.88,
    statement="""
        Yachts come to a marina's one fuel pump as a Poisson process at <<arrivals>> an hour, and are served in order.
        Refuelling takes an exponential time with mean <<minutes>> minutes. At present any number can wait.
    """,
    parts=[
        Number(
            "long_wait",
            "What fraction of yachts wait more than <<patience>> minutes before reaching the pump?",
            slips={
                "That is the tail of the whole stay, refuelling included. Some yachts do not wait at all.": (
                    lambda r, patience: r.sojourn_tail(patience)
                ),
                "That is the fraction who wait at all.": lambda r: r.p_wait,
            },
            check=lambda a, patience, minutes: a * math.exp(-(1 - a) * patience / minutes),
            plausible=(0.04, 0.8),
            must_be="probability",
        ),
        Number(
            "turned_away",
            """
            The harbour master now allows only two yachts to wait, besides the one at the pump, and turns any others
            away. On average, how many are turned away between the pump's starting work and its next falling idle?
            """,
            unit="yachts",
            points=2,
            slips={
                "That is the fraction of arrivals that are lost, not the number lost in a busy period.": (
                    lambda limited: limited.p_block
                ),
                "The capacity counts the yacht at the pump too.": lambda a: a**2,
            },
            check=lambda arrivals, limited: arrivals / 60 * limited.p_block * (limited.busy_period + 60 / arrivals),
            plausible=(0.1, 0.7),
            must_be="non-negative",
        ),
    ],
    hint="For the second part, compare the rate of losses with the rate at which busy periods begin.",
    solution=r"""
        Per minute, $\lambda = <<arrivals / 60>>$ and $\mu = <<1 / minutes>>$, so $\lambda/\mu = <<a>>$. That is the
        chance of waiting at all, and a wait is exponential with rate $\mu - \lambda = <<1 / r.W>>$. So

        $$P(T_q > <<patience>>) = <<a>>\,e^{-<<patience / r.W>>} = <<long_wait>>.$$

        With room for $K = 3$, yachts are lost at rate $\lambda\pi_3$ and busy periods begin at rate $\lambda\pi_0$. The
        mean number lost in each is $\pi_3/\pi_0 = <<a>>^3 = <<turned_away>>$.
    """,
)
def fuel_jetty(arrivals: float, minutes: int, patience: int) -> Working:
    a = arrivals * minutes / 60
    r = qt.MM1(arrivals / 60, 1 / minutes).solve()
    long_wait = r.wait_tail(patience)
    limited = qt.MM1(arrivals / 60, 1 / minutes, capacity=3).solve()
    turned_away = limited.pmf(3) / limited.pmf(0)
    return locals()
