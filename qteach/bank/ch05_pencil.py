"""Chapter 5, with a pencil: flows, fates, forward equations, trees and the backward film."""

import math

import numpy as np
from scipy.optimize import brentq

import qteach as qt
from qteach.problems import Formula, Number, Working, between, problem


def _taxi_flows(hired: int, called: int, cancelled: int, chained: int) -> dict[tuple[str, str], int]:
    return {
        ("free", "hired"): hired,
        ("free", "called"): called,
        ("called", "free"): cancelled,
        ("called", "hired"): called + chained - cancelled,
        ("hired", "called"): chained,
        ("hired", "free"): hired + called - cancelled,
    }


def _taxi_diagram(hired: int, called: int, cancelled: int, chained: int) -> qt.Chart:
    flows = _taxi_flows(hired, called, cancelled, chained)
    labels = {arrow: str(flow) for arrow, flow in flows.items()} | {("called", "hired"): "x", ("hired", "free"): "y"}
    return qt.Chart(title="Jumps a day").diagram(qt.CTMC.from_rates(flows), labels=labels)


def _unknown_flows(hired: int, called: int, cancelled: int, chained: int) -> np.ndarray:
    """From the balance of the states 'called' and 'hired', as a pair of equations in x and y."""
    return np.linalg.solve([[1, 0], [-1, 1]], [called + chained - cancelled, hired - chained])


@problem(
    id="05-driverless-taxi",
    title="A taxi's flows",
    chapter=5,
    difficulty=1,
    given={
        "hired": between(8, 20),
        "called": between(12, 30),
        "cancelled": between(2, 7),
        "chained": between(3, 9),
        "percent": between(35, 65, step=5),
    },
    figures={"flows": _taxi_diagram},
    statement=(
        "A driverless taxi works round the clock. It is *free*, *called* and on its way to a customer, or *hired*. It "
        "is hired for <<percent>>% of the time. The arrows of its chain are labelled with long-run **flows**, in jumps "
        "a day, and not with rates.\n\n"
        "![The flows are <<hired>> from free to hired, <<called>> from free to called, <<cancelled>> from called to "
        "free, <<chained>> from hired to called, x from called to hired, and y from hired to free.](flows)"
    ),
    parts=[
        Number(
            "y",
            "Find the flow $y$.",
            unit="jumps a day",
            tolerance=0,
            slips={
                "Opposite flows need not be equal. Balance a whole state.": lambda hired: hired,
                "Some calls are cancelled, and that is another way back to *free*.": lambda hired, called: (
                    hired + called
                ),
            },
            check=lambda hired, called, cancelled, chained: _unknown_flows(hired, called, cancelled, chained)[1],
            plausible=(13, 48),
            must_be="non-negative",
        ),
        Number(
            "ride",
            "How long does a stay in *hired* last, on average?",
            unit="minutes",
            points=2,
            slips={
                "That is the time from one hire to the next. A flow is a rate times a share of time.": (
                    lambda y, chained: 1440 / (y + chained)
                ),
                "Two arrows lead out of *hired*, and either ends the stay.": lambda y, percent: 14.4 * percent / y,
            },
            # The day's hired minutes, shared among the hires that begin.
            check=lambda hired, called, cancelled, chained, percent: (
                14.4 * percent / (hired + _unknown_flows(hired, called, cancelled, chained)[0])
            ),
            plausible=(8, 60),
            must_be="non-negative",
            follows="14.4 * percent / (y + chained)",
        ),
    ],
    hint=r"A state is left as often as it is entered. The total flow out of $i$ is $\pi_i q_i$.",
    solution=r"""
        Balance at *free* says that $<<hired>> + <<called>> = <<cancelled>> + y$, so $y = <<y>>$ a day.

        The flow out of *hired* is $<<y>> + <<chained>> = <<y + chained>>$ a day. Dividing by its share of the time
        gives the total rate out, $<<y + chained>>/<<percent / 100>> = <<rate>>$ a day. A stay lasts
        $1440/<<rate>> = <<ride>>$ minutes.
    """,
)
def driverless_taxi(hired: int, called: int, cancelled: int, chained: int, percent: int) -> Working:
    y = hired + called - cancelled
    rate = (y + chained) / (percent / 100)
    ride = 1440 / rate
    return locals()


def _sale(offer: float, withdraw: float, collapse: float, close: float) -> qt.CTMC:
    arrows = [("listed", "offer"), ("listed", "let"), ("offer", "listed"), ("offer", "sold")]
    return qt.CTMC.from_rates(dict(zip(arrows, [offer, withdraw, collapse, close], strict=True)))


