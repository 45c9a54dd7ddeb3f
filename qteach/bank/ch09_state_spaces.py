"""Chapter 9: choosing a state space, for systems with a handful of states."""

import numpy as np

import qteach as qt
from qteach.problems import Array, Choice, Number, Working, between, pick, problem


@problem(
    id="09-enough-to-go-on",
    title="Enough to go on?",
    chapter=9,
    difficulty=1,
    statement="""
        In each system, arrivals are Poisson and every step takes an independent exponential time. Choose the *least*
        detailed description that is a Markov chain.
    """,
    parts=[
        Choice(
            "kinds",
            """
            Two identical mechanics repair bicycles and scooters, and turn work away when both are busy. A scooter takes
            longer than a bicycle on average.
            """,
            options={
                "count": "The number of busy mechanics.",
                "each": "The number of bicycles and the number of scooters under repair.",
                "who": "What each mechanic, by name, is working on.",
            },
            slips={
                "count": "One mechanic is busy. At what rate does that repair end?",
                "who": "That works, but the mechanics are identical. Does it matter which has the scooter?",
            },
        ),
        Choice(
            "steps",
            "One cook makes each order in two steps, frying and then wrapping. Orders wait in an unlimited line.",
            options={
                "count": "The number of orders present.",
                "step": "The number present, and which step the cook is on.",
                "clock": "The number present, the step, and how long that step has lasted.",
            },
            slips={
                "count": "An order cannot leave while it is being fried, but can while it is being wrapped.",
                "clock": "Each step is exponential, so its age tells you nothing.",
            },
        ),
        Choice(
            "gap",
            """
            Three children share four different swings. A child stays for a time whose mean depends only on the swing,
            and then moves at once to the free one. Nobody else comes.
            """,
            options={
                "free": "Which swing is free.",
                "where": "Which swing each child is on.",
                "last": "Which swing is free, and which was free before it.",
            },
            slips={
                "where": "That works, with 24 states. But do the rates depend on who is who?",
                "last": "Once you know which swings are in use, does the past change any rate?",
            },
        ),
    ],
    hint="Told only this much, could you give the rate of everything that can happen next?",
    solution=r"""
        The mechanics' rates depend on **how many of each kind** are under repair, but not on who has which.

        The cook's next event is a departure only during wrapping, so the state needs **the count and the step**. An
        exponential step has no use for a clock.

        On the swings, record **the free one**. The gap moves to swing $j$ when the child there gets off, at that
        swing's rate $\mu_j$. With four states, detailed balance reads $\pi_i\mu_j = \pi_j\mu_i$, so each swing is free
        for a share of the time proportional to its rate.
    """,
)
def enough_to_go_on() -> Working:
    kinds, steps, gap = "each", "step", "free"
    return locals()


