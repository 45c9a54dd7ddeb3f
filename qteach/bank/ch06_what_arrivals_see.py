"""Chapter 6: what arrivals see."""

import math

import qteach as qt
from qteach.problems import Number, Simulated, Working, Written, between, problem


@problem(
    id="06-pretzels",
    title="Pretzels on a rack",
    chapter=6,
    given={"minutes": between(2, 6, step=0.5), "hooks": between(3, 6), "buyers": between(8, 30)},
    where=lambda minutes, buyers: 0.7 <= buyers * minutes / 60 <= 1.5 and abs(buyers * minutes - 60) > 2,
    statement="""
        A stallholder makes pretzels one at a time, each in an exponential time with mean <<minutes>> minutes, and hangs
        them on a rack with <<hooks>> hooks. She stops while the rack is full. Buyers come as a Poisson process at
        <<buyers>> an hour. Each takes one pretzel at once, or walks on if the rack is bare.
    """,
    parts=[
        Number(
            "missed",
            "What fraction of buyers walk on?",
            slips={
                "That is the share of time with a *full* rack. Making moves the stock up, and buying moves it down.": (
                    lambda rack, hooks: rack.pmf(hooks)
                ),
                "That is the fraction who get a pretzel.": lambda missed: 1 - missed,
            },
            check=lambda x, hooks: (1 - x) / (1 - x ** (hooks + 1)),
            plausible=(0.02, 0.45),
            must_be="probability",
        ),
        Number(
            "age",
            "How long does a pretzel hang on the rack, on average?",
            unit="minutes",
            points=2,
            slips={
                "That uses her top speed. She stops when the rack is full, so the throughput is less.": (
                    lambda rack, minutes: rack.L * minutes
                ),
                "That uses the rate of all buyers. Only those who get a pretzel count towards the throughput.": (
                    lambda rack, buyers: 60 * rack.L / buyers
                ),
            },
            # Sold oldest first, a pretzel that joins n others goes to the (n + 1)th buyer.
            check=lambda x, hooks, buyers: (
                60 / buyers * sum((n + 1) * x**n for n in range(hooks)) / sum(x**n for n in range(hooks))
            ),
            plausible=(3, 35),
            must_be="non-negative",
            follows=[
                "60 * rack.L / (buyers * (1 - missed))",
                "60 * missed * sum(n * x**n for n in range(hooks + 1)) / (buyers * (1 - missed))",
            ],
        ),
    ],
    hint="The stock is a birth-death chain. For Little's law, the customers are the pretzels.",
    solution=r"""
        The stock rises at <<60 / minutes>> an hour and falls at <<buyers>> an hour. By the cuts, $\pi_n$ is
        proportional to $<<x>>^n$ for $n = 0, \dots, <<hooks>>$. Buyers are Poisson, so by PASTA the fraction who find
        the rack bare is $\pi_0 = <<missed>>$.

        The mean stock is $L = \sum_n n\pi_n = <<rack.L>>$. Pretzels pass through at the rate of sales,
        $X = <<buyers>>(1 - \pi_0) = <<sales>>$ an hour. So each hangs for $L/X$ hours, or <<age>> minutes, in whatever
        order they are sold.
    """,
)
def pretzels(minutes: float, hooks: int, buyers: int) -> Working:
    x = 60 / minutes / buyers
    rack = qt.BirthDeath(lambda n: 60 / minutes, lambda n: buyers, capacity=hooks).solve()
    missed = rack.pmf(0)
    sales = buyers * (1 - missed)
    age = 60 * rack.L / sales
    return locals()