def _months_listed(offer: float, withdraw: float, collapse: float, close: float) -> float:
    """The integral of the chance of being listed, which is an entry of the inverse of the transient block."""
    return float(np.linalg.inv([[offer + withdraw, -offer], [-collapse, collapse + close]])[0, 0])


@problem(
    id="05-house-sale",
    title="Sold, or let?",
    chapter=5,
    given={
        "offer": between(0.4, 1.2, step=0.1),
        "withdraw": between(0.1, 0.3, step=0.05),
        "collapse": between(0.3, 0.9, step=0.1),
        "close": between(0.4, 1.5, step=0.1),
    },
    figures={
        "sale": lambda offer, withdraw, collapse, close: qt.Chart(title="Rates a month").diagram(
            _sale(offer, withdraw, collapse, close),
            positions={"let": (0, 0), "listed": (1, 0), "offer": (2, 0), "sold": (3, 0)},
        )
    },
    statement=(
        "A house has just been *listed* for sale. It may go under *offer*, perhaps more than once, and in the end it "
        "is either *sold* or *let* to tenants. The diagram gives the rates of this Markov chain, per month.\n\n"
        "![The rates are <<offer>> from listed to offer, <<withdraw>> from listed to let, <<collapse>> from offer to "
        "listed, and <<close>> from offer to sold.](sale)"
    ),
    parts=[
        Number(
            "sold",
            "What is the probability that it is sold?",
            points=2,
            slips={
                "That is the chance that the first offer goes through. A later one may.": lambda up, on: up * on,
                "That is the chance of at least one offer.": lambda up: up,
            },
            check=lambda offer, withdraw, collapse, close: _sale(
                offer, withdraw, collapse, close
            ).hitting_probabilities("sold")[0],
            plausible=(0.25, 0.92),
            must_be="probability",
        ),
        Number(
            "listed",
            "For how long is it in the state *listed*, on average, over all its stays there together?",
            unit="months",
            points=2,
            slips={
                "That is one stay. It may come back.": lambda offer, withdraw: 1 / (offer + withdraw),
                "A stay ends at the sum of the rates out, whichever way it goes.": lambda stays, offer: stays / offer,
            },
            check=_months_listed,
            plausible=(0.7, 6),
            must_be="non-negative",
            follows="(1 - sold) / withdraw",
        ),
    ],
    hint="Turn the rates into the probabilities of the jump chain. How many stays in *listed* are there?",
    solution=r"""
        From *listed* the next state is *offer* with probability $<<offer>>/<<offer + withdraw>> = <<up>>$. From *offer*
        it is *sold* with probability $<<close>>/<<collapse + close>> = <<on>>$. The chance $h$ of a sale satisfies
        $h = <<up>>\,(<<on>> + <<1 - on>>\,h)$, so $h = <<sold>>$.

        Each stay in *listed* is followed by another with probability $<<up>> \times <<1 - on>> = <<up * (1 - on)>>$, so
        there are <<stays>> on average. Each lasts $1/<<offer + withdraw>>$ months, which makes <<listed>> in all.
    """,
)
def house_sale(offer: float, withdraw: float, collapse: float, close: float) -> Working:
    up, on = offer / (offer + withdraw), close / (collapse + close)
    stays = 1 / (1 - up * (1 - on))
    sold = up * on * stays
    listed = stays / (offer + withdraw)
    return locals()


def _availability(jam: float, clear: float, tear: float, mend: float, run_out: float, refill: float) -> float:
    """By global balance, with the last equation replaced by the total."""
    Q = np.array([[0, jam, 0, run_out], [clear, 0, tear, 0], [0, mend, 0, 0], [refill, 0, 0, 0]], dtype=float)
    Q -= np.diag(Q.sum(axis=1))
    Q[:, 3] = 1
    return float(np.linalg.inv(Q)[3, 0])