@problem(
    id="09-hall",
    title="A sports hall in thirds",
    chapter=9,
    given={
        "pairs": between(1, 3, step=0.1),
        "teams": between(0.4, 1.5, step=0.1),
        "short": pick(30, 40, 48, 50),
        "long": pick(60, 75, 80, 100, 120),
    },
    statement="""
        A sports hall has three badminton courts. Badminton pairs come as a Poisson process at <<pairs>> an hour, and
        keep one court for an exponential time with mean <<short>> minutes. Basketball groups come independently at
        <<teams>> an hour, also Poisson, and need the whole hall, for an exponential time with mean <<long>> minutes.
        Nobody waits: those who cannot start at once go away. Take the states in the order 0, 1, 2, 3 pairs playing
        (with no basketball), and then basketball.
    """,
    parts=[
        Array(
            "Q",
            "Write down the 5 by 5 generator, with rates per hour. Row $i$ holds the rates out of state $i$.",
            points=2,
            slips={
                "The rates are right, but the diagonal must make each row sum to 0.": lambda Q: Q - np.diag(np.diag(Q)),
                "With $n$ pairs playing, $n$ clocks are running, so one of them ends $n$ times as fast.": (
                    lambda rates, mu: qt.CTMC.from_rates(rates | {(2, 1): mu, (3, 2): mu}).Q
                ),
            },
            check=lambda pairs, teams, mu, nu: [
                [-pairs - teams, pairs, 0, 0, teams],
                [mu, -mu - pairs, pairs, 0, 0],
                [0, 2 * mu, -2 * mu - pairs, pairs, 0],
                [0, 0, 3 * mu, -3 * mu, 0],
                [nu, 0, 0, 0, -nu],
            ],
            plausible=(-8, 6),
            unit="per hour",
            must_be="generator",
        ),
        Number(
            "share",
            "What fraction of the games that are played are basketball?",
            points=2,
            slips={
                "That is the share of *time* given to basketball. Compare the rates at which games start.": (
                    lambda pi: pi[4]
                ),
                "That is basketball's share of the requests. More of those are refused.": (
                    lambda pairs, teams: teams / (pairs + teams)
                ),
            },
            # Games end as often as they start, and the states have Poisson weights.
            check=lambda pairs, teams, mu: (
                teams / (teams + mu * sum(n * (pairs / mu) ** n / f for n, f in ((1, 1), (2, 2), (3, 6))))
            ),
            plausible=(0.01, 0.55),
            must_be="probability",
            follows="1 / (1 + pairs * sum(stationary(Q)[:3]) / (teams * stationary(Q)[0]))",
        ),
    ],
    hint="Basketball can start from only one state. For the share, add up the flows on the arrows that start a game.",
    solution=r"""
        Per hour, a badminton game ends at rate $\mu = <<mu>>$ and a basketball game at rate $<<nu>>$. Pairs can start
        in states 0, 1 and 2, and basketball only in state 0:

        $$Q = <<Q>>.$$

        The states lie in a row, with basketball on the far side of 0, so each pair of arrows balances. That gives

        $$\pi = <<pi>>.$$

        Basketball games start at the rate $<<teams>>\,\pi_0 = <<basketball>>$ an hour, and badminton games at
        $<<pairs>>(\pi_0 + \pi_1 + \pi_2) = <<badminton>>$. Basketball's share of the total is <<share>>.
    """,
)
def hall(pairs: float, teams: float, short: int, long: int) -> Working:
    mu, nu = 60 / short, 60 / long
    rates = {(n, n + 1): pairs for n in range(3)} | {(n, n - 1): n * mu for n in (1, 2, 3)}
    rates |= {(0, 4): teams, (4, 0): nu}  # state 4 is basketball
    chain = qt.CTMC.from_rates(rates)
    Q = chain.Q
    pi = chain.stationary()
    basketball, badminton = teams * pi[0], pairs * pi[:3].sum()
    share = basketball / (basketball + badminton)
    return locals()


