"""Chapter 19: two-moment decomposition."""

from collections.abc import Sequence

import numpy as np

import qteach as qt
from qteach.networks.result import NetworkResult
from qteach.problems import Choice, Function, Number, Working, Written, between, pick, problem


def _line(rate: float, scv: float, means: Sequence[float], scvs: Sequence[float]) -> NetworkResult:
    stations = [qt.Station(qt.fit_two_moments(mean=m, scv=c)) for m, c in zip(means, scvs, strict=True)]
    return qt.OpenNetwork.tandem(stations, qt.fit_two_moments(mean=1 / rate, scv=scv)).solve(method="decomposition")


def _kingman(rho: float, mean: float, arrival_scv: float, service_scv: float) -> float:
    return (arrival_scv + service_scv) / 2 * rho / (1 - rho) * mean


@problem(
    id="19-baggage",
    title="Belts in the baggage hall",
    chapter=19,
    difficulty=1,
    given={
        "belt": between(8, 20),
        "steady": between(0.1, 0.6, step=0.1),
        "percent": between(20, 40, step=5),
        "transfers": between(1, 4, step=0.5),
        "bursty": between(2, 6, step=0.5),
    },
    statement="""
        An airport's main belt carries <<belt>> bags a minute, as a renewal stream with SCV <<steady>>. Each bag is
        diverted to a scanner with probability <<percent>>%, independently of the others. The scanner also receives an
        independent stream of transfer bags, at <<transfers>> a minute and with SCV <<bursty>>.
    """,
    parts=[
        Number(
            "diverted",
            "What is the SCV of the stream diverted from the main belt?",
            slips={
                "That would be right for bags diverted in strict rotation. Tossing a coin adds $1 - p$.": (
                    lambda p, steady: p * steady
                ),
                "That is the stream that stays on the belt.": lambda p, steady: (1 - p) * steady + p,
            },
            # The second moment of a sum of n gaps of mean 1 is n c² + n².
            check=lambda p, steady: p**2 * sum(p * (1 - p) ** (n - 1) * (n * steady + n**2) for n in range(1, 300)) - 1,
            plausible=(0.6, 0.95),
            must_be="non-negative",
        ),
        Number(
            "merged",
            "By the merging rule, what is the SCV of all the arrivals at the scanner?",
            slips={
                "That is the plain average. Weight each stream by its rate.": lambda diverted, bursty: (
                    (diverted + bursty) / 2
                ),
                "That weights the diverted bags by the whole belt's rate. Only some of them come this way.": (
                    lambda belt, diverted, transfers, bursty: (
                        (belt * diverted + transfers * bursty) / (belt + transfers)
                    )
                ),
            },
            # The variance per minute of a thinned count, plus that of the transfers.
            check=lambda belt, p, steady, transfers, bursty: (
                (p**2 * belt * steady + p * (1 - p) * belt + transfers * bursty) / (p * belt + transfers)
            ),
            plausible=(0.75, 4.7),
            must_be="non-negative",
            follows="(rate * diverted + transfers * bursty) / (rate + transfers)",
        ),
    ],
    hint="Split first, and find the rate of the diverted stream as well as its SCV.",
    solution=r"""
        The diverted stream has the rate $<<p>> \times <<belt>> = <<rate>>$ and the SCV
        $<<p>> \times <<steady>> + <<1 - p>> = <<diverted>>$. Little of the belt's regularity is left. Merging gives

        $$c^2 = \frac{<<rate>> \times <<diverted>> + <<transfers>> \times <<bursty>>}{<<rate + transfers>>} =
        <<merged>>.$$
    """,
)
def baggage(belt: int, steady: float, percent: int, transfers: float, bursty: float) -> Working:
    p = percent / 100
    rate = p * belt
    diverted = p * steady + 1 - p
    merged = (rate * diverted + transfers * bursty) / (rate + transfers)
    return locals()


