"""Chapter 4: discrete-time chains."""

import math
from typing import Any

import numpy as np

import qteach as qt
from qteach.problems import Array, Choice, Function, Number, Working, Written, between, problem

_MARKOV = {"yes": "It is a Markov chain.", "no": "It is not a Markov chain."}


@problem(
    id="04-what-to-remember",
    title="What must the state remember?",
    chapter=4,
    difficulty=1,
    statement="""
        A fair die is rolled again and again. For each choice of $X_t$, the state after roll $t$, decide whether the
        Markov property holds.
    """,
    parts=[
        Choice(
            "record",
            "The highest number rolled so far.",
            options=_MARKOV,
            slips={"no": "It depends on all the rolls, but to update it, do you need more than its present value?"},
        ),
        Choice(
            "total",
            "The sum of the last two rolls.",
            options=_MARKOV,
            slips={"yes": "The sum is 7 now. Would it help to know that the previous sum was 2, or that it was 12?"},
        ),
        Choice(
            "pair",
            "The last two rolls themselves, in order.",
            options=_MARKOV,
            slips={"no": "The next pair is the newer of these two rolls and a fresh one. What could older rolls add?"},
        ),
    ],
    hint="Can you give the distribution of the next state from the present state alone, whatever came before?",
    solution=r"""
        The record **is** a Markov chain: the next record is the larger of this one and a fresh roll.

        The sum **is not**. Suppose that it is 7. If the previous sum was 2, the rolls were 1, 1, 6, and the next sum
        is at least 7. If the previous sum was 12, they were 6, 6, 1, and the next sum is at most 7. History helps.

        The pair **is** a Markov chain, with 36 states. It keeps the one thing that the sum had lost, the latest roll.
    """,
)
def what_to_remember() -> Working:
    record, total, pair = "yes", "no", "yes"
    return locals()


@problem(
    id="04-cellos",
    title="Cellos in stock",
    chapter=4,
    given={"p1": between(0.2, 0.45, step=0.01), "p2": between(0.05, 0.25, step=0.01)},
    statement="""
        A music shop keeps up to three cellos. In any week, independently of other weeks, exactly one customer wants
        a cello with probability <<p1>>, exactly two want one each with probability <<p2>>, and otherwise nobody
        does. A customer who finds none in stock goes elsewhere. If the shop ends the week with no cello, three are
        delivered before Monday; otherwise none is. Let the state be the stock on Monday morning, in the order 1, 2, 3.
    """,
    parts=[
        Array(
            "P",
            "Write down the transition matrix.",
            points=2,
            slips={
                "With one cello in stock, two customers also empty the shop. Each row must sum to 1.": (
                    lambda p0, p1, p2: [[p0, 0, p1], [p1, p0, p2], [p2, p1, p0]]
                ),
            },
            check=lambda p0, p1, p2: [
                [sum(p for wanted, p in enumerate([p0, p1, p2]) if (max(i - wanted, 0) or 3) == j) for j in (1, 2, 3)]
                for i in (1, 2, 3)
            ],
            plausible=(0, 0.75),
            must_be="transition matrix",
        ),
        Array(
            "pi",
            "Find the stationary distribution.",
            slips={
                "That solves $P\\pi = \\pi$, which equal entries always do. You need $\\pi P = \\pi$.": (
                    lambda: [1 / 3] * 3
                ),
            },
            check=lambda P: np.linalg.matrix_power(P, 500)[0],
            plausible=(0.15, 0.5),
            must_be="distribution",
            follows="stationary(P)",
        ),
        Number(
            "lost",
            "In the long run, how many customers a week go elsewhere, on average?",
            unit="customers a week",
            slips={
                "That is the share of weeks that start with one cello. A sale is lost only if two people come.": (
                    lambda pi: pi[0]
                ),
            },
            # Demand, less sales; and in the long run the shop sells what is delivered.
            check=lambda pi, p1, p2: p1 + 2 * p2 - 3 * (pi[0] * (p1 + p2) + pi[1] * p2),
            plausible=(0.01, 0.1),
            must_be="non-negative",
            follows="pi[0] * p2",
        ),
    ],
    hint="For each Monday stock, follow the three possible demands through to the next Monday.",
    solution=r"""
        Nobody comes with probability <<p0>>, and the stock is unchanged. From 1, any demand empties the shop and
        leads to 3. From 2, one customer leads to 1, and two lead to 3. From 3, they lead to 2 and to 1. So

        $$P = <<P>>.$$

        Balance at state 2 gives $<<p1 + p2>>\pi_2 = <<p1>>\pi_3$, and at state 1 it gives
        $<<p1 + p2>>\pi_1 = <<p1>>\pi_2 + <<p2>>\pi_3$. So the probabilities are in the proportions <<pi / pi[2]>>,
        and dividing by their sum gives $\pi = <<pi>>$.

        One customer is lost when the week starts with one cello and two people come. That makes
        $<<pi[0]>> \times <<p2>> = <<lost>>$ a week.
    """,
)
def cellos(p1: float, p2: float) -> Working:
    p0 = 1 - p1 - p2
    P = np.array([[p0, 0, p1 + p2], [p1, p0, p2], [p2, p1, p0]])
    pi = qt.DTMC(P, states=[1, 2, 3]).stationary()
    lost = pi[0] * p2
    return locals()


