"""Chapter 4, with a pencil: reading state diagrams, walks with ties, and ages as states. The last problem has data."""

from random import Random

import numpy as np

import qteach as qt
from qteach.problems import Array, Formula, Number, Working, between, dataset, problem


def _river(rise: float, flood: float, fall: float, ease: float) -> qt.DTMC:
    P = [[1 - rise, rise, 0], [fall, 1 - fall - flood, flood], [0, ease, 1 - ease]]
    return qt.DTMC(P, states=["low", "high", "flood"])


@problem(
    id="04-river-gauge",
    title="The missing reading",
    chapter=4,
    difficulty=1,
    given={
        "rise": between(0.1, 0.35, step=0.05),
        "flood": between(0.1, 0.3, step=0.05),
        "fall": between(0.2, 0.5, step=0.05),
        "ease": between(0.3, 0.7, step=0.05),
    },
    figures={"river": _river},
    statement=(
        "A river's level is read once a day, and follows the Markov chain in the diagram. On Monday it is high.\n\n"
        "![From low it goes to high with probability <<rise>>. From high it goes to low with <<fall>> and to flood "
        "with <<flood>>. From flood it goes to high with <<ease>>. Otherwise it stays as it is.](river)"
    ),
    parts=[
        Number(
            "again",
            "What is the probability that it is high on Wednesday?",
            slips={
                "That is the chance that it stays high on both days. It may also go away and come back.": (
                    lambda routes: routes[1]
                ),
                "That is the chance for Tuesday.": lambda fall, flood: 1 - fall - flood,
            },
            check=lambda rise, flood, fall, ease: _river(rise, flood, fall, ease).transient("high", 2)[1],
            plausible=(0.1, 0.65),
            must_be="probability",
        ),
        Number(
            "missed",
            "Tuesday's reading is lost. Given that Wednesday's is high, what is the chance of a flood on Tuesday?",
            points=2,
            slips={
                "That ignores Wednesday's reading, which is evidence about Tuesday.": lambda flood: flood,
                "That is the chance of the whole route. Divide by the chance of what was seen.": lambda routes: routes[
                    2
                ],
            },
            # The other way to end high is by a route that never floods.
            check=lambda rise, flood, fall, ease: (
                1
                - _river(rise, flood, fall, 0).transient("high", 2)[1]
                / _river(rise, flood, fall, ease).transient("high", 2)[1]
            ),
            plausible=(0.04, 0.75),
            must_be="probability",
            follows="flood * ease / again",
        ),
    ],
    hint="There is one route from Monday to Wednesday for each state on Tuesday.",
    solution=r"""
        The routes through low, high and flood have the probabilities

        $$<<fall>> \times <<rise>> + <<1 - fall - flood>>^2 + <<flood>> \times <<ease>> = <<again>>.$$

        Given that one of them was taken, the last has the share $<<routes[2]>>/<<again>> = <<missed>>$. The Markov
        property lets us forget the past when the present is known. It does not let us forget the future.
    """,
)
def river_gauge(rise: float, flood: float, fall: float, ease: float) -> Working:
    routes = [fall * rise, (1 - fall - flood) ** 2, flood * ease]
    again = sum(routes)
    missed = routes[2] / again
    return locals()


def _permit(back: float, redraw: float, query: float) -> qt.DTMC:
    P = [[0, 1, 0, 0], [back, 0, 1 - back, 0], [redraw, query, 0, 1 - redraw - query], [0, 0, 0, 1]]
    return qt.DTMC(P, states=["draw", "check", "hearing", "granted"])


def _visits(back: float, redraw: float, query: float) -> np.ndarray:
    """The mean number of steps in each state before the permit is granted, from the fundamental matrix."""
    visits: np.ndarray = np.linalg.inv(np.eye(3) - _permit(back, redraw, query).P[:3, :3])[0]
    return visits