@problem(
    id="19-bindery",
    title="Whose fault is the queue?",
    chapter=19,
    given={
        "gap": between(10, 20),
        "fold": between(7, 17),
        "glue": between(7, 17),
        "jams": between(2, 5, step=0.5),
        "mended": pick(0.25, 0.5, 0.75),
    },
    where=lambda gap, fold, glue: fold != glue and all(0.65 <= mean / gap <= 0.9 for mean in (fold, glue)),
    statement="""
        A bindery releases one order exactly every <<gap>> minutes to a folding machine, which passes it on to a gluing
        machine. Folding takes <<fold>> minutes on average, but the machine jams, and its times have SCV <<jams>>.
        Gluing takes exactly <<glue>> minutes. Use the two-moment decomposition.
    """,
    parts=[
        Number(
            "wait",
            "Estimate the mean wait in the queue for the gluing machine.",
            unit="minutes",
            points=2,
            slips={
                "That passes on the folder's service SCV in full. Its weight is $\\rho^2$.": (
                    lambda gap, glue, jams: _kingman(glue / gap, glue, jams, 0)
                ),
                "The weight in the departure rule is $\\rho^2$, not $\\rho$.": lambda wait, gap, fold: (
                    wait * gap / fold
                ),
                "That is the wait for the folder.": lambda r: r.stations[0].Wq,
            },
            check=lambda gap, fold, glue, jams: _kingman(glue / gap, glue, (fold / gap) ** 2 * jams, 0),
            plausible=(2, 300),
            must_be="non-negative",
        ),
        Number(
            "saved",
            "An overhaul cuts the folder's SCV to <<mended>>, at the same mean. How far does the mean flow time fall?",
            unit="minutes",
            points=2,
            slips={
                "That is the saving at the folder alone. The gluing queue shrinks too.": (
                    lambda r, after: r.stations[0].Wq - after.stations[0].Wq
                ),
                "That is the new flow time. The question asks for the fall.": lambda after: after.W,
            },
            check=lambda gap, fold, glue, jams, mended: (
                (jams - mended) / 2 * (fold**2 / (gap - fold) + (fold / gap) ** 2 * glue**2 / (gap - glue))
            ),
            plausible=(10, 650),
            must_be="non-negative",
            follows=["r.stations[0].Wq + wait - after.Wq", "(r.stations[0].Wq + wait) * (1 - mended / jams)"],
        ),
    ],
    hint="The releases have SCV 0. The gluing machine's arrivals are the folder's departures.",
    solution=r"""
        The loads are $\rho_1 = <<fold / gap>>$ and $\rho_2 = <<glue / gap>>$. The folder's departures have the SCV
        $\rho_1^2 \times <<jams>> + (1 - \rho_1^2) \times 0 = <<r.stations[0].departure_scv>>$. So the wait for gluing
        is about

        $$\frac{<<r.stations[0].departure_scv>> + 0}{2} \cdot \frac{\rho_2}{1 - \rho_2} \cdot <<glue>> = <<wait>>$$

        minutes, although neither the releases nor the gluing vary at all. The wait for folding is <<r.stations[0].Wq>>.

        After the overhaul the waits are <<after.stations[0].Wq>> for folding and <<after.stations[1].Wq>> for gluing, a
        saving of <<saved>> minutes in all.
    """,
)
def bindery(gap: int, fold: int, glue: int, jams: float, mended: float) -> Working:
    def estimate(scv: float) -> qt.Result:
        machines = [qt.Station(qt.Gamma(mean=fold, scv=scv)), qt.Station(qt.Deterministic(glue))]
        return qt.OpenNetwork.tandem(machines, qt.Deterministic(gap)).solve(method="decomposition")

    r, after = estimate(jams), estimate(mended)
    wait = r.stations[1].Wq
    saved = r.W - after.W
    return locals()


def _loop_scv(p: float, rho1: float, rho2: float, spray: float, oven: float) -> float:
    """Send an SCV round the loop until it stops changing."""
    arriving = 1.0
    for _ in range(60):
        sprayed = rho1**2 * spray + (1 - rho1**2) * arriving
        baked = rho2**2 * oven + (1 - rho2**2) * sprayed
        arriving = (1 - p) + p * (p * baked + 1 - p)
    return arriving