@problem(
    id="05-cash-machine",
    title="A cash machine with no loops",
    chapter=5,
    given={
        "jam": between(0.2, 0.6, step=0.1),
        "clear": between(2, 5),
        "tear": between(0.5, 2, step=0.5),
        "mend": between(0.4, 1, step=0.2),
        "run_out": between(0.3, 0.9, step=0.1),
        "refill": between(2, 6),
    },
    statement="""
        A *working* cash machine becomes *jammed* at rate <<jam>> a day, and *empty* at rate <<run_out>>. An empty one
        is refilled, and works again, at rate <<refill>>. A jammed one is cleared, and works again, at rate <<clear>>.
        But while it is jammed, customers who force it leave it *broken* at rate <<tear>>. A broken one is mended at
        rate <<mend>>, which leaves it jammed as before. All rates are per day, and there are no other moves.
    """,
    parts=[
        Number(
            "working",
            "For what fraction of the time is it working?",
            points=2,
            slips={
                "The weight of *broken* is passed on from *jammed*, and not straight from *working*.": (
                    lambda weights, tear, mend: 1 / (sum(weights) - weights[2] + tear / mend)
                ),
                "Each cause of stoppage acts only while it works, so they are not independent machines.": (
                    lambda weights: 1 / (1 + weights[1] + weights[2]) / (1 + weights[3])
                ),
            },
            check=_availability,
            plausible=(0.3, 0.92),
            must_be="probability",
        ),
        Formula(
            "share",
            """
            A new model never runs empty. It jams at rate $f$, is cleared at rate $r$, is broken while jammed at rate
            $b$, and is mended, back to jammed, at rate $m$. For what fraction of the time is it working?
            """,
            variables={"f": between(1, 3), "r": between(2, 6), "b": between(1, 4), "m": between(0.5, 2, step=0.25)},
            slips={
                "That leaves out the time for which it is broken.": "r / (f + r)",
                "A mended machine is still jammed. It does not go straight back to work.": (
                    "1 / (1 + f / (r + b) * (1 + b / m))"
                ),
            },
            check=lambda f, r, b, m: _availability(f, r, b, m, 0, 1),
        ),
    ],
    hint="Draw the diagram. Every pair of arrows can be cut by itself, so detailed balance holds.",
    solution=r"""
        The diagram has no loops, so the chain is reversible. Give *working* the weight 1, and pass it along each pair
        of arrows. *Jammed* gets $<<jam>>/<<clear>> = <<weights[1]>>$, *broken* gets
        $<<weights[1]>> \times <<tear>>/<<mend>> = <<weights[2]>>$, and *empty* gets
        $<<run_out>>/<<refill>> = <<weights[3]>>$. The share of *working* is $1/<<sum(weights)>> = <<working>>$.

        For the new model the same steps give $1/(1 + f/r + fb/(rm))$.
    """,
)
def cash_machine(jam: float, clear: int, tear: float, mend: float, run_out: float, refill: int) -> Working:
    weights = [1, jam / clear, jam / clear * tear / mend, run_out / refill]
    working = 1 / sum(weights)
    share = "1 / (1 + f / r + f * b / (r * m))"
    return locals()


def _hen(out: int, nest: int, lay: int, rest: int) -> qt.CTMC:
    arrows = [("perch", "yard"), ("yard", "nest"), ("nest", "perch"), ("yard", "perch")]
    return qt.CTMC.from_rates(dict(zip(arrows, [out, nest, lay, rest], strict=True)))


@problem(
    id="05-hen-backwards",
    title="Where has the hen been?",
    chapter=5,
    given={"out": between(2, 9), "nest": between(1, 4), "lay": between(5, 12), "rest": between(2, 9)},
    figures={"hen": lambda out, nest, lay, rest: qt.Chart(title="Rates an hour").diagram(_hen(out, nest, lay, rest))},
    statement=(
        "A hen moves between her perch, the yard and the nest as a continuous-time chain in steady state. The diagram "
        "gives the rates, per hour. You look in at a random moment, and find her on the perch.\n\n"
        "![The rates are <<out>> from perch to yard, <<nest>> from yard to nest, <<lay>> from nest to perch, and "
        "<<rest>> from yard to perch.](hen)"
    ),
    parts=[
        Number(
            "backward",
            "What is the reversed chain's rate from *perch* to *nest*?",
            unit="an hour",
            points=2,
            slips={
                "Turning the arrow round is not enough. It is the flow that keeps its value.": lambda lay: lay,
                "That is the flow. Divide it by the share of time on the perch.": (
                    lambda backward, weights: backward / sum(weights)
                ),
            },
            check=lambda out, nest, lay, rest: _hen(out, nest, lay, rest).reversed().Q[0, 2],
            plausible=(0.15, 6.1),
            must_be="non-negative",
        ),
        Number(
            "since",
            "How long ago, on average, was she last in the yard?",
            unit="minutes",
            points=2,
            slips={
                "That is how long she has been on the perch. Before that she may have been in the nest.": (
                    lambda out: 60 / out
                ),
                "She need not have come by way of the nest.": lambda out, lay: 60 / out + 60 / lay,
                "The chance that she came from the nest is its share of the flows in, and not of the rates in.": (
                    lambda out, lay, rest: 60 / out + 60 / (lay + rest)
                ),
            },
            check=lambda out, nest, lay, rest: 60 * _hen(out, nest, lay, rest).reversed().mean_hitting_times("yard")[0],
            plausible=(7, 40),
            must_be="non-negative",
            follows="60 * (1 / out + backward / out / lay)",
        ),
    ],
    hint="The time since she was last in the yard is a hitting time of the reversed chain.",
    solution=r"""
        Give the perch the weight 1. Balance at the yard gives it $<<out>>/(<<nest>> + <<rest>>) = <<weights[1]>>$, and
        balance at the nest gives that $<<weights[1]>> \times <<nest>>/<<lay>> = <<weights[2]>>$. Only ratios are
        needed: the reversed rate is $<<weights[2]>> \times <<lay>>/1 = <<backward>>$ an hour.

        Backwards, she stays on the perch for a mean of $1/<<out>>$ hours, just as she does forwards. Then she goes to
        the nest with probability $<<backward>>/<<out>> = <<backward / out>>$, and otherwise to the yard. From the nest
        she can go only to the yard, after $1/<<lay>>$ hours. The mean is
        $60 \times (1/<<out>> + <<backward / out>>/<<lay>>) = <<since>>$ minutes.
    """,
)
def hen_backwards(out: int, nest: int, lay: int, rest: int) -> Working:
    weights = [1, out / (nest + rest), out / (nest + rest) * nest / lay]
    backward = weights[2] * lay
    since = 60 * (1 / out + backward / out / lay)
    return locals()


