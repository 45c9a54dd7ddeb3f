"""Chapter 5: continuous-time chains."""

import math
from random import Random

import numpy as np
from scipy.linalg import expm

import qteach as qt
from qteach.problems import Array, Choice, Function, Number, Working, Written, between, pick, problem


@problem(
    id="05-one-row",
    title="One row of a generator",
    chapter=5,
    difficulty=1,
    given={"hired": between(2, 9, step=0.5), "moved": between(0.2, 1.8, step=0.1)},
    statement="""
        A shared scooter is modelled as a continuous-time Markov chain. While it is *parked*, it is hired at rate
        <<hired>> a day and collected for charging at rate <<moved>> a day. Nothing else can happen to it.
    """,
    parts=[
        Number(
            "stay",
            "For how long does it stay parked, on average?",
            unit="hours",
            slips={
                "That is in days.": lambda stay: stay / 24,
                "That ignores collection. Either event ends the stay, so add the rates.": lambda hired: 24 / hired,
                "Add the rates, not the mean times: a second way out makes the stay shorter.": (
                    lambda hired, moved: 24 / hired + 24 / moved
                ),
            },
            check=lambda hired, moved: (
                24 * qt.CTMC.from_rates({(0, 1): hired, (0, 2): moved}).mean_hitting_times([1, 2])[0]
            ),
            plausible=(2, 11),
            must_be="non-negative",
        ),
        Choice(
            "after",
            "It is still parked after twice that time. How has the chance that this stay ends in a hire changed?",
            options={"lower": "It has fallen.", "same": "It is unchanged.", "higher": "It has risen."},
            slips={
                "lower": "Collection is the slower clock, but it has no memory. It is no nearer ringing than before.",
                "higher": "A hire is never *due*. Both clocks are as good as new.",
            },
        ),
    ],
    hint="Two exponential clocks are racing.",
    solution=r"""
        The total rate out is $q = <<hired>> + <<moved>> = <<total>>$ a day, so the generator has $-<<total>>$ on the
        diagonal, and the mean stay is $24/<<total>> = <<stay>>$ hours. The stay ends in a hire with probability
        $<<hired>>/<<total>> = <<hired / total>>$. In a race of exponential clocks the winner is independent of the
        time taken, so that chance is **unchanged** by the wait.
    """,
)
def one_row(hired: float, moved: float) -> Working:
    total = hired + moved
    stay = 24 / total
    after = "same"
    return locals()


@problem(
    id="05-ice-plant",
    title="Ice for the fishing fleet",
    chapter=5,
    given={
        "mttf": between(20, 60, step=2),
        "mttr": between(4, 12),
        "speed": between(200, 600, step=50),
        "hours": between(4, 12),
    },
    where=lambda mttr, hours: 0.7 <= hours / mttr <= 2,
    statement="""
        The ice plant on a quay makes <<speed>> kg an hour while it is up. It runs day and night, for an exponential
        time with mean <<mttf>> hours, and then is down for an exponential time with mean <<mttr>> hours.
    """,
    parts=[
        Number(
            "output",
            "How much ice does it make in the long run?",
            unit="kg an hour",
            slips={
                "A cycle lasts MTTF + MTTR. Divide the time down by that, not by MTTF alone.": (
                    lambda speed, mttf, mttr: speed * (1 - mttr / mttf)
                ),
                "That is the ice lost. The share of time up is $r/(f + r)$.": lambda speed, output: speed - output,
            },
            check=lambda speed, mttf, mttr: speed * mttf / (mttf + mttr),
            plausible=(120, 570),
            must_be="non-negative",
        ),
        Number(
            "up",
            "It is down now. What is the probability that it is up when the boats come, in <<hours>> hours?",
            points=2,
            slips={
                "That is the chance that this repair is over. The plant may have failed again since.": (
                    lambda hours, mttr: 1 - math.exp(-hours / mttr)
                ),
                "That is the long-run answer. The plant has not yet forgotten that it was down.": (
                    lambda efficiency: efficiency
                ),
            },
            check=lambda f, r, hours: r / (f + r) * (1 - math.exp(-(f + r) * hours)),
            plausible=(0.35, 0.85),
            must_be="probability",
            follows="output / speed * (1 - math.exp(-(f + r) * hours))",
        ),
    ],
    hint="The probability of being up starts at 0 and approaches the efficiency. At what rate?",
    solution=r"""
        Per hour, $f = 1/<<mttf>>$ and $r = 1/<<mttr>>$. The efficiency is $\eta = r/(f + r) = <<efficiency>>$, so the
        plant makes $<<speed>> \times <<efficiency>> = <<output>>$ kg an hour.

        The gap between $u(t)$ and $\eta$ shrinks at rate $f + r = <<f + r>>$. With $u(0) = 0$,

        $$u(<<hours>>) = <<efficiency>>\,(1 - e^{-<<(f + r) * hours>>}) = <<up>>.$$
    """,
)
def ice_plant(mttf: int, mttr: int, speed: int, hours: int) -> Working:
    f, r = 1 / mttf, 1 / mttr
    plant = qt.CTMC.from_rates({("up", "down"): f, ("down", "up"): r})
    efficiency = plant.stationary()[0]
    output = speed * efficiency
    up = plant.transient("down", hours)[0]
    return locals()