@problem(
    id="04-radio-link",
    title="A fading radio link",
    chapter=4,
    difficulty=1,
    given={"clear": between(12, 50), "faded": between(4, 10), "later": between(2, 6)},
    statement="""
        A glider sends one message a second. In each second its radio link is either clear, and the message gets
        through, or faded, and the message is lost. The link is a two-state Markov chain. Clear spells last <<clear>>
        seconds on average, and fades last <<faded>> seconds on average.
    """,
    parts=[
        Number(
            "through",
            "In the long run, what fraction of messages get through?",
            slips={"That is the fraction lost.": lambda through: 1 - through},
            check=lambda clear, faded: clear / (clear + faded),
            plausible=(0.5, 0.95),
            must_be="probability",
        ),
        Number(
            "retry",
            "A message is lost. What is the probability that the one sent <<later>> seconds after it gets through?",
            points=2,
            slips={
                "That is the long-run chance. So soon after a loss, the link still remembers the fade.": (
                    lambda through: through
                ),
                "That is the chance that the fade has ended by then. A new one may have begun.": (
                    lambda r, later: 1 - (1 - r) ** later
                ),
            },
            check=lambda f, r, later: r * sum((1 - f - r) ** k for k in range(later)),
            plausible=(0.15, 0.82),
            must_be="probability",
            follows="through * (1 - (1 - f - r)**later)",
        ),
    ],
    hint="A mean stay is one over the probability of leaving.",
    solution=r"""
        The link fades with probability $f = 1/<<clear>>$ and recovers with probability $r = 1/<<faded>>$. It is clear a
        fraction $\eta = r/(f + r) = <<through>>$ of the time.

        Starting from a fade, $u(0) = 0$, and each second multiplies the distance from $\eta$ by
        $1 - f - r = <<1 - f - r>>$:

        $$u(<<later>>) = <<through>>\,(1 - <<1 - f - r>>^{<<later>>}) = <<retry>>.$$

        Losses come in bursts, so a quick retry does worse than an average message.
    """,
)
def radio_link(clear: int, faded: int, later: int) -> Working:
    f, r = 1 / clear, 1 / faded
    link = qt.DTMC([[1 - f, f], [r, 1 - r]], states=["clear", "faded"])
    through = link.stationary()[0]
    retry = link.transient("faded", later)[0]
    return locals()