@problem(
    id="04-building-permit",
    title="The price of a building permit",
    chapter=4,
    given={
        "back": between(0.1, 0.4, step=0.05),
        "redraw": between(0.1, 0.25, step=0.05),
        "query": between(0.1, 0.3, step=0.05),
        "fees": lambda rng: [between(*ends, step=50)(rng) for ends in [(600, 1200), (100, 250), (300, 500)]],
    },
    figures={
        "steps": lambda back, redraw, query: qt.Chart().diagram(
            _permit(back, redraw, query),
            positions={"draw": (0, 0), "check": (1, 1.2), "hearing": (2, 0), "granted": (3.4, 0)},
        )
    },
    statement=(
        "A plan for a house starts in the state *draw*, and moves as in the diagram until its permit is granted. Every "
        "step spent in *draw*, the first included, costs <<fees[0]>> euros. Every step in *check* costs <<fees[1]>>, "
        "and every step in *hearing* <<fees[2]>>. Nothing else costs anything.\n\n"
        "![Draw always leads to check. Check leads back to draw with probability <<back>>, and otherwise to hearing. "
        "Hearing leads to draw with <<redraw>>, to check with <<query>>, and otherwise to granted.](steps)"
    ),
    parts=[
        Number(
            "hearings",
            "What is the mean number of hearings?",
            unit="hearings",
            slips={"Count the last hearing too.": lambda hearings: hearings - 1},
            check=lambda back, redraw, query: _visits(back, redraw, query)[2],
            plausible=(1.2, 2.3),
            must_be="non-negative",
        ),
        Number(
            "cost",
            "What is the mean total cost of a permit?",
            unit="euros",
            points=2,
            slips={
                "That is the cost of a plan that is never sent back.": lambda fees: sum(fees),
                "The three states are not visited equally often.": lambda fees, hearings: sum(fees) * hearings,
            },
            check=lambda back, redraw, query, fees: _visits(back, redraw, query) @ fees,
            plausible=(1200, 6500),
            must_be="non-negative",
            follows="fees[0] + hearings * (to_hearing + fees[2] + redraw * fees[0])",
        ),
    ],
    hint="Use first-step analysis, but add the cost of the step where you would have added 1.",
    solution=r"""
        Each hearing is the last with probability <<1 - redraw - query>>, and any other is surely followed by another.
        Their number is geometric, with mean $1/<<1 - redraw - query>> = <<hearings>>$.

        Let $d$, $c$ and $h$ be the mean costs still to come in each state, counting the present step. Then

        $$d = <<fees[0]>> + c, \qquad c = <<fees[1]>> + <<back>>\,d + <<1 - back>>\,h, \qquad
        h = <<fees[2]>> + <<redraw>>\,d + <<query>>\,c.$$

        The first two give $c = <<to_hearing>> + h$. Putting this into the third leaves
        $<<1 - redraw - query>>\,c = <<to_hearing + fees[2] + redraw * fees[0]>>$. Hence $c = <<cost - fees[0]>>$ and
        $d = <<cost>>$ euros.
    """,
)
def building_permit(back: float, redraw: float, query: float, fees: list[int]) -> Working:
    hearings = 1 / (1 - redraw - query)
    to_hearing = (fees[1] + back * fees[0]) / (1 - back)
    cost = fees[0] + hearings * (to_hearing + fees[2] + redraw * fees[0])
    return locals()


def _match(win: float, lose: float, ahead: int, behind: int) -> float:
    """Let the match run for a million games, draws and all."""
    size = ahead + behind + 1
    P = np.eye(size)
    for lead in range(1, size - 1):
        P[lead, lead - 1 : lead + 2] = lose, 1 - win - lose, win
    return float(np.linalg.matrix_power(P, 2**20)[behind, -1])