@problem(
    id="06-plotter",
    title="Architects and their plotter",
    chapter=6,
    difficulty=3,
    given={"people": between(3, 5), "drawing": between(30, 90, step=5), "plotting": between(8, 20)},
    where=lambda people, drawing, plotting: 0.6 <= people * plotting / drawing <= 1.6,
    statement="""
        An office of <<people>> architects has one plotter. Each architect draws for an exponential time with mean
        <<drawing>> minutes, then goes to the plotter, waits for her turn, and uses it for an exponential time with mean
        <<plotting>> minutes. Then she starts drawing again. All these times are independent.
    """,
    parts=[
        Number(
            "X",
            "At what rate do architects come to the plotter, in the long run?",
            unit="visits an hour",
            slips={
                "That is the rate while all of them are drawing.": lambda people, drawing: 60 * people / drawing,
                "That leaves out the time they spend waiting for each other.": (
                    lambda people, drawing, plotting: 60 * people / (drawing + plotting)
                ),
            },
            check=lambda r, plotting: 60 * (1 - r.pmf(0)) / plotting,
            plausible=(1.4, 7),
            must_be="non-negative",
        ),
        Number(
            "W",
            "How long does a visit last on average, waiting included?",
            unit="minutes",
            slips={
                "That assumes that an arriving architect finds $L$ others. These arrivals are not Poisson.": (
                    lambda r, plotting: (r.L + 1) * plotting
                ),
                "That is the wait alone. Add her own plotting.": lambda W, plotting: W - plotting,
            },
            check=lambda people, X, drawing: 60 * people / X - drawing,
            plausible=(10, 55),
            must_be="non-negative",
            follows=["60 * r.L / X", "60 * people / X - drawing"],
        ),
        Number(
            "waits",
            "On what fraction of visits does an architect find the plotter in use?",
            points=2,
            slips={
                "That is the share of *time* in use. Fewer architects are drawing then, so fewer arrive.": (
                    lambda r: 1 - r.pmf(0)
                ),
                "That is the fraction who find it free.": lambda waits: 1 - waits,
            },
            # An arrival sees the time averages of an office without her.
            check=lambda people, drawing, plotting: (
                1 - 1 / sum(math.perm(people - 1, n) * (plotting / drawing) ** n for n in range(people))
            ),
            plausible=(0.3, 0.8),
            must_be="probability",
            follows="1 - flows[0] / X",
        ),
    ],
    hint=r"With $n$ at the plotter, only the others can arrive. Find $\pi$ by cuts, then the flows $\lambda_n\pi_n$.",
    solution=r"""
        With $n$ at the plotter, arrivals come at rate $\lambda_n = (<<people>> - n)/<<drawing>>$ a minute, and plots
        end at rate $1/<<plotting>>$. The cuts give

        $$\pi = <<[r.pmf(n) for n in range(people + 1)]>>.$$

        The flows $\lambda_n\pi_n$ add up to $X = <<X>>$ an hour. The mean number at the plotter is $L = <<r.L>>$, so a
        visit lasts $L/X$ hours, or <<W>> minutes.

        Of that total flow, $\lambda_0\pi_0 = <<flows[0]>>$ an hour find the plotter free. So the fraction who find it
        in use is $1 - <<flows[0]>>/<<X>> = <<waits>>$, although it is in use for a share <<1 - r.pmf(0)>> of the time.
    """,
)
def plotter(people: int, drawing: int, plotting: int) -> Working:
    r = qt.BirthDeath(lambda n: (people - n) / drawing, lambda n: 1 / plotting, capacity=people).solve()
    flows = [60 * (people - n) / drawing * r.pmf(n) for n in range(people)]
    X = sum(flows)
    W = 60 * r.L / X
    waits = 1 - flows[0] / X
    return locals()


