"""Chapter 8: birth, death and many servers."""

import math

import numpy as np
import scipy

import qteach as qt
from qteach.problems import Choice, Function, Number, Simulated, Working, Written, between, pick, problem


@problem(
    id="08-telescope",
    title="Saturn through the telescope",
    chapter=8,
    difficulty=1,
    given={
        "arrivals": between(12, 30),
        "minutes": pick(2, 2.5, 3, 4, 5),
        "second": between(60, 90, step=5),
        "third": between(20, 50, step=5),
    },
    statement="""
        An astronomy club sets up one telescope in a square. Passers-by come as a Poisson process at <<arrivals>> an
        hour, and a look lasts an exponential time with mean <<minutes>> minutes. A passer-by always stops if nobody is
        at the telescope. If one person is there, <<second>>% stop and wait; if two are there, <<third>>% do; if three
        are there, nobody does. Whoever stops stays for a look.
    """,
    parts=[
        Number(
            "looks",
            "How many people an hour get a look?",
            unit="people an hour",
            slips={
                "That counts only those who find the telescope free.": lambda r, arrivals: arrivals * r.pmf(0),
                "Some also walk on when one or two are there. Weight each state by its own joining rate.": (
                    lambda r, arrivals: arrivals * (1 - r.pmf(3))
                ),
            },
            check=lambda w, minutes: 60 / minutes * (1 - 1 / sum(w)),
            plausible=(7, 25),
            must_be="non-negative",
        ),
        Number(
            "W",
            "What is the mean time that one of them spends there, waiting and looking?",
            unit="minutes",
            slips={
                "That divides $L$ by the rate of all passers-by. Use the rate of those who stop.": (
                    lambda r, arrivals: 60 * r.L / arrivals
                ),
                "That is the wait alone. Add the look.": lambda r: 60 * r.Wq,
            },
            check=lambda w, minutes: minutes * (w[1] + 2 * w[2] + 3 * w[3]) / sum(w[1:]),
            plausible=(2, 12),
            must_be="non-negative",
            follows="60 * r.L / looks",
        ),
        Number(
            "busy",
            "Someone stops at the free telescope. On average, how long is it until the telescope is free again?",
            unit="minutes",
            slips={
                "That is one look. Others may have joined by the time it ends.": lambda minutes: minutes,
                "That is a whole cycle. Take off the idle period.": lambda busy, arrivals: busy + 60 / arrivals,
            },
            check=lambda rates, mu: (
                60
                * qt.CTMC.from_rates(
                    {(n, n + 1): rates[n] for n in range(3)} | {(n + 1, n): mu for n in range(3)}
                ).mean_hitting_times([0])[1]
            ),
            plausible=(2, 35),
            must_be="non-negative",
            follows="60 * looks / (arrivals * (mu - looks))",
        ),
    ],
    hint="Write down the three birth rates, and climb the ladder from a weight of 1 for the empty state.",
    solution=r"""
        Per hour, the birth rates in states 0 to 3 are $<<rates>>$ and each death rate is $<<mu>>$. The weights are
        $<<w>>$, so

        $$\pi = <<[r.pmf(n) for n in range(4)]>>.$$

        People stop at the rate $\sum_n \lambda_n\pi_n = <<looks>>$ an hour. With $L = <<r.L>>$, Little's law gives
        $W = <<r.L>>/<<looks>>$ hours, or <<W>> minutes. The mean busy period is $(1 - \pi_0)/(\lambda_0\pi_0)$ hours,
        or <<busy>> minutes.
    """,
)
def telescope(arrivals: int, minutes: float, second: int, third: int) -> Working:
    mu = 60 / minutes
    rates = [arrivals, arrivals * second / 100, arrivals * third / 100, 0]
    w = [math.prod(rate / mu for rate in rates[:n]) for n in range(4)]
    r = qt.BirthDeath(lambda n: rates[n], lambda n: mu, capacity=3).solve()
    looks = r.throughput
    W = 60 * r.W
    busy = 60 * (1 - r.pmf(0)) / (arrivals * r.pmf(0))
    return locals()


def _loss(servers: int, load: float) -> float:
    """Erlang B straight from its definition, in logarithms so that nothing overflows."""
    logs = np.array([n * math.log(load) - math.lgamma(n + 1) for n in range(servers + 1)])
    return float(1 / np.exp(logs - logs[-1]).sum())