@problem(
    id="04-chess-engines",
    title="A new chess engine on trial",
    chapter=4,
    given={
        "win": between(0.16, 0.3, step=0.01),
        "lose": between(0.1, 0.24, step=0.01),
        "ahead": between(4, 6),
        "behind": between(2, 3),
    },
    where=lambda win, lose: 1.1 < win / lose < 1.8,
    statement="""
        A new chess engine plays the old one again and again. It wins each game with probability <<win>>, loses with
        probability <<lose>>, and otherwise draws, independently of other games. Its *lead* is its wins less its losses.
        It is adopted if the lead reaches <<ahead>> before it falls to −<<behind>>, and otherwise it is scrapped.
    """,
    parts=[
        Number(
            "adopted",
            "What is the probability that it is adopted?",
            points=2,
            slips={
                "That would be right for engines of equal strength.": lambda ahead, behind: behind / (ahead + behind),
                "It starts nearer to being scrapped than to being adopted. Count its fortune from the bottom.": (
                    lambda odds, ahead, behind: (1 - odds**ahead) / (1 - odds ** (ahead + behind))
                ),
                "A draw is not a loss. It leaves the lead as it was.": (
                    lambda win, ahead, behind: (1 - (1 / win - 1) ** behind) / (1 - (1 / win - 1) ** (ahead + behind))
                ),
            },
            check=_match,
            plausible=(0.3, 0.85),
            must_be="probability",
        ),
        Formula(
            "level",
            """
            Now let the trial stop at a lead of $k$ or $-k$. If a game is won with probability $p$ and lost with
            probability $q$, what is the chance of adoption?
            """,
            variables={"p": between(0.25, 0.4, step=0.01), "q": between(0.15, 0.24, step=0.01), "k": between(2, 4)},
            slips={
                "That is the chance of winning the first $k$ games that are not drawn.": "(p / (p + q))^k",
                "That is the chance that it is scrapped.": "q^k / (p^k + q^k)",
            },
            check=lambda p, q, k: _match(p, q, k, k),
        ),
    ],
    hint="Strike the draws from the record. What remains is a gambler's ruin.",
    solution=r"""
        Draws change how long the trial takes, but not how it ends. Among the other games, the odds of a step down to a
        step up are $<<lose>>/<<win>> = <<odds>>$. Measured from the bottom, the lead starts at <<behind>> and must
        reach <<ahead + behind>>, so the chance is

        $$\frac{1 - <<odds>>^{<<behind>>}}{1 - <<odds>>^{<<ahead + behind>>}} = <<adopted>>.$$

        From $k$, aiming at $2k$, it is $(1 - (q/p)^k)/(1 - (q/p)^{2k}) = p^k/(p^k + q^k)$.
    """,
)
def chess_engines(win: float, lose: float, ahead: int, behind: int) -> Working:
    odds = lose / win
    adopted = (1 - odds**behind) / (1 - odds ** (ahead + behind))
    level = "p^k / (p^k + q^k)"
    return locals()


def _ages(tears: list[float]) -> np.ndarray:
    """Where the chain of the net's age is after a long time."""
    P = np.diag(1 - np.array(tears), k=1)
    P[:, 0] = [*tears, 1]
    shares: np.ndarray = np.linalg.matrix_power(P, 2**12)[0]
    return shares


@problem(
    id="04-trawl-net",
    title="Three trips to a net",
    chapter=4,
    given={"first": between(0.05, 0.25, step=0.01), "second": between(0.26, 0.6, step=0.01)},
    statement="""
        A new trawl net tears on its first trip with probability <<first>>. If it survives that, it tears on its second
        with probability <<second>>. A torn net is replaced before the next trip, and so is any net that has made three
        trips. Let the state be the number of trips that the net has already made when the boat sails: 0, 1 or 2.
    """,
    parts=[
        Array(
            "shares",
            "Find the stationary distribution.",
            points=2,
            slips={
                "To make a third trip, a net must survive both of the first two.": (
                    lambda first, second: np.array([1, 1 - first, 1 - second]) / (3 - first - second)
                ),
                "That is the law of a net's whole life. The question is about its age on a typical trip.": (
                    lambda first, second: [first, (1 - first) * second, (1 - first) * (1 - second)]
                ),
            },
            check=lambda first, second: _ages([first, second]),
            plausible=(0.1, 0.5),
            must_be="distribution",
        ),
        Formula(
            "nets",
            """
            Another kind of net tears on each trip with the same probability $p$, and is replaced when it tears or after
            $n$ trips. In the long run, how many nets does the boat use per trip?
            """,
            variables={"p": between(0.1, 0.4, step=0.02), "n": between(2, 5)},
            points=2,
            slips={
                "That is the mean life of a net, in trips.": "(1 - (1 - p)^n) / p",
                "The two rates do not add, because a tear also puts off the next routine change.": "p + 1 / n",
            },
            check=lambda p, n: _ages([p] * (n - 1))[0],
        ),
    ],
    hint="Only one arrow leads into state 1, and only one into state 2.",
    solution=r"""
        Balance at states 1 and 2 gives $\pi_1 = <<1 - first>>\,\pi_0$ and $\pi_2 = <<1 - second>>\,\pi_1$. The weights
        <<weights>> add up to <<sum(weights)>>, so $\pi = <<shares>>$.

        For the other net the weights are $1, 1 - p, \dots, (1 - p)^{n-1}$, with the sum $(1 - (1 - p)^n)/p$. Each net
        makes exactly one trip in state 0, so the number of nets per trip is $\pi_0 = p/(1 - (1 - p)^n)$.
    """,
)
def trawl_net(first: float, second: float) -> Working:
    weights = np.array([1, 1 - first, (1 - first) * (1 - second)])
    shares = weights / weights.sum()
    nets = "p / (1 - (1 - p)^n)"
    return locals()