def _ripe(ripen: float, spoil: float, t: float) -> float:
    """By a discrete chain with a very short tick."""
    tick = np.eye(2) + t / 2**26 * np.array([[-ripen, ripen], [0, -spoil]])
    return float(np.linalg.matrix_power(tick, 2**26)[0, 1])


def _best_day(ripen: float, spoil: float) -> float:
    """The time at which the flows into and out of the ripe state are equal."""
    return float(brentq(lambda t: ripen * math.exp(-ripen * t) - spoil * _ripe(ripen, spoil, t), 1, 6, xtol=1e-7))


@problem(
    id="05-avocados",
    title="The best day for an avocado",
    chapter=5,
    difficulty=3,
    given={"hard": between(3.5, 9, step=0.25), "ripe": between(1, 3, step=0.2)},
    statement="""
        An avocado is bought *hard*. It stays so for an exponential time with mean <<hard>> days. It is then *ripe* for
        an independent exponential time whose mean in days is <<ripe>>, and after that it is *spoilt* for good.
    """,
    parts=[
        Formula(
            "chance",
            """
            Write $a$ for the rate of ripening and $b$ for the rate of spoiling, which are different. Solve the forward
            equations for the probability that it is ripe at time $t$.
            """,
            variables={"a": between(0.1, 0.4, step=0.05), "b": between(0.5, 1, step=0.1), "t": between(1, 6)},
            points=2,
            slips={
                "That is the chance that it has ripened, but it may have spoilt since.": "1 - exp(-a * t)",
                "The clock for spoiling starts when it ripens, and not at time 0.": "(1 - exp(-a * t)) * exp(-b * t)",
            },
            check=lambda a, b, t: _ripe(a, b, t),
        ),
        Number(
            "best",
            "How long after buying it is it most likely to be ripe?",
            unit="days",
            slips={
                "That is the mean time to ripen. Set the derivative to zero.": lambda hard: hard,
                "That is the middle of the ripe spell if both times equal their means.": (
                    lambda hard, ripe: hard + ripe / 2
                ),
            },
            check=lambda hard, ripe: _best_day(1 / hard, 1 / ripe),
            plausible=(1.7, 5),
            must_be="non-negative",
        ),
    ],
    hint="The chance of *hard* is an exponential. Put it into the equation for *ripe*, and multiply by $e^{bt}$.",
    solution=r"""
        It is hard with probability $e^{-at}$. The probability $p$ of ripe obeys $p' = ae^{-at} - bp$, with $p(0) = 0$.
        Then $(e^{bt}p)' = ae^{(b - a)t}$, and integrating gives

        $$p(t) = \frac{a}{b - a}\left(e^{-at} - e^{-bt}\right).$$

        This is greatest where $ae^{-at} = be^{-bt}$, at $t = \ln(b/a)/(b - a)$. With $a = <<a>>$ and $b = <<b>>$ a day,
        that is $<<math.log(b / a)>>/<<b - a>> = <<best>>$ days.
    """,
)
def avocados(hard: float, ripe: float) -> Working:
    chance = "a / (b - a) * (exp(-a * t) - exp(-b * t))"
    a, b = 1 / hard, 1 / ripe
    best = math.log(b / a) / (b - a)
    return locals()