@problem(
    id="08-cots",
    title="Cots for newborns",
    chapter=8,
    given={
        "weekly": between(1.5, 4, step=0.1),
        "shortest": between(1, 3),
        "longest": between(7, 13),
        "cots": between(3, 5),
        "percent": pick(1, 2, 5),
    },
    where=lambda weekly, shortest, longest, cots: 0.6 <= weekly * (shortest + longest) / 14 / cots <= 1.1,
    statement="""
        A hospital has <<cots>> intensive-care cots for newborns. Babies who need one arrive as a Poisson process at
        <<weekly>> a week, and stay for a time that is uniform between <<shortest>> and <<longest>> days. A baby who
        finds every cot taken is sent to another hospital, and does not come back.
    """,
    parts=[
        Number(
            "sent",
            "What fraction of the babies are sent away?",
            points=2,
            slips={
                "That is Erlang C, for customers who wait. These are lost.": (
                    lambda cots, a: qt.erlang_c(cots, a) if a < 0.99 * cots else None
                ),
                "That is a Poisson probability. Divide by the total of the states that can occur.": (
                    lambda cots, a: math.exp(-a) * a**cots / math.factorial(cots)
                ),
            },
            check=lambda cots, a: _loss(cots, a),
            plausible=(0.05, 0.45),
            must_be="probability",
        ),
        Number(
            "occupied",
            "How many cots are occupied on average?",
            unit="cots",
            slips={"That is the offered load. Babies who are sent away take no cot.": lambda a: a},
            check=lambda cots, a: qt.MMs(a, 1, cots, capacity=cots).solve().L,
            plausible=(1, 4.2),
            must_be="non-negative",
            follows="a * (1 - sent)",
        ),
        Number(
            "needed",
            "What is the smallest number of cots with which at most <<percent>>% would be sent away?",
            unit="cots",
            tolerance=0,
            slips={"With that many, the share sent away is still above the target.": lambda needed: needed - 1},
            check=lambda a, percent: next(s for s in range(1, 30) if _loss(s, a) <= percent / 100),
            plausible=(4, 13),
            must_be="count",
        ),
    ],
    hint="Only the mean stay matters. Find the offered load, and run Erlang's recursion from $B(0, a) = 1$.",
    solution=r"""
        This is a loss system, so the shape of the stay is irrelevant. Its mean is <<(shortest + longest) / 2>> days,
        and the offered load is $a = <<weekly>> \times <<(shortest + longest) / 2>>/7 = <<a>>$. With 1, 2, ... cots, the
        recursion $B \leftarrow aB/(s + aB)$ gives

        $$<<B[1 : cots + 1]>>.$$

        So a fraction <<sent>> are sent away, and $a(1 - B) = <<occupied>>$ cots are occupied on average. Carrying on,
        $B = <<B[needed - 1]>>$ with <<needed - 1>> cots and $<<B[needed]>>$ with
        **<<needed>>**. A small unit that seldom refuses anyone must stand largely empty.
    """,
)
def newborn_cots(weekly: float, shortest: int, longest: int, cots: int, percent: int) -> Working:
    a = weekly / 7 * (shortest + longest) / 2
    B = [1.0] + [qt.erlang_b(s, a) for s in range(1, 15)]
    sent = B[cots]
    occupied = a * (1 - sent)
    needed = qt.erlang_b_servers(a, percent / 100)
    return locals()


def _found_waiting(servers: int, load: float) -> list[float]:
    """The chances of finding all servers busy and 0, 1, 2, ... waiting, from the birth-death equations."""
    law = qt.BirthDeath(lambda n: load, lambda n: min(n, servers), capacity=250).solve()
    return [law.pmf(n) for n in range(servers, 250)]