@problem(
    id="05-floor-robot",
    title="The floor-cleaning robot",
    chapter=5,
    given={
        "jams": between(0.4, 1.5, step=0.1),
        "battery": pick(2, 2.5, 4, 5),
        "rescue": pick(10, 12, 15, 20, 30),
        "percent": pick(10, 20, 25, 30, 40),
        "charge": pick(40, 50, 75, 100, 120),
    },
    statement="""
        A robot cleans an airport's floors, day and night. While *cleaning*, it gets *stuck* at rate <<jams>> an hour.
        Independently, it goes off to start *charging* after a mean of <<battery>> hours of cleaning. A stuck robot is
        freed after a mean of <<rescue>> minutes; it is then put on charge with probability <<percent>>%, and otherwise
        goes on cleaning. A charge lasts <<charge>> minutes on average, and then it cleans again. All these times are
        exponential. Take the states in the order cleaning, stuck, charging.
    """,
    parts=[
        Array(
            "Q",
            "Write down the generator, with rates per hour. Row $i$ holds the rates out of state $i$.",
            points=2,
            slips={
                "The rates are right, but the diagonal must make each row sum to 0.": lambda Q: Q - np.diag(np.diag(Q)),
                "Those are the jump chain's probabilities. A generator holds rates.": (
                    lambda robot: robot.jump_chain().P
                ),
            },
            # Each row is the total rate out, times where the jump goes less where it starts.
            check=lambda jams, battery, rescue, p, charge: (
                np.diag([jams + 1 / battery, 60 / rescue, 60 / charge])
                @ [[-1, jams * battery / (1 + jams * battery), 1 / (1 + jams * battery)], [1 - p, -1, p], [1, 0, -1]]
            ),
            plausible=(-6, 6),
            unit="per hour",
            must_be="generator",
        ),
        Array(
            "pi",
            "Find the long-run share of time in each state.",
            slips={
                "Those are the shares of *visits*. Weight each by the mean length of a visit.": (
                    lambda robot: robot.jump_chain().stationary()
                ),
            },
            check=lambda Q: expm(200 * Q)[0],
            plausible=(0.02, 0.85),
            must_be="distribution",
            follows="stationary(Q)",
        ),
        Number(
            "calls",
            "How many times does it get stuck in 24 hours, on average?",
            unit="times a day",
            slips={
                "It can get stuck only while it is cleaning. Use the flow, not the rate.": lambda jams: 24 * jams,
                "That is per hour.": lambda calls: calls / 24,
            },
            check=lambda pi, rescue: 24 * 60 * pi[1] / rescue,
            plausible=(3, 27),
            must_be="non-negative",
            follows=["24 * pi[0] * jams", "24 * pi[0] * Q[0, 1]", "24 * pi[1] * freed"],
        ),
    ],
    hint="Turn each mean time into a rate per hour. The rate of being freed splits between two arrows.",
    solution=r"""
        The robot is freed at rate $60/<<rescue>> = <<freed>>$, which splits into $<<p * freed>>$ towards charging and
        $<<(1 - p) * freed>>$ towards cleaning. So

        $$Q = <<Q>>.$$

        Give cleaning the weight 1. Balance at *stuck* gives it the weight $<<jams>>/<<freed>> = <<jams / freed>>$. The
        flow into *charging* is then $<<1 / battery>> + <<p * jams>>$, and dividing by its rate out, $<<60 / charge>>$,
        gives the weight $<<pi[2] / pi[0]>>$. Dividing the weights by their sum,

        $$\pi = <<pi>>.$$

        The flow into *stuck* is $<<pi[0]>> \times <<jams>>$ an hour, or <<calls>> in 24 hours.
    """,
)
def floor_robot(jams: float, battery: float, rescue: int, percent: int, charge: int) -> Working:
    freed, p = 60 / rescue, percent / 100
    Q = np.array([[0, jams, 1 / battery], [(1 - p) * freed, 0, p * freed], [60 / charge, 0, 0]])
    Q -= np.diag(Q.sum(axis=1))
    robot = qt.CTMC(Q)
    pi = robot.stationary()
    calls = 24 * pi[0] * jams
    return locals()