@problem(
    id="06-couples",
    title="Arriving in couples",
    chapter=6,
    difficulty=3,
    statement=r"""
        Couples reach a passport desk as a Poisson process with rate $\lambda$. The two join the queue one just behind
        the other, and the one officer sees each person separately, for an exponential time with rate $\mu > 2\lambda$.
        Let $\pi_n$ be the share of time with $n$ people present, with $\pi_{-1} = 0$. The second of a couple counts the
        first among those she finds.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Show that $a_n = (\pi_n + \pi_{n-1})/2$, so that a person finds $L + 1/2$ others on average. Then use
            Little's law to find $L$ in terms of $\rho = 2\lambda/\mu$, without solving any balance equation.
            """,
            points=3,
            rubric={
                (
                    "Complete: PASTA for the first of a couple, one more for the second, "
                    r"and Little's law gives $L = 3\rho/(2(1 - \rho))$."
                ): 3,
                (
                    "What people find is right, but $L$ is not. The stay includes her own service, "
                    r"and people come at rate $2\lambda$."
                ): 2,
                (
                    "One half is argued. Only the first of a couple sees time averages; then write $W$ in terms of "
                    "$L$ and use Little's law."
                ): 1,
                (
                    "People do not arrive as a Poisson process, but couples do. "
                    "Treat the first and the second of a couple separately."
                ): 0,
            },
        ),
    ],
    hint="PASTA applies to the couples. A person who finds $n$ others stays for $n + 1$ services.",
    solution=r"""
        Couples are Poisson, so the first of a couple finds $n$ with probability $\pi_n$. The second finds $n$ when the
        first found $n - 1$. Half of all people are of each kind, so $a_n = (\pi_n + \pi_{n-1})/2$, and its mean is the
        average of $L$ and $L + 1$.

        A person stays for the services of those she finds, and her own. The one in progress is as good as new, so each
        has mean $1/\mu$, and $W = (L + 3/2)/\mu$. People arrive at rate $2\lambda$, so Little's law gives
        $L = \rho\,(L + 3/2)$. Taking $L$ to be finite, as it is for $\rho < 1$,

        $$L = \frac{3}{2}\,\frac{\rho}{1 - \rho}.$$

        For single Poisson arrivals the same argument gives $\rho/(1 - \rho)$. Coming in couples adds half as much
        again.
    """,
)
def couples() -> Working:
    return locals()


@problem(
    id="06-way-out",
    title="The gaps at the way out",
    chapter=6,
    difficulty=3,
    statement=r"""
        Customers reach one server as a Poisson process with rate $\lambda$. Services are independent and exponential
        with rate $\mu > \lambda$, and nobody is turned away. Let $D$ be the time from a typical departure, in the long
        run, until the next departure.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Without solving any balance equation, find the share of departures who leave the system empty. Then find
            the Laplace transform $E[e^{-\theta D}]$, and name the distribution of $D$. Have you shown that the
            departures are a Poisson process?
            """,
            points=3,
            rubric={
                (
                    r"Complete: $d_0 = 1 - \rho$, the transform is that of an exponential of rate $\lambda$, "
                    "and independence is still open."
                ): 3,
                (
                    "The distribution is right, but exponential gaps do not make a Poisson process: "
                    "they must also be independent."
                ): 2.5,
                (
                    "The two cases are right, but the transform is not finished. "
                    "After an empty system, multiply the two transforms."
                ): 2,
                (
                    r"You have the share $1 - \rho$. Now condition on it: "
                    "$D$ is a service, or a wait for an arrival and then a service."
                ): 1,
                (
                    "Start from Little's law for the server, then use PASTA and level crossing to find what "
                    "departures leave behind."
                ): 0,
            },
        ),
    ],
    hint=r"Go from $\pi_0$ to $a_0$ to $d_0$. If nobody is left, what must happen before the next departure?",
    solution=r"""
        Little's law for the server gives $\pi_0 = 1 - \rho$, where $\rho = \lambda/\mu$. By PASTA $a_0 = \pi_0$, and
        by level crossing $d_0 = a_0$. So a share $1 - \rho$ of departures leave nobody.

        If somebody is left, $D$ is one service. If not, it is the wait for an arrival, which has no memory, and then
        an independent service. The transforms of independent times multiply, so

        $$\begin{aligned}
        E[e^{-\theta D}] &= \left(\rho + (1 - \rho)\frac{\lambda}{\lambda + \theta}\right)\frac{\mu}{\mu + \theta} \\
        &= \frac{\lambda + \rho\theta}{\lambda + \theta}\,\frac{\mu}{\mu + \theta} = \frac{\lambda}{\lambda + \theta},
        \end{aligned}$$

        because $\lambda + \rho\theta = \rho(\mu + \theta)$. So $D$ is exponential with rate $\lambda$, whatever the
        server's speed. That is not yet a Poisson process, whose gaps must also be *independent*. They are, as chapter
        17 shows.
    """,
)
def way_out() -> Working:
    return locals()