@problem(
    id="08-interpreters",
    title="Interpreters on call",
    chapter=8,
    given={"arrivals": between(6, 20), "minutes": between(8, 20), "staff": between(3, 5), "limit": pick(3, 4, 5, 6)},
    where=lambda arrivals, minutes, staff: 0.6 <= arrivals * minutes / 60 / staff <= 0.88,
    statement="""
        A video service has <<staff>> sign-language interpreters. Requests come as a Poisson process at <<arrivals>> an
        hour, and wait in one line, in order, for the first free interpreter. Nobody gives up. A conversation lasts an
        exponential time with mean <<minutes>> minutes.
    """,
    parts=[
        Number(
            "C",
            "What fraction of requests have to wait?",
            slips={
                "That is Erlang B, for customers who are lost. These wait.": lambda staff, a: qt.erlang_b(staff, a),
                "That is the chance that one given interpreter is busy. They must all be.": lambda r: r.utilization,
                "That treats the interpreters as independent. They tend to be busy together.": (
                    lambda r, staff: r.utilization**staff
                ),
            },
            check=lambda staff, a: sum(_found_waiting(staff, a)),
            plausible=(0.2, 0.8),
            must_be="probability",
        ),
        Number(
            "Wq",
            "What is the mean wait for an interpreter, over all requests?",
            unit="minutes",
            slips={
                "That is the mean for those who do wait. Many wait no time at all.": lambda gap: 1 / gap,
                "That includes the conversation.": lambda r: r.W,
            },
            check=lambda staff, a, minutes: (
                sum((k + 1) * p for k, p in enumerate(_found_waiting(staff, a))) * minutes / staff
            ),
            plausible=(0.8, 45),
            must_be="non-negative",
            follows="C / gap",
        ),
        Number(
            "spread",
            "What is the standard deviation of that wait, again over all requests?",
            unit="minutes",
            slips={
                "That is the variance. Take its square root.": lambda spread: spread**2,
                "That would be right for an exponential wait. This one is often exactly zero.": lambda Wq: Wq,
            },
            check=lambda staff, a, minutes, Wq: math.sqrt(
                sum((k + 1) * (k + 2) * p for k, p in enumerate(_found_waiting(staff, a))) * (minutes / staff) ** 2
                - Wq**2
            ),
            plausible=(2, 56),
            must_be="non-negative",
            follows=["sqrt(C * (2 - C)) / gap", "sqrt(2 * Wq / gap - Wq**2)", "Wq * sqrt(2 / C - 1)"],
        ),
        Number(
            "late",
            "What fraction of all requests wait more than <<limit>> minutes?",
            slips={
                "That is the fraction among those who wait. Multiply by the chance of waiting.": (
                    lambda late, C: late / C
                ),
                "That treats the wait as exponential with mean $W_q$. It is zero, or else exponential.": (
                    lambda limit, Wq: math.exp(-limit / Wq)
                ),
            },
            check=lambda staff, a, minutes, limit: sum(
                p * scipy.special.pdtr(k, limit * staff / minutes) for k, p in enumerate(_found_waiting(staff, a))
            ),
            plausible=(0.04, 0.76),
            must_be="probability",
            follows=["C * math.exp(-gap * limit)", "C * exp(-limit * C / Wq)"],
        ),
    ],
    hint=r"Find $B$ by the recursion and $C$ from it. Those who wait do so for an exponential time: at what rate?",
    solution=r"""
        The offered load is $a = <<a>>$, so $\rho = <<r.utilization>>$. The recursion gives
        $B = <<B>>$, and then $C = B/(1 - \rho + \rho B) = <<C>>$.

        A request that waits does so for an exponential time with rate $s\mu - \lambda = <<gap>>$ a minute. So
        $W_q = C/<<gap>> = <<Wq>>$ minutes, the standard deviation is $\sqrt{C(2 - C)}/<<gap>> = <<spread>>$ minutes,
        and

        $$P(T_q > <<limit>>) = C e^{-<<gap>> \times <<limit>>} = <<late>>.$$
    """,
)
def interpreters(arrivals: int, minutes: int, staff: int, limit: int) -> Working:
    a = arrivals * minutes / 60
    gap = (staff - a) / minutes  # s mu - lambda
    r = qt.MMs(arrivals / 60, 1 / minutes, staff).solve()
    B = qt.erlang_b(staff, a)
    C = r.p_wait
    Wq = r.Wq
    spread = math.sqrt(r.wait_variance)
    late = r.wait_tail(limit)
    return locals()