@problem(
    id="04-patrol",
    title="The museum guard",
    chapter=4,
    given={"east": between(3, 9), "west": between(4, 12), "percent": between(15, 85, step=5)},
    where=lambda east, west, percent: east < west and percent != 50,
    statement="""
        A night guard moves to another room once a minute. From the hall she takes the east circuit with probability
        <<percent>>%, and otherwise the west, independently each time. The east circuit brings her back to the hall
        after exactly <<east>> moves, and the west after exactly <<west>>. The circuits share no room but the hall, and
        neither repeats a room. She starts in the hall, and her room is a Markov chain.
    """,
    parts=[
        Choice(
            "settles",
            "Does the probability that she is in the hall after $t$ moves tend to a limit as $t$ grows?",
            options={"yes": "Yes.", "no": "No, it keeps oscillating."},
            slips={
                "yes": "Irreducible is not enough. Do all her possible return times share a factor?",
                "no": "She never stays put, but she can combine the circuits. What is the greatest common divisor?",
            },
        ),
        Number(
            "hall",
            "In the long run, what fraction of her minutes does she spend in the hall?",
            points=2,
            slips={
                "That treats all rooms alike. She passes through the hall on every circuit.": (
                    lambda east, west: 1 / (east + west - 1)
                ),
                "That averages the two ratios. Divide 1 by the *mean* return time.": (
                    lambda p, east, west: p / east + (1 - p) / west
                ),
            },
            check=lambda p, east, west: _patrol_chain(p, east, west).stationary()[0],
            plausible=(0.08, 0.32),
            must_be="probability",
        ),
    ],
    hint="List the numbers of moves after which she can be back in the hall. What is the mean of her first return?",
    solution=r"""
        Every room can be reached from every other, so the chain is irreducible. Her return times are sums of <<east>>s
        and <<west>>s, so the period is their greatest common divisor, <<period>>. The probability has a limit exactly
        when the period is 1, so the answer is **<<settles>>**.

        The share of time exists whatever the period. Her mean return time is
        $<<p>> \times <<east>> + <<1 - p>> \times <<west>> = <<1 / hall>>$ minutes, and the share is one over that,
        <<hall>>.
    """,
)
def patrol(east: int, west: int, percent: int) -> Working:
    p = percent / 100
    period = math.gcd(east, west)
    settles = "yes" if period == 1 else "no"
    hall = 1 / (p * east + (1 - p) * west)
    return locals()


def _patrol_chain(p: float, east: int, west: int) -> qt.DTMC:
    """The guard's chain, with the number of moves until she is back in the hall as its state."""
    return qt.DTMC.from_moves(0, lambda n: {n - 1: 1.0} if n else {east - 1: p, west - 1: 1 - p})