def _share_who_wait(gap: int, minutes: float) -> float:
    return qt.GMs(qt.Deterministic(gap), 1 / minutes).solve().p_wait


def _share_error(gap: int, minutes: float) -> float:
    """A run's standard error. At loads from 0.5 to 0.8, the spread between seeds is about a tenth below this."""
    share = _share_who_wait(gap, minutes)
    return math.sqrt(2 * share * (1 + 2 * share) / 90_000)


@problem(
    id="06-farrier",
    title="Appointments with the farrier",
    chapter=6,
    given={"gap": between(40, 90, step=5), "minutes": between(20, 70, step=0.5)},
    where=lambda gap, minutes: 0.5 <= minutes / gap <= 0.8,
    statement="""
        Horses are brought to a farrier exactly every <<gap>> minutes of working time. Shoeing one takes an exponential
        time with mean <<minutes>> minutes, and unfinished work carries over from day to day. Simulate at least 100,000
        horses, with your own code or with `qt.simulate` and a `qt.GGs` model, whose run has the estimate `p_wait`.
    """,
    parts=[
        Simulated(
            "found_busy",
            "In your run, what fraction of horses find the farrier busy?",
            points=2,
            exact=_share_who_wait,
            error=_share_error,
            slips={
                "That is the share of *time* for which he is busy. Count what the horses find.": (
                    lambda gap, minutes: minutes / gap
                ),
            },
            plausible=(0.18, 0.66),
            must_be="probability",
        ),
        Written(
            "why",
            """
            Compare that with the share of time for which he is busy, and explain the difference in two or three
            sentences. What would each figure be if the horses came as a Poisson process at the same rate?
            """,
            points=2,
            rubric={
                (
                    "Right: horses come when the work has had longest to fall, "
                    "and with Poisson arrivals both figures equal the load."
                ): 2,
                (
                    "The difference is explained. With Poisson arrivals, say that the share of time is unchanged "
                    "and the horses see it."
                ): 1.5,
                (
                    "The comparison is right, but why? Work only falls between appointments, so each horse comes at "
                    "the best moment."
                ): 1,
                (
                    "The two figures really differ: fewer horses find him busy. PASTA needs Poisson arrivals, "
                    "and these are regular."
                ): 0,
            },
        ),
    ],
    hint="The gaps are `qt.Deterministic(<<gap>>)`. The share of time busy needs no simulation.",
    solution=r"""
        By Little's law the farrier is busy for a share $<<minutes>>/<<gap>> = <<minutes / gap>>$ of the time. A run
        shows that the fraction of horses who find him busy is much smaller: near
        <<qt.GMs(qt.Deterministic(gap), 1 / minutes).solve().p_wait>>, the exact value by the method of chapter 13.

        Between appointments the work can only fall. So each horse comes at the best moment in the cycle, while the time
        average also includes the busy minutes just after each arrival. With Poisson arrivals he would be busy for the
        same share of time, and by PASTA that same fraction of horses, <<minutes / gap>>, would find him busy.
    """,
)
def farrier(gap: int, minutes: float) -> Working:
    forge = qt.GGs(qt.Deterministic(gap), qt.Exponential(mean=minutes))
    found_busy = qt.simulate(forge, customers=100_000, seed=1).p_wait.value
    return locals()