def _loop_time(p: float, rho1: float, rho2: float, means: Sequence[float], scv: float, arriving: float) -> float:
    sprayed = rho1**2 * scv + (1 - rho1**2) * arriving
    return (_kingman(rho1, means[0], arriving, scv) + _kingman(rho2, means[1], sprayed, 0) + sum(means)) / (1 - p)


@problem(
    id="19-enamel",
    title="Another coat of enamel",
    chapter=19,
    difficulty=3,
    given={
        "signs": between(2, 5, step=0.5),
        "again": between(35, 55, step=5),
        "spray": between(4, 12),
        "scv": between(0.2, 0.6, step=0.1),
        "bake": between(4, 14),
    },
    where=lambda signs, again, spray, bake: all(0.55 <= signs * m / 0.6 / (100 - again) <= 0.88 for m in (spray, bake)),
    statement="""
        Street signs reach an enamelling shop as a Poisson process at <<signs>> an hour. Each is sprayed in one booth,
        in a time with mean <<spray>> minutes and SCV <<scv>>, and is then baked alone in one oven for exactly <<bake>>
        minutes. After every baking, with probability <<again>>%, the sign rejoins the booth's queue for another coat.
        Otherwise it leaves. Use the two-moment decomposition.
    """,
    parts=[
        Number(
            "arriving",
            "Estimate the SCV of all the arrivals at the booth.",
            points=2,
            slips={
                "That is the stream from outside alone. Merge it with the signs that come back.": lambda: 1,
                "That is the returning stream alone. Merge it with the signs from outside.": (
                    lambda p, r: p * r.stations[1].departure_scv + 1 - p
                ),
                "That merges the oven's departures as they are. Apply the splitting rule to them first.": (
                    lambda p, rho1, rho2, scv: (
                        (1 - p + p * (1 - rho2**2) * rho1**2 * scv) / (1 - p * (1 - rho2**2) * (1 - rho1**2))
                    )
                ),
            },
            check=lambda p, rho1, rho2, scv: _loop_scv(p, rho1, rho2, scv, 0),
            plausible=(0.7, 0.97),
            must_be="non-negative",
        ),
        Number(
            "W",
            "Estimate the mean time from a sign's first arrival until it leaves.",
            unit="minutes",
            points=2,
            slips={
                "That is the time for one coat. Multiply by the mean number of coats.": lambda W, p: W * (1 - p),
                "That is the time in queues. Add the spraying and baking.": lambda r: r.Wq,
                "That is Jackson's answer, which takes every SCV to be 1.": (
                    lambda p, rho1, rho2, spray, bake: (spray / (1 - rho1) + bake / (1 - rho2)) / (1 - p)
                ),
            },
            check=lambda p, rho1, rho2, spray, bake, scv: _loop_time(
                p, rho1, rho2, (spray, bake), scv, _loop_scv(p, rho1, rho2, scv, 0)
            ),
            plausible=(15, 250),
            must_be="non-negative",
            follows=(
                "(spray + (arriving + scv) / 2 * rho1 / (1 - rho1) * spray + bake + (rho1**2 * scv "
                "+ (1 - rho1**2) * arriving) / 2 * rho2 / (1 - rho2) * bake) / (1 - p)"
            ),
        ),
    ],
    hint="Call the unknown SCV $x$, and follow it round the loop: queue, queue, split, merge. You come back to $x$.",
    solution=r"""
        Both stations have the rate $<<signs>>/<<1 - p>> = <<signs / (1 - p)>>$ an hour, so $\rho_1 = <<rho1>>$ and
        $\rho_2 = <<rho2>>$. A share <<p>> of the booth's arrivals are returns. Round the loop,

        $$\begin{aligned} c_{d1}^2 &= <<rho1**2>> \times <<scv>> + <<1 - rho1**2>>\,x, \\
        c_{d2}^2 &= <<1 - rho2**2>>\,c_{d1}^2, \\
        x &= <<1 - p>> \times 1 + <<p>>\,(<<p>>\,c_{d2}^2 + <<1 - p>>). \end{aligned}$$

        The solution is $x = <<arriving>>$, and the oven's arrivals have $c_{d1}^2 = <<r.stations[0].departure_scv>>$.
        Kingman's formula gives waits of <<r.stations[0].Wq>> and <<r.stations[1].Wq>> minutes a visit. With the two
        services, a coat takes <<W * (1 - p)>> minutes, and a sign needs <<1 / (1 - p)>> coats on average. So $W$ is
        about <<W>> minutes.
    """,
)
def enamel(signs: float, again: int, spray: int, scv: float, bake: int) -> Working:
    p = again / 100
    stations = [qt.Station(qt.Gamma(mean=spray, scv=scv)), qt.Station(qt.Deterministic(bake))]
    shop = qt.OpenNetwork(stations, np.array([[0, 1], [p, 0]]), [signs / 60, 0])
    rho1, rho2 = shop.loads()
    r = shop.solve(method="decomposition")
    arriving = r.stations[0].arrival_scv
    W = r.W
    return locals()