@problem(
    id="08-one-or-several",
    title="One big pump or several small?",
    chapter=8,
    difficulty=1,
    given={"pumps": between(3, 8), "percent": between(45, 90)},
    statement="""
        Tankers come to a depot as a Poisson process and wait in one line to be filled. The depot can install <<pumps>>
        small pumps, each filling one tanker at a time, or one big pump that is <<pumps>> times as fast. Filling times
        are exponential, and either way each pump would be busy <<percent>>% of the time.
    """,
    parts=[
        Choice(
            "wait",
            "Which gives the shorter mean wait before filling starts?",
            options={"big": "The big pump.", "small": "The small pumps.", "same": "There is no difference."},
            slips={
                "big": "Once everything is busy, both lines move equally fast. Which is more often completely busy?",
                "same": "Those who wait do wait equally long. But are they equally many?",
            },
        ),
        Choice(
            "stay",
            "Which gives the shorter mean time at the depot, waiting and filling together?",
            options={"big": "The big pump.", "small": "The small pumps.", "same": "There is no difference."},
            slips={
                "small": "They start sooner, but fill more slowly. Compare the death rates state by state.",
                "same": "The capacities are equal, but is all of it in use when only one tanker is there?",
            },
        ),
    ],
    hint="Compare the two death rates with one tanker present, and with many.",
    solution=r"""
        Measure time in mean fills of a small pump. In both designs a tanker that waits does so for a mean time
        $1/(s\mu - \lambda)$. But <<percent>>% wait for the big pump and only <<100 * several.p_wait>>% for the small
        ones, so **the small pumps** have the shorter wait: <<several.Wq>> against <<one.Wq>>.

        **The big pump** has the shorter stay, <<one.W>> against <<several.W>>. It works at the depot's full capacity
        whenever anyone is there, while the small pumps do so only with <<pumps>> or more tankers present.
    """,
)
def one_or_several(pumps: int, percent: int) -> Working:
    one = qt.MM1(pumps * percent / 100, pumps).solve()
    several = qt.MMs(pumps * percent / 100, 1, pumps).solve()
    wait = "big" if one.Wq < several.Wq else "small"
    stay = "big" if one.W < several.W else "small"
    return locals()


@problem(
    id="08-battery-swap",
    title="Swapping scooter batteries",
    chapter=8,
    difficulty=3,
    given={"riders": between(1.5, 4, step=0.1), "minutes": between(30, 60, step=5), "batteries": between(4, 6)},
    where=lambda riders, minutes: 1.2 <= riders * minutes / 60 <= 2.6,
    statement="""
        A kiosk always holds <<batteries>> scooter batteries. Riders come as a Poisson process at <<riders>> an hour,
        and each swaps a flat battery for a full one. A rider who finds no full battery rides on with the flat one. The
        kiosk has two chargers. Each charges one flat battery at a time, in an exponential time with mean <<minutes>>
        minutes, and is never idle while a flat battery is waiting. They are charged in the order handed in.
    """,
    parts=[
        Number(
            "unlucky",
            "What fraction of riders find no full battery?",
            points=2,
            slips={
                "That charges all the flat batteries at once. There are only two chargers.": (
                    lambda batteries, a: qt.erlang_b(batteries, a)
                ),
                "That keeps both chargers working when only one battery is flat.": (
                    lambda batteries, a: qt.MM1(a, 2, capacity=batteries).solve().p_block
                ),
            },
            check=lambda a, batteries: _full_batteries(a, batteries).pmf(0),
            plausible=(0.01, 0.35),
            must_be="probability",
        ),
        Number(
            "late",
            "Of the batteries handed in, what fraction wait more than half an hour before their charging starts?",
            points=2,
            slips={
                "That is a fraction of all riders. Only those who get a full battery hand one in.": (
                    lambda late, unlucky: late * (1 - unlucky)
                ),
                "That is the fraction that wait at all.": lambda found: sum(found[2:]),
            },
            check=lambda flat: flat.wait_tail(30),
            plausible=(0.08, 0.75),
            must_be="probability",
            follows="slow @ [flat.pmf(n) for n in range(2, batteries)] / (1 - unlucky)",
        ),
    ],
    hint="Let the batteries be the customers, and count the flat ones. What are the birth and death rates?",
    solution=r"""
        Count the flat batteries. Their number rises at the riders' rate until all <<batteries>> are flat, and falls at
        rate $\min(n, 2)\mu$. This is M/M/2 with room for <<batteries>>, and $a = <<a>>$. The weights are 1, $a$, and
        then a further factor $a/2$ at each step, so

        $$\pi = <<[flat.pmf(n) for n in range(batteries + 1)]>>.$$

        Riders see time averages, so the last entry, <<unlucky>>, is the fraction who find nothing.

        A battery that is handed in finds $n$ flat ones with probability $\pi_n/(1 - <<unlucky>>)$, for
        $n < <<batteries>>$. If $n \ge 2$ it must wait for $n - 1$ charges to end. While it waits both chargers work, so
        the number that end in half an hour is Poisson, with mean <<ends>>. It is still waiting if that number is at
        most $n - 2$. For $n$ from 2 to <<batteries - 1>>, the chances of finding $n$ and of then being late are

        $$<<found[2:]>>, \qquad <<slow>>.$$

        Multiplying in pairs and adding gives <<late>>.
    """,
)
def battery_swap(riders: float, minutes: int, batteries: int) -> Working:
    a = riders * minutes / 60
    flat = qt.MMs(riders / 60, 1 / minutes, servers=2, capacity=batteries).solve()
    unlucky = flat.p_block
    found = [flat.pmf(n) / (1 - unlucky) for n in range(batteries)]
    ends = 2 * 30 / minutes
    slow = np.cumsum([math.exp(-ends) * ends**k / math.factorial(k) for k in range(batteries - 2)])
    late = slow @ found[2:]
    return locals()