def _plot_of_land(grow: float, flood: float, burn: float, root: float, fell: float, heal: float) -> qt.DTMC:
    P = [
        [1 - grow - flood, grow, flood, 0, 0],
        [burn, 1 - burn - root, 0, root, 0],
        [0, 0, 1, 0, 0],
        [0, 0, 0, 1 - fell, fell],
        [0, 0, 0, heal, 1 - heal],
    ]
    return qt.DTMC(P, states=["grass", "scrub", "bog", "wood", "glade"])


@problem(
    id="04-abandoned-field",
    title="What becomes of a field?",
    chapter=4,
    difficulty=3,
    given={
        "grow": between(0.3, 0.6, step=0.05),
        "flood": between(0.1, 0.25, step=0.05),
        "burn": between(0.2, 0.4, step=0.05),
        "root": between(0.2, 0.5, step=0.05),
        "fell": between(0.1, 0.25, step=0.05),
        "heal": between(0.4, 0.7, step=0.1),
    },
    figures={
        "land": lambda grow, flood, burn, root, fell, heal: qt.Chart().diagram(
            _plot_of_land(grow, flood, burn, root, fell, heal),
            positions={name: (k, 0) for k, name in enumerate(["bog", "grass", "scrub", "wood", "glade"])},
        )
    },
    statement=(
        "From one decade to the next, an abandoned field changes as in the diagram. Today it is grass.\n\n"
        "![Grass turns to scrub with probability <<grow>> and to bog with <<flood>>. Scrub turns to grass with "
        "<<burn>> and to wood with <<root>>. Wood turns to glade with <<fell>>, and glade to wood with <<heal>>. "
        "Otherwise each stays as it is, and bog always does.](land)"
    ),
    parts=[
        Number(
            "wooded",
            "What is the probability that it is ever wood?",
            points=2,
            slips={
                "That allows it only one try. Scrub that goes back to grass may come again.": lambda up, on: up * on,
                "That is the chance for a field that is scrub today.": lambda wooded, up: wooded / up,
            },
            check=lambda grow, flood, burn, root, fell, heal: _plot_of_land(
                grow, flood, burn, root, fell, heal
            ).hitting_probabilities("wood")[0],
            plausible=(0.25, 0.85),
            must_be="probability",
        ),
        Array(
            "limit",
            "Find the limits, as time goes on, of the probabilities of bog, wood and glade, in that order.",
            points=2,
            slips={
                "Wood and glade share their class's probability by its own balance, and not equally.": (
                    lambda wooded: [1 - wooded, wooded / 2, wooded / 2]
                ),
                "Wood is not absorbing. It forms a closed class together with glade.": (
                    lambda wooded: [1 - wooded, wooded, 0]
                ),
            },
            check=lambda grow, flood, burn, root, fell, heal: np.linalg.matrix_power(
                _plot_of_land(grow, flood, burn, root, fell, heal).P, 1024
            )[0, 2:],
            plausible=(0.02, 0.75),
            must_be="distribution",
            follows="[1 - wooded, wooded * heal / (fell + heal), wooded * fell / (fell + heal)]",
        ),
    ],
    hint="Find the closed classes. First ask which one the field ends in, and then how it spends its time there.",
    solution=r"""
        Grass and scrub are transient. Bog is one closed class, and wood and glade are another. For the chances $g$ and
        $s$ of reaching wood from grass and from scrub, first-step analysis gives

        $$<<grow + flood>>\,g = <<grow>>\,s, \qquad <<burn + root>>\,s = <<root>> + <<burn>>\,g,$$

        and so $g = <<wooded>>$. Within its class, wood has the share $<<heal>>/(<<fell>> + <<heal>>) = <<share>>$. The
        limits are $1 - g$, $<<share>>\,g$ and $<<1 - share>>\,g$, which come to <<limit>>.
    """,
)
def abandoned_field(grow: float, flood: float, burn: float, root: float, fell: float, heal: float) -> Working:
    up, on = grow / (grow + flood), root / (burn + root)
    wooded = up * on / (1 - up * (1 - on))
    share = heal / (fell + heal)
    limit = [1 - wooded, wooded * share, wooded * (1 - share)]
    return locals()