@problem(
    id="19-assembly",
    title="Building bicycles",
    chapter=19,
    given={
        "workers": between(3, 8),
        "percent": between(90, 97),
        "scv": pick(0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 1.2, 1.5),
    },
    statement=r"""
        Orders for bicycles come as a Poisson process. Building one takes <<workers>> tasks, whose times are
        independent, with equal means and SCV <<scv>>. There are <<workers>> mechanics, who will each be busy
        <<percent>>% of the time. Use the heavy-traffic estimate $(c_a^2 + c_s^2)/(2(1 - \rho))$ for the number at a
        station, and take a station's departures to have the SCV of its service times.
    """,
    parts=[
        Number(
            "line",
            "Estimate the mean number of orders in the shop if the mechanics form a flow line, with one task each.",
            unit="orders",
            slips={
                "That gives every station Poisson arrivals. Only the first has them.": (
                    lambda workers, scv, spare: workers * (1 + scv) / (2 * spare)
                ),
            },
            check=lambda workers, scv, spare: sum(
                (arriving + scv) / (2 * spare) for arriving in [1] + [scv] * (workers - 1)
            ),
            plausible=(7, 400),
            must_be="non-negative",
        ),
        Number(
            "random",
            "Estimate it if each order goes to a mechanic chosen at random, who builds the whole bicycle.",
            unit="orders",
            slips={
                "A whole bicycle is a sum of independent tasks, so its SCV is smaller than one task's.": (
                    lambda workers, scv, spare: workers * (1 + scv) / (2 * spare)
                ),
                "That is one mechanic's share. Add up over all of them.": lambda random, workers: random / workers,
            },
            check=lambda workers, scv, spare: (
                workers * qt.MG1(1 - spare, qt.Gamma(mean=1, scv=scv / workers)).solve().Lq / (1 - spare) ** 2
            ),
            plausible=(15, 170),
            must_be="non-negative",
        ),
        Number(
            "cyclic",
            "Estimate it if the orders are dealt to the mechanics in turn instead.",
            unit="orders",
            slips={
                "That takes each mechanic's arrivals to be perfectly regular. A gap is a sum of exponential gaps.": (
                    lambda scv, spare: scv / (2 * spare)
                ),
                "That is one mechanic's share. Add up over all of them.": lambda cyclic, workers: cyclic / workers,
            },
            check=lambda workers, scv, spare: workers * (qt.Erlang(workers, mean=1).scv + scv / workers) / (2 * spare),
            plausible=(5, 45),
            must_be="non-negative",
        ),
    ],
    hint="For each design, write down the arrival SCV and the service SCV at every station.",
    solution=r"""
        Every station has $2(1 - \rho) = <<2 * spare>>$, so we add up the SCVs and divide by that.

        In the line, the first station has $1 + <<scv>>$ and each other has $<<scv>> + <<scv>>$. That makes
        <<line * 2 * spare>>, or <<line>> orders.

        A whole bicycle has the SCV $<<scv>>/<<workers>> = <<scv / workers>>$. Random splitting leaves the arrivals
        Poisson, so the total is $<<workers>> + <<scv>>$, or <<random>> orders. Dealing in turn cuts each arrival SCV to
        $1/<<workers>>$, so the total is $1 + <<scv>>$, or <<cyclic>> orders.
    """,
)
def assembly(workers: int, percent: int, scv: float) -> Working:
    spare = 1 - percent / 100
    line = (1 + (2 * workers - 1) * scv) / (2 * spare)
    random = (workers + scv) / (2 * spare)
    cyclic = (1 + scv) / (2 * spare)
    return locals()