@problem(
    id="04-switch",
    title="Packets in a switch",
    chapter=4,
    difficulty=3,
    given={"arrive": between(0.2, 0.7, step=0.01), "send": between(0.4, 0.9, step=0.05)},
    where=lambda arrive, send: 0.5 <= arrive / send <= 0.92,
    statement="""
        A network switch works in time slots, and has unlimited room. In each slot, first, if it holds any packets, it
        sends one of them with probability <<send>>. Then, independently, one new packet arrives with probability
        <<arrive>>. So both can happen in one slot, but a packet cannot leave in the slot in which it came. Let the
        state be the number of packets held at the end of a slot.
    """,
    parts=[
        Number(
            "ratio",
            "In steady state, what is $\\pi_2/\\pi_1$?",
            slips={
                "That is for a queue with one event a tick. Here a step up needs an arrival *and* no departure.": (
                    lambda arrive, send: arrive / send
                ),
                "That is upside down: the flow up from 1 equals the flow down from 2.": lambda ratio: 1 / ratio,
            },
            check=lambda arrive, send: np.divide(*_switch_chain(arrive, send).stationary()[[2, 1]]),
            plausible=(0.05, 0.9),
            must_be="non-negative",
        ),
        Number(
            "empty",
            "What is the long-run fraction of slots that end with the switch empty?",
            slips={
                "The step from 0 to 1 differs from the others: with nothing to send, any arrival moves the state up.": (
                    lambda ratio: 1 - ratio
                ),
            },
            check=lambda arrive, send: _switch_chain(arrive, send).stationary()[0],
            plausible=(0.07, 0.51),
            must_be="probability",
            follows="1 / (1 + arrive / down / (1 - ratio))",
        ),
        Number(
            "L",
            "What is the mean number of packets held at the end of a slot?",
            unit="packets",
            points=2,
            slips={
                "That is the mean for a queue with one event a tick, whose law is geometric from 0.": (
                    lambda arrive, send: arrive / (send - arrive)
                ),
                "That is the mean given that the switch is not empty.": lambda ratio: 1 / (1 - ratio),
            },
            check=lambda arrive, send: _switch_chain(arrive, send).expectation(lambda n: n),
            plausible=(0.5, 8),
            must_be="non-negative",
            follows=["(1 - empty) / (1 - ratio)", "empty * arrive / down / (1 - ratio)**2"],
        ),
    ],
    hint="Find the chances of a step up and a step down, and cut between neighbours. Treat state 0 separately.",
    solution=r"""
        From $n \ge 1$ the state rises if a packet comes and none is sent, with probability
        $<<arrive>> \times <<1 - send>> = <<up>>$. It falls with probability
        $<<send>> \times <<1 - arrive>> = <<down>>$. The cut above $n$ gives
        $\pi_{n+1}/\pi_n = <<up>>/<<down>> = <<ratio>>$.

        From 0 any arrival is a step up, so $\pi_1/\pi_0 = <<arrive>>/<<down>> = <<arrive / down>>$. Summing the
        geometric series,

        $$\pi_0\left(1 + \frac{<<arrive / down>>}{1 - <<ratio>>}\right) = 1,$$

        and $\pi_0 = <<empty>>$. As a check, packets leave at the rate $<<send>>(1 - \pi_0) = <<arrive>>$, as fast as
        they come.

        Given that the switch is not empty, the number is geometric on $1, 2, \dots$, with mean
        $1/(1 - <<ratio>>)$. So $L = <<1 - empty>>/<<1 - ratio>> = <<L>>$.
    """,
)
def switch(arrive: float, send: float) -> Working:
    up, down = arrive * (1 - send), send * (1 - arrive)
    ratio = up / down
    empty = 1 / (1 + arrive / down / (1 - ratio))
    L = (1 - empty) / (1 - ratio)
    return locals()


def _switch_chain(arrive: float, send: float) -> qt.DTMC:
    """The switch built from its two coin tosses, and truncated far out."""

    def moves(n: Any) -> list[tuple[int, float]]:
        sending, arriving = [(1, send), (0, 1 - send)], [(1, arrive), (0, 1 - arrive)]
        return [(max(n - sent, 0) + new, p * q) for sent, p in sending for new, q in arriving]

    return qt.DTMC.from_moves(0, moves, keep=lambda n: n <= 160)