def _full_batteries(load: float, batteries: int) -> qt.BirthDeathResult:
    """The kiosk seen from the shelf, where a charge is a birth. Time is in mean charges."""
    return qt.BirthDeath(lambda n: min(batteries - n, 2), lambda n: load, capacity=batteries).solve()


@problem(
    id="08-erlang-b",
    title="Erlang B for any size",
    chapter=8,
    statement="""
        A loss system has `servers` servers, a whole number from 0 to 5,000, and is offered `load` erlangs. The load is
        positive, and may be more than the number of servers. Do not use qteach in your function.
    """,
    parts=[
        Function(
            "erlang_b",
            "Write a function that returns $B(s, a)$, the fraction of arrivals who are lost.",
            points=3,
            examples=[(1, 3), (2, 1), (4, 2.5)],
            cases=lambda rng: {
                "a few servers": (rng.randint(3, 8), rng.uniform(1.5, 3)),
                "more load than servers": (rng.randint(3, 9), rng.uniform(10, 20)),
                "one server": (1, rng.uniform(0.2, 4)),
                "no servers": (0, rng.uniform(1, 5)),
                "thousands of servers": (servers := rng.randint(2000, 5000), servers * rng.uniform(0.98, 1.02)),
            },
            slips={
                "It stops one server short. The recursion must run up to and including `servers`.": (
                    lambda s, a: _loss(max(s - 1, 0), a)
                ),
                "It returns the fraction who are served.": lambda s, a: 1 - _loss(s, a),
            },
            check=lambda s, a: float(scipy.stats.poisson.pmf(s, a) / scipy.stats.poisson.cdf(s, a)),
        ),
    ],
    hint="Powers and factorials overflow long before 5,000. Add one server at a time, in a loop.",
    solution=r"""
        With no servers everyone is lost, so $B = 1$. Adding the $n$th server replaces $B$ by $aB/(n + aB)$. Every value
        lies between 0 and 1, so nothing overflows. Use a loop: a function that calls itself 5,000 deep would pass
        Python's limit.
    """,
)
def erlang_b_in_code() -> Working:
    def erlang_b(servers: int, load: float) -> float:
        lost = 1.0
        for n in range(1, servers + 1):
            lost = load * lost / (n + load * lost)
        return lost

    return locals()