@problem(
    id="19-trust",
    title="Too high or too low?",
    chapter=19,
    difficulty=1,
    given={"hops": between(12, 16), "light": between(55, 62), "heavy": between(96, 98), "scv": between(5, 10)},
    statement="""
        Packets cross <<hops>> routers that are each <<light>>% busy, and then a gateway that is <<heavy>>% busy. All
        service times are independent and exponential. Decomposition finds that the gateway's arrivals have an SCV near
        1, whatever the source is like, and estimates its mean wait accordingly.
    """,
    parts=[
        Choice(
            "bursty",
            "The source is a renewal process with SCV <<scv>>. What do you expect of the estimate?",
            options={"low": "It is much too low.", "right": "It is about right.", "high": "It is much too high."},
            slips={
                "right": "The routers smooth single gaps. Can they change how many packets come in a long period?",
                "high": "A busy gateway responds to long counts. Are those more or less variable than Poisson?",
            },
        ),
        Choice(
            "regular",
            "The source sends packets at exactly equal intervals. What do you expect now?",
            options={"low": "It is much too low.", "right": "It is about right.", "high": "It is much too high."},
            slips={
                "right": "The routers jumble single gaps. Can they change how many packets come in a long period?",
                "low": "A busy gateway responds to long counts. Are those more or less variable than Poisson?",
            },
        ),
    ],
    hint="Over a long period, what comes out of a stable queue is what went in.",
    solution=r"""
        The gateway's busy periods are long, so it responds to the variability of long counts, which the routers cannot
        change. As its load nears 1 the right $c_a^2$ in Kingman's formula is therefore the source's, and not 1.

        With the bursty source the factor $(c_a^2 + c_s^2)/2$ approaches <<(scv + 1) / 2>>, so the estimate is **much
        too low**. With the regular source it approaches 1/2, so the estimate is **much too high**, by up to a factor
        of 2.
    """,
)
def trust(hops: int, light: int, heavy: int, scv: int) -> Working:
    bursty = "low"
    regular = "high"
    return locals()