@problem(
    id="04-welder",
    title="A welder's certificate",
    chapter=4,
    difficulty=3,
    given={"after_pass": between(0.6, 0.9, step=0.01), "after_fail": between(0.35, 0.58, step=0.01)},
    statement="""
        An apprentice makes test welds, one after another. A weld that directly follows a passed weld passes with
        probability <<after_pass>>. Her first weld, and any that directly follows a failed one, passes with probability
        <<after_fail>>. Nothing else about the past matters. She earns her certificate as soon as three welds in a row
        have passed.
    """,
    parts=[
        Number(
            "welds",
            "If she may go on as long as she needs, what is the mean number of welds that she makes?",
            unit="welds",
            points=2,
            slips={
                "That is the mean number of fresh starts. Many of them use more than one weld.": (
                    lambda a, b: 1 / (b * a**2)
                ),
                "That lets her keep her passes after a failure. A failure sends her back to none.": (
                    lambda a, b: 1 / b + 2 * (1 + (1 - a) / b)
                ),
            },
            # Renewal-reward: the mean length of an attempt, over its chance of success.
            check=lambda a, b: (1 + b + b * a) / (b * a**2),
            plausible=(4, 13),
            must_be="non-negative",
        ),
        Number(
            "certified",
            "Now suppose that two failed welds in a row end the test for good. What is the probability that she earns"
            " the certificate?",
            points=2,
            slips={
                "That is the chance that her first three welds pass. She can survive single failures.": (
                    lambda a, b: b * a**2
                ),
                "That is her chance just after a failure. At the start she has none against her.": lambda h: h[4],
            },
            # Sum over the number of times that a run of passes breaks and she recovers at once.
            check=lambda a, b: (b + (1 - b) * b) * a**2 * sum(((1 - a**2) * b) ** k for k in range(100)),
            plausible=(0.25, 0.8),
            must_be="probability",
        ),
    ],
    hint="Let the state be her current run of passes. In the second part, the start differs from one failure.",
    solution=r"""
        Let $m_i$ be the mean number of welds to go after a run of $i$ passes. First-step analysis gives

        $$\begin{aligned}
        m_0 &= 1 + <<b>>m_1 + <<1 - b>>m_0, \\
        m_1 &= 1 + <<a>>m_2 + <<1 - a>>m_0, \\
        m_2 &= 1 + <<1 - a>>m_0.
        \end{aligned}$$

        Substituting upwards from the last line gives $m_0 = <<welds>>$.

        For the stricter test add a state $F$, "the last weld was a single failure", and let $h$ be the chance of the
        certificate:

        $$\begin{aligned}
        h_2 &= <<a>> + <<1 - a>>h_F, \\
        h_1 &= <<a>>h_2 + <<1 - a>>h_F, \\
        h_F &= <<b>>h_1.
        \end{aligned}$$

        So $h_1 = <<h[1]>>$ and $h_F = <<h[4]>>$. From the start, the chance is
        $<<b>>h_1 + <<1 - b>>h_F = <<certified>>$.
    """,
)
def welder(after_pass: float, after_fail: float) -> Working:
    a, b = after_pass, after_fail
    patient = qt.DTMC([[1 - b, b, 0, 0], [1 - a, 0, a, 0], [1 - a, 0, 0, a], [0, 0, 0, 1]])
    welds = patient.mean_hitting_times(3)[0]
    strict = qt.DTMC(
        [
            [0, b, 0, 0, 1 - b, 0],
            [0, 0, a, 0, 1 - a, 0],
            [0, 0, 0, a, 1 - a, 0],
            [0, 0, 0, 1, 0, 0],
            [0, b, 0, 0, 0, 1 - b],
            [0, 0, 0, 0, 0, 1],
        ],
        states=["start", "one pass", "two passes", "certified", "one failure", "out"],
    )
    h = strict.hitting_probabilities("certified")
    certified = h[0]
    return locals()