def _winds(rng: Random) -> list[int]:
    weights = [[1 + 5 * (i == j) + 2 * rng.random() for j in range(3)] for i in range(3)]
    days = [0]
    for _ in range(364):
        calm, fresh, gale = weights[days[-1]]
        spot = rng.random() * (calm + fresh + gale)
        days.append((spot > calm) + (spot > calm + fresh))
    return days


def _shares_after(days: np.ndarray) -> np.ndarray:
    return np.array([[np.mean(days[1:][days[:-1] == i] == j) for j in range(3)] for i in range(3)])


@problem(
    id="04-wind-diary",
    title="A chain from a lighthouse diary",
    chapter=4,
    given={"days": dataset(_winds, columns="wind")},
    statement="""
        A lighthouse keeper has classed each of 365 days in a row as calm (0), fresh (1) or gale (2): <<days>>. Model
        the wind as a Markov chain. Estimate $P_{ij}$ by the share of the steps out of a day in state $i$ that lead to a
        day in state $j$, counting the steps that stay put.
    """,
    parts=[
        Array(
            "P",
            "Find the estimated transition matrix.",
            points=2,
            slips={"Those are the flows. Divide each row by its own total.": lambda counts: counts / 364},
            check=_shares_after,
            plausible=(0, 0.9),
            must_be="transition matrix",
        ),
        Number(
            "storm",
            "Today is calm. By your matrix, what is the probability of a gale on at least one of the next three days?",
            points=2,
            slips={
                "That is the chance of a gale on the third day. One may come and go before then.": (
                    lambda P: np.linalg.matrix_power(P, 3)[0, 2]
                ),
                "That treats every day as following a calm one.": lambda P: 1 - (1 - P[0, 2]) ** 3,
            },
            check=lambda days: qt.DTMC([*_shares_after(days)[:2], [0, 0, 1]]).transient(0, 3)[2],
            plausible=(0.1, 0.8),
            must_be="probability",
            follows="1 - sum(P[0][:2] @ [P[0][:2], P[1][:2]] @ [P[0][:2], P[1][:2]])",
        ),
    ],
    hint="Count the pairs in `zip(days, days[1:])`. For the second part, add up the paths that avoid a gale.",
    solution="""
        The 364 steps fall as follows, from the row's state to the column's.

        <<table(counts, ["calm", "fresh", "gale"])>>

        Dividing each row by its total gives $P = <<P>>$.

        To avoid a gale, the chain must keep to the first two rows and columns. The first row of the cube of that block
        is <<clear>>, so a gale comes with probability $1 - <<sum(clear)>> = <<storm>>$.
    """,
)
def wind_diary(days: np.ndarray) -> Working:
    counts = np.zeros((3, 3))
    np.add.at(counts, (days[:-1].astype(int), days[1:].astype(int)), 1)
    P = counts / counts.sum(axis=1, keepdims=True)
    clear = np.linalg.matrix_power(P[:2, :2], 3)[0]
    storm = 1 - clear.sum()
    return locals()