@problem(
    id="19-retries",
    title="A loop that fools the method",
    chapter=19,
    difficulty=3,
    given={
        "arrivals": between(4, 14, step=0.5),
        "minutes": between(1.5, 4, step=0.25),
        "again": between(40, 70, step=5),
    },
    where=lambda arrivals, minutes, again: 0.7 <= arrivals * minutes / 0.6 / (100 - again) <= 0.92,
    statement="""
        Planks reach one sanding machine as a Poisson process at <<arrivals>> an hour. A pass takes exactly
        <<minutes>> minutes. After any pass, with probability <<again>>%, the plank goes straight to the back of the
        queue for another.
    """,
    parts=[
        Number(
            "estimate",
            "Apply the three rules to the loop as it stands. What do they give for the mean number of planks waiting?",
            unit="planks",
            points=2,
            slips={
                "That takes the arrivals to be Poisson. By the rules, the returning planks lower their SCV.": (
                    lambda rho: rho**2 / (2 * (1 - rho))
                ),
                "That counts the plank being sanded too.": lambda r: r.L,
            },
            check=lambda p, rho: (1 - p**2) / (1 - p**2 * (1 - rho**2)) * rho**2 / (2 * (1 - rho)),
            plausible=(0.4, 5),
            must_be="non-negative",
        ),
        Number(
            "exact",
            "Find the exact mean number waiting.",
            unit="planks",
            points=2,
            slips={
                "A plank's total sanding time is not constant, since its number of passes is random.": (
                    lambda rho: rho**2 / (2 * (1 - rho))
                ),
                "That takes the total time to be exponential. Find the SCV of a geometric number of passes.": (
                    lambda rho: rho**2 / (1 - rho)
                ),
                "That counts the plank being sanded too.": lambda exact, rho: exact + rho,
            },
            check=lambda p, rho, arrivals, minutes: (
                (arrivals / 60) ** 2
                * sum((1 - p) * p ** (n - 1) * (n * minutes) ** 2 for n in range(1, 200))
                / (2 - 2 * rho)
            ),
            plausible=(1, 9.5),
            must_be="non-negative",
        ),
    ],
    hint="The planks are all alike. Would the *number* present change if a plank had all its passes in a row?",
    solution=r"""
        With $p = <<p>>$ the load is $\rho = <<rho>>$. The rules give $c_d^2 = (1 - \rho^2)\,c_a^2$ and
        $c_a^2 = 1 - p + p\,(p\,c_d^2 + 1 - p)$, so $c_a^2 = <<r.stations[0].arrival_scv>>$. Then

        $$L_q \approx \frac{c_a^2 + 0}{2} \cdot \frac{\rho^2}{1 - \rho} = <<estimate>>.$$

        For the exact value, note that each pass ends in an exit with probability $1 - p$, whichever plank is on the
        machine. So the number present is the same as if each plank had all its passes in a row. That is an M/G/1 queue,
        whose service is a geometric number of passes, with SCV $p$. By the Pollaczek–Khinchine formula,

        $$L_q = \frac{1 + p}{2} \cdot \frac{\rho^2}{1 - \rho} = <<exact>>.$$

        That is <<exact / estimate>> times the estimate. The rules treat the returns as independent of the machine's own
        past, and so miss the variability in the work that each plank brings.
    """,
)
def retries(arrivals: float, minutes: float, again: int) -> Working:
    p = again / 100
    loop = qt.OpenNetwork([qt.Station(qt.Deterministic(minutes))], np.array([[p]]), [arrivals / 60])
    r = loop.solve(method="decomposition")
    rho = r.stations[0].utilization
    estimate = r.Lq
    exact = qt.MG1(arrivals / 60, qt.Gamma(mean=minutes / (1 - p), scv=p)).solve().Lq
    return locals()


@problem(
    id="19-slowest",
    title="Only the slowest machine counts",
    chapter=19,
    difficulty=3,
    statement=r"""
        Customers arrive at any times $t_1 \le t_2 \le \cdots$ at an empty line of single machines with unlimited room.
        Machine $j$ serves in order of arrival, and takes the constant time $x_j$.
    """,
    parts=[
        Written(
            "proof",
            """
            Show that each customer's total wait in the line is the wait that she would have at the slowest machine
            alone, with the same arrivals. Start with two machines.
            """,
            points=3,
            rubric={
                (
                    "Complete: the departure times of two machines depend on the slower one and a fixed delay, "
                    "and induction does the rest."
                ): 3,
                (
                    "Two machines are done in both orders. Extend it: "
                    "they act as the slower one and a fixed delay, so use induction."
                ): 2.5,
                (
                    "The case with the slower machine first is sound, but the other order needs proof. "
                    "Write departure times as a maximum."
                ): 2,
                (
                    "You see that nobody waits after the slowest machine. "
                    "You must also show that earlier waits only replace waiting there."
                ): 1,
                (
                    "This must hold for each customer and any arrivals, so means will not do. "
                    "Write down when customer $n$ leaves a machine."
                ): 0,
            },
        ),
    ],
    hint=r"Customer $n$ leaves one machine at the largest of $t_i + (n - i + 1)x_1$ over $i \le n$. Why?",
    solution=r"""
        The first machine must serve customers $i$ to $n$ after time $t_i$, and for the $i$ who began the busy period it
        does so without a break. So customer $n$ leaves it at

        $$d_n = x_1 + \max_{i \le n}\bigl(t_i + (n - i)x_1\bigr).$$

        These are the arrival times at the second machine. By the same formula she leaves that at

        $$x_1 + x_2 + \max_{i \le k \le n}\bigl(t_i + (k - i)x_1 + (n - k)x_2\bigr).$$

        For each $i$ the expression is linear in $k$, and is largest when all $n - i$ steps go to the larger time, $x$.
        So she leaves at

        $$x_1 + x_2 + \max_{i \le n}\bigl(t_i + (n - i)x\bigr).$$

        Take away $t_n$ and her own services. What is left is her wait at a single machine with the time $x$. So two
        machines act as the slower one followed by a fixed delay, and induction extends this to any number.
    """,
)
def slowest() -> Working:
    return locals()