@problem(
    id="09-walk-in",
    title="The nurse and the doctor",
    chapter=9,
    given={
        "minor": between(2, 6, step=0.5),
        "serious": between(1, 3, step=0.5),
        "nurse": pick(15, 20, 24, 30),
        "doctor": pick(6, 10, 12),
    },
    statement="""
        A first-aid tent has a nurse, a doctor and nowhere to wait. Minor and serious cases come as independent Poisson
        processes, at <<minor>> and <<serious>> an hour. A minor case goes to the nurse if she is free, and otherwise to
        the doctor if he is. A serious case can be seen only by the doctor. Anyone who cannot be seen at once is sent to
        hospital, and nobody changes hands. Treatment is exponential, with mean <<nurse>> minutes for the nurse and
        <<doctor>> minutes for the doctor, whatever the case.
    """,
    parts=[
        Number(
            "sent",
            "What fraction of serious cases are sent to hospital?",
            points=2,
            slips={
                "That is for minor cases. A serious one is also sent away when only the doctor is busy.": (
                    lambda both: both
                ),
                "That leaves out the minor cases that take up the doctor's time.": (
                    lambda serious, nu: serious / (serious + nu)
                ),
            },
            check=lambda minor, serious, mu, nu: 1 - _doctor_free(minor, serious, mu, nu),
            plausible=(0.1, 0.65),
            must_be="probability",
        ),
        Number(
            "share",
            "What fraction of the doctor's patients are minor cases?",
            points=2,
            slips={
                "That is their share of all arrivals. They reach the doctor only when the nurse is busy.": (
                    lambda minor, serious: minor / (minor + serious)
                ),
                "That is the fraction of minor cases that the doctor sees.": lambda only_nurse: only_nurse,
            },
            check=lambda minor, serious, mu, nu: 1 - serious / nu / (1 / _doctor_free(minor, serious, mu, nu) - 1),
            plausible=(0.1, 0.85),
            must_be="probability",
            follows=[
                "minor * only_nurse / (minor * only_nurse + serious * (1 - sent))",
                "1 - serious * (1 - sent) / (nu * sent)",
            ],
        ),
    ],
    hint="Four states will do, since the doctor's rate is the same for both kinds. Which arrows give him a patient?",
    solution=r"""
        Record who is busy: nobody (0), the nurse (N), the doctor (D) or both (B). Per hour, the nurse finishes at rate
        <<mu>> and the doctor at rate <<nu>>. From N, *either* kind of arrival goes to the doctor. The balance equations
        for 0, N and D are

        $$\begin{aligned}
        <<minor + serious>>\pi_0 &= <<mu>>\pi_N + <<nu>>\pi_D, \\
        <<minor + serious + mu>>\pi_N &= <<minor>>\pi_0 + <<nu>>\pi_B, \\
        <<minor + nu>>\pi_D &= <<serious>>\pi_0 + <<mu>>\pi_B.
        \end{aligned}$$

        With a total of 1, they give

        $$\pi = <<[empty, only_nurse, only_doctor, both]>>.$$

        A serious case is sent away
        with probability $\pi_D + \pi_B = <<sent>>$.

        The doctor takes minor cases at the rate $<<minor>>\,\pi_N = <<minor * only_nurse>>$ and serious ones at
        $<<serious>>(\pi_0 + \pi_N) = <<serious * (1 - sent)>>$, so the minor share is <<share>>.
    """,
)
def walk_in(minor: float, serious: float, nurse: int, doctor: int) -> Working:
    mu, nu = 60 / nurse, 60 / doctor
    arrivals = {("0", "N"): minor, ("0", "D"): serious, ("N", "B"): minor + serious, ("D", "B"): minor}
    departures = {("N", "0"): mu, ("D", "0"): nu, ("B", "D"): mu, ("B", "N"): nu}
    empty, only_nurse, only_doctor, both = qt.CTMC.from_rates(arrivals | departures).stationary()
    sent = only_doctor + both
    share = minor * only_nurse / (minor * only_nurse + serious * (1 - sent))
    return locals()


def _doctor_free(minor: float, serious: float, mu: float, nu: float) -> float:
    """The nurse alone is a two-state chain, which leaves two equations for the states with the doctor free."""
    nurse_busy = minor / (minor + mu)
    left = [[minor + serious + nu, -mu], [-minor, minor + serious + mu + nu]]
    return float(np.linalg.solve(left, [nu * (1 - nurse_busy), nu * nurse_busy]).sum())