@problem(
    id="05-seal",
    title="A tag on a seal",
    chapter=5,
    given={
        "percent": between(94, 99),
        "surface": between(1, 3, step=0.5),
        "dive": between(4, 9),
        "rest": between(3, 8),
    },
    statement="""
        A tag records whether a seal is at the *surface*, *diving* or *ashore*. A spell at the surface lasts
        <<surface>> minutes on average. It is followed by a dive with probability <<percent>>%, and otherwise by a
        spell ashore. Dives average <<dive>> minutes and spells ashore <<rest>> hours, and both end at the surface.
        Treat this as a continuous-time Markov chain. The tag stores one record for each spell, of whatever kind.
    """,
    parts=[
        Number(
            "records",
            "What fraction of the records are of spells ashore?",
            slips={
                "That leaves out the records of spells at the surface.": lambda p: 1 - p,
                "That is the share of time. Each spell makes one record, however long it is.": lambda ashore: ashore,
            },
            check=lambda seal: seal.jump_chain().stationary()[2],
            plausible=(0.004, 0.031),
            must_be="probability",
        ),
        Number(
            "ashore",
            "What fraction of its time does the seal spend ashore?",
            points=2,
            slips={
                "The three kinds of spell are not equally frequent. Weight each mean by its share of the visits.": (
                    lambda surface, dive, rest: 60 * rest / (surface + dive + 60 * rest)
                ),
                "Spells ashore are given in hours, and the others in minutes.": (
                    lambda p, surface, dive, rest: (1 - p) * rest / (surface + p * dive + (1 - p) * rest)
                ),
            },
            check=lambda p, surface, dive, rest: 1 / (1 + (surface + p * dive) / ((1 - p) * 60 * rest)),
            plausible=(0.1, 0.9),
            must_be="probability",
            follows=[
                "60 * rest * records / (surface / 2 + p / 2 * dive + 60 * rest * records)",
                "60 * rest * records / (surface / 2 + (0.5 - records) * dive + 60 * rest * records)",
            ],
        ),
    ],
    hint="Every second record is of the surface.",
    solution=r"""
        The jump chain is at the surface on every second step, so its shares of visits are
        $\nu = (0.5,\ <<p / 2>>,\ <<records>>)$ for surface, diving and ashore. Multiply these by the mean stays in
        minutes, to get the weights <<surface / 2>>, <<p * dive / 2>> and <<records * 60 * rest>>. The last is a
        fraction <<ashore>> of their sum, and that is the share of time ashore.
    """,
)
def tagged_seal(percent: int, surface: float, dive: int, rest: int) -> Working:
    p = percent / 100
    records = (1 - p) / 2
    seal = qt.CTMC.from_rates(
        {
            ("surface", "diving"): p / surface,
            ("surface", "ashore"): (1 - p) / surface,
            ("diving", "surface"): 1 / dive,
            ("ashore", "surface"): 1 / (60 * rest),
        }
    )
    ashore = seal.stationary()[2]
    return locals()