@problem(
    id="08-study-rooms",
    title="Simulating the study rooms",
    chapter=8,
    given={"rooms": between(4, 9), "groups": between(2, 7, step=0.1), "minutes": pick(45, 50, 60, 75, 80, 90)},
    where=lambda rooms, groups, minutes: 0.7 <= groups * minutes / 60 / rooms <= 0.85,
    statement="""
        A library has <<rooms>> study rooms, open round the clock. Groups come as a Poisson process at <<groups>> an
        hour, and each keeps a room for exactly <<minutes>> minutes. A group that finds every room taken goes elsewhere.
        Simulate at least 100,000 groups, with your own code or with `qt.simulate`. For that, make a `qt.Station` with
        `servers` and `capacity`, and wrap it as `qt.OpenNetwork([station], routing=[[0]], arrivals=[rate])`.
    """,
    parts=[
        Simulated(
            "lost",
            "In your run, what fraction of the groups go elsewhere?",
            points=2,
            exact=lambda rooms, groups, minutes: qt.erlang_b(rooms, groups * minutes / 60),
            error=lambda rooms, groups, minutes: _loss_error(rooms, groups * minutes / 60, arrivals=90_000),
            slips={
                "That is the fraction who would wait if there were a line. Set the capacity to the number of rooms.": (
                    lambda rooms, groups, minutes: qt.erlang_c(rooms, groups * minutes / 60)
                ),
            },
            plausible=(0.05, 0.3),
            must_be="probability",
        ),
        Written(
            "why",
            """
            Repeat the run with exponential stays of the same mean, and compare the fractions lost. Then let groups wait
            in one unlimited line, and compare the mean waits under the two kinds of stay. In three or four sentences,
            tell the librarian when making stays more regular helps, and why.
            """,
            points=2,
            rubric={
                (
                    "Right: the loss depends only on the mean stay, while regular stays roughly halve a wait, since "
                    "a line carries backlog."
                ): 2,
                (
                    "Both comparisons are right. Add the reason: "
                    "a line passes a run of long stays on to later groups, and a loss does not."
                ): 1.5,
                (
                    "Only one comparison is right. The fractions lost agree apart from noise, "
                    "but fixed stays give much shorter waits."
                ): 1,
                (
                    "Regular stays help only if groups wait. "
                    "A loss system is insensitive to everything about the stay but its mean."
                ): 0,
            },
        ),
    ],
    hint="In minutes, the arrival rate is <<groups>>/60 and a stay is `qt.Deterministic(<<minutes>>)`.",
    solution=r"""
        The offered load is $a = <<groups * minutes / 60>>$, so a run should come near Erlang's $B(<<rooms>>, a)$,
        which is <<qt.erlang_b(rooms, groups * minutes / 60)>>.

        Exponential stays lose the same fraction, apart from noise: a loss system is insensitive to everything but the
        mean stay. With a line, fixed stays give a little over half the mean wait that exponential ones do. So
        regularity helps only if groups wait. A run of long stays then leaves a backlog that delays later groups too,
        whereas a group that goes elsewhere leaves nothing behind.
    """,
)
def study_rooms(rooms: int, groups: float, minutes: int) -> Working:
    station = qt.Station(qt.Deterministic(minutes), servers=rooms, capacity=rooms)
    library = qt.OpenNetwork([station], routing=np.zeros((1, 1)), arrivals=[groups / 60])
    lost = qt.simulate(library, customers=100_000, seed=1).p_block.value
    return locals()


def _loss_error(servers: int, load: float, arrivals: int) -> float:
    """A generous standard error for the share lost. Losses come in clusters, so the binomial variance is tripled."""
    lost = qt.erlang_b(servers, load)
    return math.sqrt(3 * lost * (1 - lost) / arrivals)


@problem(
    id="08-fast-server-proof",
    title="Faster deaths, smaller crowds",
    chapter=8,
    difficulty=3,
    statement=r"""
        Two stable birth-death processes have the same positive birth rates. The second has death rates at least as
        large as the first: $\mu'_n \ge \mu_n > 0$ for every $n \ge 1$.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Show that $L' \le L$. Deduce that one server of rate $s\mu$ gives a mean stay no longer than $s$ servers of
            rate $\mu$ do. Then show that for the mean wait in queue the order is reversed.
            """,
            points=3,
            rubric={
                (
                    "Complete: the ratio of the laws never rises, Little's law compares the stays, "
                    r"and $C \le \rho$ compares the waits."
                ): 3,
                (
                    "The means and the stays are compared, but not the waits. "
                    r"Show that $C \le \rho$ by counting the busy servers."
                ): 2,
                (
                    r"One step is sound, but $L' \le L$ needs proof: "
                    r"the ratio $\pi'_n/\pi_n$ never rises, so the two laws cross once."
                ): 1,
                (
                    "That faster service must help is the claim, not a proof. "
                    "Use the cut equations to compare the two laws term by term."
                ): 0,
            },
        ),
    ],
    hint=r"How does $\pi'_n/\pi_n$ change with $n$? For the wait, compare $C$ with the mean share of servers busy.",
    solution=r"""
        By the cut equations, going from $n - 1$ to $n$ multiplies the ratio $\pi'_n/\pi_n$ by $\mu_n/\mu'_n \le 1$, so
        the ratio never rises. Both laws add to 1, so there is an $m$ with $\pi'_n \ge \pi_n$ for $n \le m$ and
        $\pi'_n \le \pi_n$ beyond. Then

        $$L' - L = \sum_n (n - m)(\pi'_n - \pi_n) \le 0,$$

        because no term is positive. The fast server has $\mu'_n = s\mu \ge \min(n, s)\mu$, and both systems have
        throughput $\lambda$, so Little's law gives $W' \le W$.

        The waits are $\rho/(s\mu - \lambda)$ for the fast server and $C/(s\mu - \lambda)$ for the $s$ slow ones. The
        mean number of slow servers busy is $s\rho$, and all $s$ are busy a fraction $C$ of the time, so $s\rho \ge sC$.
        Hence $C \le \rho$, and the slow servers have the shorter wait.
    """,
)
def fast_server_proof() -> Working:
    return locals()