@problem(
    id="09-rickshaw",
    title="A rickshaw in the rain",
    chapter=9,
    given={
        "dry_rate": between(1, 2.5, step=0.5),
        "wet_rate": between(6, 12),
        "dry_hours": between(3, 6),
        "wet_hours": pick(0.5, 1, 1.25, 2),
        "minutes": pick(12, 15, 20, 30),
    },
    statement="""
        A rickshaw works from a railway station. Dry spells and showers alternate, and last exponential times with means
        <<dry_hours>> and <<wet_hours>> hours. Passengers come as a Poisson process, at <<dry_rate>> an hour when it is
        dry and <<wet_rate>> an hour in a shower. One who finds the rickshaw away takes the bus. A trip, with the
        return, is exponential with mean <<minutes>> minutes in any weather.
    """,
    parts=[
        Number(
            "away",
            "What fraction of the time is the rickshaw away?",
            points=2,
            slips={
                "That uses the average arrival rate throughout. The state needs the weather too.": (
                    lambda offered, mu: offered / (offered + mu)
                ),
            },
            check=lambda dry_rate, wet_rate, dry_hours, wet_hours, mu: _rickshaw_away(
                [dry_rate, wet_rate], [dry_hours, wet_hours], mu
            ),
            plausible=(0.15, 0.7),
            must_be="probability",
        ),
        Number(
            "lost",
            "What fraction of passengers take the bus?",
            points=2,
            slips={
                "That is the share of time. These arrivals are not one Poisson stream: they crowd into showers.": (
                    lambda away: away
                ),
                "That is the fraction who ride.": lambda lost: 1 - lost,
            },
            check=lambda away, mu, offered: 1 - mu * away / offered,
            plausible=(0.2, 0.8),
            must_be="probability",
            follows="1 - mu * away / offered",
        ),
    ],
    hint="Record the weather and whether the rickshaw is there. The weather can change during a trip.",
    solution=r"""
        Take the states (dry, there), (dry, away), (wet, there), (wet, away). Arrivals and returns change the second
        part, and the weather changes the first. Per hour,

        $$Q = <<chain.Q>>,$$

        and balance gives

        $$\pi = <<pi>>.$$

        The rickshaw is away a fraction <<away>> of the time.

        Passengers come at an average rate of <<offered>> an hour. They are lost at the rate
        $<<dry_rate>> \times <<pi[1]>> + <<wet_rate>> \times <<pi[3]>>$, which is a fraction <<lost>> of them. That is
        more than the share of time, because they crowd into the times when the rickshaw is likeliest to be away.
    """,
)
def rickshaw(dry_rate: float, wet_rate: int, dry_hours: int, wet_hours: float, minutes: int) -> Working:
    mu = 60 / minutes
    # States 0 and 1 are dry, and 2 and 3 are wet. In the odd ones the rickshaw is away.
    trips = {(0, 1): dry_rate, (1, 0): mu, (2, 3): wet_rate, (3, 2): mu}
    weather = {(0, 2): 1 / dry_hours, (1, 3): 1 / dry_hours, (2, 0): 1 / wet_hours, (3, 1): 1 / wet_hours}
    chain = qt.CTMC.from_rates(trips | weather)
    pi = chain.stationary()
    away = pi[1] + pi[3]
    offered = (dry_rate * dry_hours + wet_rate * wet_hours) / (dry_hours + wet_hours)
    lost = (dry_rate * pi[1] + wet_rate * pi[3]) / offered
    return locals()


def _rickshaw_away(rates: list[float], spells: list[float], mu: float) -> float:
    """The weather's own law is known, which leaves two equations for the states with the rickshaw away."""
    dry, wet = spells
    left = [[rates[0] + mu + 1 / dry, -1 / wet], [-1 / dry, rates[1] + mu + 1 / wet]]
    return float(np.linalg.solve(left, np.multiply(rates, spells) / (dry + wet)).sum())