@problem(
    id="19-line-waits",
    title="An analyser for lines",
    chapter=19,
    statement="""
        Jobs arrive at a line of single-server stations at the rate `rate`, and their gaps have the SCV `arrival_scv`.
        The lists `means` and `scvs` describe the service time at each station, in order. There is at least one station,
        every load is below 1, and any SCV may be 0.
    """,
    parts=[
        Function(
            "total_wait",
            "Write a function that estimates, by decomposition, a job's mean total wait in the queues.",
            points=3,
            examples=[(1, 1, [0.5, 0.8], [1, 1]), (2, 0.5, [0.4, 0.3], [3, 0.25])],
            cases=lambda rng: {
                "one station": (rng.uniform(1, 2), rng.uniform(0.2, 3), [0.4], [rng.uniform(0.2, 3)]),
                "regular arrivals at a constant first station": (rng.uniform(0.7, 1), 0, [0.9, 0.8], [0, 2]),
                "an erratic station first": (rng.uniform(0.7, 1), 0.5, [0.9, 0.7, 0.8], [rng.uniform(3, 6), 0, 0.2]),
                "eight stations": (
                    rng.uniform(2, 3),
                    rng.uniform(2, 4),
                    [rng.uniform(0.1, 0.3) for _ in range(8)],
                    [rng.uniform(0.1, 2) for _ in range(8)],
                ),
            },
            slips={
                "It includes the service times. Return the waits alone.": lambda rate, scv, means, scvs: (
                    _line(rate, scv, means, scvs).W
                ),
                "It gives every station the outside stream's SCV. Each sees the departures of the one before.": (
                    lambda rate, scv, means, scvs: sum(
                        _kingman(rate * m, m, scv, c) for m, c in zip(means, scvs, strict=True)
                    )
                ),
                "It gives each station the SCV of its own departures. Find the wait first, and then update the SCV.": (
                    lambda rate, scv, means, scvs: sum(
                        _kingman(rate * m, m, part.departure_scv, c)
                        for m, c, part in zip(means, scvs, _line(rate, scv, means, scvs).stations, strict=True)
                    )
                ),
            },
            check=lambda rate, scv, means, scvs: _line(rate, scv, means, scvs).Wq,
        ),
    ],
    hint="Walk down the line, carrying one number: the SCV of the stream that reaches the next station.",
    solution=r"""
        At each station, find the load $\rho$ and add Kingman's wait, using the SCV that arrives. Then replace that SCV
        by $\rho^2 c_s^2 + (1 - \rho^2)\,c_a^2$ for the next station. The rate is the same all the way down.
    """,
)
def line_waits() -> Working:
    def total_wait(
        rate: float,
        arrival_scv: float,
        means: list[float],
        scvs: list[float],
    ) -> float:
        total = 0.0
        for mean, service_scv in zip(means, scvs, strict=True):
            rho = rate * mean
            total += (arrival_scv + service_scv) / 2 * rho / (1 - rho) * mean
            arrival_scv = rho**2 * service_scv + (1 - rho**2) * arrival_scv
        return total

    return locals()