@problem(
    id="05-tunnel",
    title="Keeping a tunnel dry",
    chapter=5,
    difficulty=3,
    given={"life": between(40, 150, step=5), "repair": between(2, 6, step=0.5), "years": between(3, 12)},
    statement="""
        A road tunnel has two drainage pumps, and must close when neither works. Every pump that works is kept running,
        and fails on its own after a mean of <<life>> days. A repair starts at once, and averages <<repair>> days.
        Besides this, power surges come as a Poisson process, one in <<years>> years on average, and break every pump
        that is working. All times are exponential and independent, and a year has 365 days. Both pumps work now.
    """,
    parts=[
        Number(
            "calm",
            "If there were no surges, what would be the mean time until the tunnel first closes?",
            unit="days",
            points=2,
            slips={
                "With two pumps running, the first failure comes at twice the rate.": (
                    lambda life, repair: 2 * life + life**2 / repair
                ),
                "That is the time for both to fail if neither is ever repaired.": lambda life: 1.5 * life,
            },
            check=lambda f, r: (3 * f + r) / (2 * f**2),
            plausible=(150, 6000),
            must_be="non-negative",
        ),
        Number(
            "stormy",
            "What is it with the surges?",
            unit="days",
            points=2,
            slips={
                "That is the time to a surge. The pumps can also fail one after the other.": lambda years: 365 * years,
            },
            # The tunnel closes at the earlier of a surge and an independent double failure, whose transform is known.
            check=lambda f, r, c: (1 - 2 * f**2 / ((c + 2 * f) * (c + f + r) - 2 * f * r)) / c,
            plausible=(100, 2600),
            must_be="non-negative",
        ),
    ],
    hint="Let the state be the number of working pumps. A surge is an arrow to 0, from 2 and also from 1.",
    solution=r"""
        Per day, a pump fails at rate $f = 1/<<life>>$, a repair ends at rate $r = 1/<<repair>>$, and surges come at
        rate $c = 1/<<365 * years>>$. Let $m_n$ be the mean time to closure with $n$ pumps working. First-step analysis,
        multiplied through by the total rates, gives

        $$\begin{aligned} (2f + c)\,m_2 &= 1 + 2f\,m_1, \\ (f + r + c)\,m_1 &= 1 + r\,m_2. \end{aligned}$$

        Eliminating $m_1$,

        $$m_2 = \frac{3f + r + c}{(2f + c)(f + r + c) - 2fr}.$$

        With $c = 0$ this is <<calm>> days, and with the surges it is <<stormy>> days. No number of extra pumps could
        take it beyond $1/c = <<365 * years>>$ days.
    """,
)
def tunnel(life: int, repair: float, years: int) -> Working:
    f, r, c = 1 / life, 1 / repair, 1 / (365 * years)
    rates = {(2, 1): 2 * f, (1, 2): r, (1, 0): f}
    calm = qt.CTMC.from_rates(rates).mean_hitting_times([0])[0]
    stormy = qt.CTMC.from_rates(rates | {(2, 0): c, (1, 0): f + c}).mean_hitting_times([0])[0]
    return locals()


@problem(
    id="05-molecule",
    title="A molecule with three shapes",
    chapter=5,
    given={"ab": between(2, 9), "ba": between(2, 9), "bc": between(2, 9), "cb": between(2, 9), "ac": between(2, 9)},
    where=lambda ab, ba, bc, cb: ab != ba and bc != cb and ab * bc != ba * cb,
    statement="""
        A molecule flips between three shapes, A, B and C. The rates per second are <<ab>> from A to B and <<ba>> back,
        <<bc>> from B to C and <<cb>> back, and <<ac>> from A to C. The molecule is in thermal equilibrium, which means
        that its chain is reversible.
    """,
    parts=[
        Number(
            "ca",
            "What must the rate from C to A be?",
            unit="per second",
            slips={
                "Reversibility makes opposite *flows* equal, not opposite rates.": lambda ac: ac,
                "The ratio is upside down. Equate the products round A, B, C, A and round A, C, B, A.": (
                    lambda ac, ca: ac**2 / ca
                ),
            },
            check=lambda ac, pi: ac * pi[0] / pi[2],
            plausible=(0.09, 190),
            must_be="non-negative",
        ),
        Array(
            "pi",
            "Find the long-run shares of time in A, B and C.",
            slips={
                "The ratios are upside down: $\\pi_B/\\pi_A$ is the rate into B over the rate back.": (
                    lambda pi: (1 / pi) / (1 / pi).sum()
                ),
            },
            # A reversible chain keeps its law when a pair of opposite arrows is removed.
            check=lambda ab, ba, bc, cb: qt.CTMC([[-ab, ab, 0], [ba, -ba - bc, bc], [0, cb, -cb]]).stationary(),
            plausible=(0.03, 0.8),
            must_be="distribution",
            follows=[
                "stationary([[-ab - ac, ab, ac], [ba, -ba - bc, bc], [ca, cb, -ca - cb]])",
                "[1, ab / ba, ac / ca] / (1 + ab / ba + ac / ca)",
            ],
        ),
    ],
    hint="Use Kolmogorov's criterion for the rate, and detailed balance for the shares.",
    solution=r"""
        The products of the rates round the loop must agree:

        $$<<ab>> \times <<bc>> \times q_{CA} = <<ac>> \times <<cb>> \times <<ba>>,$$

        so $q_{CA} = <<ca>>$ per second. Detailed balance gives $\pi_B/\pi_A = <<ab>>/<<ba>>$ and
        $\pi_C/\pi_B = <<bc>>/<<cb>>$. So the weights are 1, <<ab / ba>> and <<ab * bc / (ba * cb)>>, and

        $$\pi = <<pi>>.$$
    """,
)
def molecule(ab: int, ba: int, bc: int, cb: int, ac: int) -> Working:
    ca = ac * cb * ba / (ab * bc)
    pi = qt.CTMC([[-ab - ac, ab, ac], [ba, -ba - bc, bc], [ca, cb, -ca - cb]]).stationary()
    return locals()