@problem(
    id="09-crashes",
    title="A converter that crashes",
    chapter=9,
    given={
        "arrivals": between(6, 15),
        "minutes": pick(3, 4, 5, 6),
        "crash": pick(15, 20, 30, 40),
        "restart": pick(5, 10, 12, 15),
    },
    statement="""
        A video converter works on one file at a time and can hold one more. Files come as a Poisson process at
        <<arrivals>> an hour, and a conversion is exponential with mean <<minutes>> minutes. While converting, and only
        then, the program crashes as a Poisson process, on average once in <<crash>> minutes. A crash destroys every
        file present. Restarting takes an exponential time with mean <<restart>> minutes. Files that come during a
        restart, or find two there, are refused.
    """,
    parts=[
        Number(
            "refused",
            "What fraction of files are refused?",
            points=2,
            slips={
                "Files are also refused during a restart.": lambda two: two,
                "Files are also refused when two are there.": lambda down: down,
            },
            check=lambda arrivals, mu, theta, restart: _refused(arrivals, mu, theta, restart / 60),
            plausible=(0.07, 0.65),
            must_be="probability",
        ),
        Number(
            "done",
            "What fraction of the *accepted* files are converted?",
            points=2,
            slips={
                "That is for a file whose conversion has begun. One that waits can be destroyed before that.": (
                    lambda mu, theta: mu / (mu + theta)
                ),
                "That is the fraction of all files, the refused ones included.": (
                    lambda done, refused: done * (1 - refused)
                ),
            },
            # Follow one file: it must win one race against a crash, or two if it finds another there.
            check=lambda empty, one, mu, theta: (
                (empty * mu / (mu + theta) + one * (mu / (mu + theta)) ** 2) / (empty + one)
            ),
            plausible=(0.55, 0.95),
            must_be="probability",
            follows="mu * (one + two) / (arrivals * (1 - refused))",
        ),
        Number(
            "W",
            "What is the mean time from a file's acceptance until it is converted or destroyed?",
            unit="minutes",
            slips={"That divides by the rate of all files. Use the accepted.": lambda W, refused: W * (1 - refused)},
            # While a file is present it is destroyed at rate theta.
            check=lambda done, crash: (1 - done) * crash,
            plausible=(2, 9),
            must_be="non-negative",
            follows="60 * (one + 2 * two) / (arrivals * (1 - refused))",
        ),
    ],
    hint="Use the states 0, 1, 2 and restarting. Start from a weight of 1 for state 2.",
    solution=r"""
        Per hour, conversions end at rate $\mu = <<mu>>$, crashes come at rate $\theta = <<theta>>$ and restarts end at
        rate $\nu = <<60 / restart>>$. With R for restarting, the balance equations of 2, R and 0 are

        $$\begin{aligned}
        (\mu + \theta)\pi_2 &= \lambda\pi_1, \\
        \nu\pi_R &= \theta(\pi_1 + \pi_2), \\
        \lambda\pi_0 &= \mu\pi_1 + \nu\pi_R.
        \end{aligned}$$

        In the order 0, 1, 2, R they give

        $$\pi = <<[empty, one, two, down]>>.$$

        The fraction refused is
        $\pi_2 + \pi_R = <<refused>>$, so <<accepted>> files an hour are accepted. Conversions end at the rate
        $\mu(\pi_1 + \pi_2) = <<mu * (one + two)>>$, a fraction <<done>> of that. Little's law does not care how a file
        leaves: $W = 60(\pi_1 + 2\pi_2)/<<accepted>> = <<W>>$ minutes.
    """,
)
def crashes(arrivals: int, minutes: int, crash: int, restart: int) -> Working:
    mu, theta = 60 / minutes, 60 / crash
    # State 3 is restarting.
    rates = {(0, 1): arrivals, (1, 2): arrivals, (1, 0): mu, (2, 1): mu, (1, 3): theta, (2, 3): theta}
    empty, one, two, down = qt.CTMC.from_rates({**rates, (3, 0): 60 / restart}).stationary()
    refused = two + down
    accepted = arrivals * (1 - refused)
    done = mu * (one + two) / accepted
    W = 60 * (one + 2 * two) / accepted
    return locals()


def _refused(lam: float, mu: float, theta: float, restart: float) -> float:
    """By hand, from a weight of 1 for the state with two files."""
    one = (mu + theta) / lam
    crashing = theta * (one + 1)
    empty, down = (mu * one + crashing) / lam, crashing * restart
    return (1 + down) / (empty + one + 1 + down)