@problem(
    id="04-cuts",
    title="Why cuts balance",
    chapter=4,
    difficulty=3,
    statement="""
        A Markov chain has transition matrix $P$ and a stationary distribution $\\pi$, and $C$ is any set of its states.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Using only $\pi = \pi P$ and the row sums of $P$, prove that the flow out of $C$ equals the flow into $C$.
            Deduce that if $C$ can be left but never entered, then $\pi_i = 0$ for every $i$ in $C$ that has an arrow
            out of $C$.
            """,
            points=3,
            rubric={
                (
                    "Complete: the flows inside $C$ cancel, "
                    "and a zero sum of non-negative terms forces each term to be zero."
                ): 3,
                (
                    "The flows are shown to be equal, but the deduction needs one more step: "
                    "no term of the flow out is negative."
                ): 2,
                (
                    "A fair start, or the deduction alone. "
                    r"Write the probability of $C$ twice, from $\pi = \pi P$ and from the row sums."
                ): 1,
                (
                    "Equal flows are what must be proved, and detailed balance need not hold. "
                    "Add the balance equations over $C$."
                ): 0,
            },
        ),
    ],
    hint=r"Write $\sum_{j \in C} \pi_j$ in two ways: by where the chain was a step ago, and by where it goes next.",
    solution=r"""
        Write $F(A, B)$ for the sum of $\pi_i P_{ij}$ over $i \in A$ and $j \in B$, and $D$ for the states outside $C$.
        Adding the equations $\pi_j = \sum_i \pi_i P_{ij}$ over $j \in C$ gives

        $$\sum_{j \in C} \pi_j = F(C, C) + F(D, C).$$

        Each row of $P$ sums to 1, so also

        $$\sum_{i \in C} \pi_i = F(C, C) + F(C, D).$$

        The left sides are the same, and $F(C, C)$ is finite. Hence $F(C, D) = F(D, C)$.

        If $C$ cannot be entered then $F(D, C) = 0$, so $F(C, D) = 0$. That is a sum of terms $\pi_i P_{ij}$, none of
        them negative, so each is zero. Where $P_{ij} > 0$, this forces $\pi_i = 0$.
    """,
)
def cuts() -> Working:
    return locals()


@problem(
    id="04-long-run",
    title="The long run of any chain",
    chapter=4,
    statement="""
        `P` is the transition matrix of a finite chain, as a list of rows. The chain has exactly one closed class, but
        it may be periodic, have transient states, or move very seldom.
    """,
    parts=[
        Function(
            "stationary",
            "Write a function that returns the stationary distribution, as a list or an array. You may use NumPy.",
            points=3,
            examples=[([[0.9, 0.1], [0.3, 0.7]],), ([[0, 1, 0], [0.25, 0.25, 0.5], [0, 0.8, 0.2]],)],
            cases=lambda rng: {
                "five states, with every move possible": (
                    [[x / 20 for x in rng.sample([1, 2, 3, 5, 9], 5)] for _ in range(5)],
                ),
                "a periodic chain": ([[0, 1, 0], [(p := rng.uniform(0.1, 0.4)), 0, 1 - p], [0, 1, 0]],),
                "a transient state": ([[0.5, 0.5, 0], [0, 1 - (q := rng.uniform(0.1, 0.4)), q], [0, 0.7, 0.3]],),
                "very rare moves": ([[1 - (f := rng.uniform(1e-6, 2e-6)), f], [5e-6, 1 - 5e-6]],),
                "a single state": ([[1]],),
            },
            slips={
                "It solves $P\\pi = \\pi$, which equal entries always do. Transpose the matrix.": (
                    lambda P: [1 / len(P)] * len(P)
                ),
            },
            check=lambda P: qt.DTMC(P).stationary(),
        ),
    ],
    hint="Powers of $P$ need not converge. Solve the balance equations, with one of them replaced by the total.",
    solution=r"""
        Transposed, $\pi P = \pi$ becomes $(P^{\mathsf T} - I)\pi^{\mathsf T} = 0$, the form that `np.linalg.solve`
        expects. These equations add up to $0 = 0$, so one is spare. Overwrite the last with a row of ones, and put 1 on
        its right-hand side. With one closed class the system then has exactly one solution.

        Multiplying by $P$ again and again fails twice over: it oscillates for a periodic chain, and needs millions of
        steps when moves are rare.
    """,
)
def long_run() -> Working:
    def stationary(P: list[list[float]]) -> list[float]:
        n = len(P)
        equations = np.transpose(P) - np.eye(n)
        equations[-1] = 1  # the total replaces the spare balance equation
        right = np.zeros(n)
        right[-1] = 1
        return list(np.linalg.solve(equations, right))

    return locals()