@problem(
    id="05-moulds",
    title="Moulds for chocolate eggs",
    chapter=5,
    given={"moulds": between(3, 6), "fill": between(3, 8, step=0.5), "empty": between(3, 8, step=0.5)},
    where=lambda fill, empty: fill != empty and 0.55 < fill / empty < 1.8,
    statement="""
        Two confectioners share <<moulds>> moulds. One fills an empty mould, in an exponential time with mean <<fill>>
        minutes, and passes it on. The other turns out the egg and cleans the mould, in an exponential time with mean
        <<empty>> minutes, and passes it back. Each works on one mould at a time, and rests only when she has none.
    """,
    parts=[
        Number(
            "idle",
            "For what fraction of the time is the one who fills idle?",
            points=2,
            slips={
                "That is the second confectioner's idle time. Check which way each rate moves the state.": (
                    lambda pi: pi[-1]
                ),
                "The states are equally likely only if the two work equally fast.": lambda moulds: 1 / (moulds + 1),
            },
            check=lambda moulds, fill, empty: (1 - fill / empty) / (1 - (fill / empty) ** (moulds + 1)),
            plausible=(0.01, 0.5),
            must_be="probability",
        ),
        Number(
            "eggs",
            "How many eggs do they make in the long run?",
            unit="eggs an hour",
            slips={
                "That is the slower worker's top speed. Even she sometimes has no mould.": (
                    lambda fill, empty: 60 / max(fill, empty)
                ),
                "That is the output with a single mould. With more, both can work at once.": (
                    lambda fill, empty: 60 / (fill + empty)
                ),
            },
            check=lambda pi, empty: 60 * (1 - pi[-1]) / empty,
            plausible=(5, 17),
            must_be="non-negative",
            follows="60 * (1 - idle) / fill",
        ),
    ],
    hint="If you know how many moulds the first has, you know how many the second has. That is a birth-death chain.",
    solution=r"""
        Let $n$ be the number of moulds with the first confectioner, from 0 to <<moulds>>. It rises at rate
        $1/<<empty>>$ and falls at rate $1/<<fill>>$, so by the cuts each step up multiplies the probability by
        $<<fill>>/<<empty>> = <<fill / empty>>$. The weights add up to <<1 / idle>>, so $\pi_0 = <<idle>>$.

        Eggs are a flow. She fills $60/<<fill>>$ moulds an hour for a share $<<1 - idle>>$ of the time, which makes
        <<eggs>> an hour.
    """,
)
def chocolate_moulds(moulds: int, fill: float, empty: float) -> Working:
    up = {(n, n + 1): 1 / empty for n in range(moulds)}
    down = {(n + 1, n): 1 / fill for n in range(moulds)}
    pi = qt.CTMC.from_rates(up | down).stationary()
    idle = pi[0]
    eggs = 60 * (1 - idle) / fill
    return locals()