@problem(
    id="09-grooming",
    title="Bath, then clippers",
    chapter=9,
    difficulty=3,
    given={
        "arrivals": between(1.5, 4, step=0.5),
        "bath": pick(10, 12, 15, 20),
        "clip": pick(24, 30, 40),
        "percent": between(40, 80, step=10),
    },
    statement="""
        A dog parlour has one bath and one clipping table, each with its own attendant. Dogs come as a Poisson process
        at <<arrivals>> an hour, and are taken in only if the bath is empty. Every dog is bathed, in an exponential time
        with mean <<bath>> minutes. Each then needs clipping with probability <<percent>>%, and otherwise goes home.
        Clipping is exponential with mean <<clip>> minutes. A dog that needs the table while it is in use waits in the
        bath.
    """,
    parts=[
        Number(
            "taken",
            "What fraction of dogs are taken in?",
            points=2,
            slips={
                "That ignores the time for which a clean dog keeps the bath occupied.": (
                    lambda arrivals, mu: mu / (arrivals + mu)
                ),
                "A dog is also taken in when only the table is in use.": lambda pi: pi["00"],
            },
            check=lambda arrivals, mu, nu, p: _parlour(arrivals, mu, nu, p)[0],
            plausible=(0.2, 0.8),
            must_be="probability",
        ),
        Number(
            "blocked",
            "Of the dogs that are clipped, what fraction first have to wait in the bath?",
            points=2,
            slips={
                "That is the share of *time* with a dog waiting. Compare two rates.": lambda pi: pi["b1"],
                "That is a fraction of all the dogs taken in, clipped or not.": lambda blocked, p: blocked * p,
            },
            check=lambda arrivals, mu, nu, p: _parlour(arrivals, mu, nu, p)[1],
            plausible=(0.08, 0.65),
            must_be="probability",
            follows="nu * pi['b1'] / (p * arrivals * taken)",
        ),
    ],
    hint="The coffee bar's five states will do. The end of a bath now splits into two arrows.",
    solution=r"""
        Let the bath be empty (0), in use (1) or blocked (b), and the table empty or in use. Per hour, a bath ends at
        rate $<<p * mu>>$ with a dog that needs clipping, and at rate $<<(1 - p) * mu>>$ with one that goes home. In the
        order 00, 10, 01, 11, b1,

        $$Q = <<chain.Q>>,$$

        and balance gives

        $$\pi = <<list(pi.values())>>.$$

        Dogs are taken in with probability
        $\pi_{00} + \pi_{01} = <<taken>>$.

        Dogs that need clipping finish their baths at the same rate in states 10 and 11, and must wait only in the
        second. So the fraction who wait is $\pi_{11}/(\pi_{10} + \pi_{11}) = <<blocked>>$.
    """,
)
def grooming(arrivals: float, bath: int, clip: int, percent: int) -> Working:
    mu, nu, p = 60 / bath, 60 / clip, percent / 100
    rates = {("00", "10"): arrivals, ("01", "11"): arrivals}
    rates |= {("10", "01"): p * mu, ("11", "b1"): p * mu, ("10", "00"): (1 - p) * mu, ("11", "01"): (1 - p) * mu}
    rates |= {("01", "00"): nu, ("11", "10"): nu, ("b1", "01"): nu}
    chain = qt.CTMC.from_rates(rates)
    pi = dict(zip(chain.states, chain.stationary(), strict=True))
    taken = pi["00"] + pi["01"]
    blocked = pi["11"] / (pi["10"] + pi["11"])
    return locals()


def _parlour(lam: float, mu: float, nu: float, p: float) -> tuple[float, float]:
    """The shares taken in and blocked, by following one dog after another instead of following time."""
    # The table's service must outlast the wait for the next dog and then its bath.
    outlasts = lam / (lam + nu) * mu / (mu + nu)
    blocked = p * outlasts / (1 - (1 - p) * outlasts)
    return (1 / lam) / (1 / lam + 1 / mu + p * blocked / nu), blocked