@problem(
    id="05-windfalls",
    title="Windfalls, backwards",
    chapter=5,
    difficulty=3,
    statement=r"""
        Apples fall from a tree as a Poisson process with rate $\lambda$. A pig comes by as an independent Poisson
        process with rate $\mu$, and at once eats all that are on the ground. The state is the number on the ground.
    """,
    parts=[
        Written(
            "proof",
            """
            Show that the chain is not reversible. Describe its backward film, and use Kelly's lemma to find both the
            stationary distribution and the rates of the reversed chain.
            """,
            points=3,
            rubric={
                (
                    "Complete: a one-way jump, the backward film, the geometric law and the reversed rates, with "
                    "Kelly's lemma checked."
                ): 3,
                (
                    "The law and the reversed rates are right, but check the total rate out of state 0 too: "
                    "the lemma needs every state."
                ): 2.5,
                (
                    "You have irreversibility and the geometric law, but not the reversed rates. "
                    "Backwards, $n$ can only go to $n - 1$."
                ): 2,
                (
                    "The chain is indeed not reversible. Now guess the reversed rates from the backward film, "
                    "and match the total rates."
                ): 1,
                (
                    "Begin with the jump from 2 to 0, which has no jump back. "
                    "Then ask how each state can have been entered."
                ): 0,
            },
        ),
    ],
    hint=r"Backwards, there is only one way out of a state $n \ge 1$. What must its rate be?",
    solution=r"""
        The chain can jump from 2 to 0 but not from 0 to 2, so detailed balance fails.

        In the backward film, the pig puts down a heap of apples on bare ground, and they fly up one at a time. A state
        $n \ge 1$ is entered only from $n - 1$, so backwards it can only go to $n - 1$. For the total rates to agree we
        must guess $q^*_{n,n-1} = \lambda + \mu$. The first condition of the lemma then reads
        $\pi_n(\lambda + \mu) = \pi_{n-1}\lambda$, so

        $$\pi_n = (1 - x)x^n, \qquad x = \frac{\lambda}{\lambda + \mu}.$$

        For the pig's jumps, the first condition gives $q^*_{0n} = \pi_n\mu/\pi_0 = \mu x^n$. It remains to check the
        total rate out of 0. Forwards it is $\lambda$, because a pig that finds nothing changes nothing. Backwards it is

        $$\sum_{n \ge 1} \mu x^n = \frac{\mu x}{1 - x} = \lambda.$$

        Both conditions hold, so $\pi$ is stationary and these are the reversed rates.
    """,
)
def windfalls() -> Working:
    return locals()


def _generator(rng: Random, size: int, arrows: list[tuple[int, int]] | None = None) -> tuple[list[list[float]]]:
    """A test case: random rates on these arrows, or on all of them."""
    rows = [[0.0] * size for _ in range(size)]
    for i, j in arrows or [(i, j) for i in range(size) for j in range(size) if i != j]:
        rows[i][j] = rng.randint(1, 20) / 4
        rows[i][i] -= rows[i][j]
    return (rows,)


@problem(
    id="05-rewind",
    title="Rewinding any chain",
    chapter=5,
    statement="""
        `Q` is the generator of an irreducible chain with two or more states, given as a list of rows. Use NumPy, but
        not qteach.
    """,
    parts=[
        Function(
            "rewind",
            "Write a function that returns the generator of the reversed chain.",
            points=3,
            examples=[([[-1, 1], [4, -4]],), ([[-1, 1, 0], [0, -2, 2], [4, 0, -4]],)],
            cases=lambda rng: {
                "two states": _generator(rng, 2),
                "a one-way ring": _generator(rng, 4, [(0, 1), (1, 2), (2, 3), (3, 0)]),
                "a birth-death chain": _generator(rng, 3, [(0, 1), (1, 0), (1, 2), (2, 1)]),
                "five states with every move possible": _generator(rng, 5),
            },
            slips={
                "It only turns the arrows round. It is the flows that keep their values, not the rates.": (
                    lambda Q: np.transpose(Q)
                ),
                "It returns the reversed flows. Divide row $i$ by $\\pi_i$.": (
                    lambda Q: np.transpose(Q) * qt.CTMC(Q).stationary()
                ),
            },
            check=lambda Q: qt.CTMC(Q).reversed().Q,
        ),
    ],
    hint=r"Find $\pi$ first: replace one of the equations $\pi Q = 0$ by the total.",
    solution=r"""
        The equations $\pi Q = 0$ have the transpose of $Q$ as their matrix. Replace the last by $\sum_j \pi_j = 1$, and
        solve. Then $q^*_{ij} = \pi_j q_{ji}/\pi_i$. This is right on the diagonal too, where it gives $q_{ii}$.
    """,
)
def rewinding() -> Working:
    def rewind(Q: list[list[float]]) -> list[list[float]]:
        states = range(len(Q))
        equations = np.array(Q, dtype=float).T
        equations[-1] = 1
        pi = np.linalg.solve(equations, np.eye(len(Q))[-1])
        return [[pi[j] * Q[j][i] / pi[i] for j in states] for i in states]

    return locals()
