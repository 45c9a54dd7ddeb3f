"""Chapter 7, with a pencil: working back from measurements, conditioning, and choosing a room or a demand."""

import math

import numpy as np
from scipy import optimize

import qteach as qt
from qteach.problems import Formula, Number, Working, between, problem


@problem(
    id="07-toolroom",
    title="Working back from the tool store",
    chapter=7,
    difficulty=1,
    given={"empty": between(15, 40, step=5), "arrivals": between(6, 30, step=0.5)},
    figures={
        "shares": lambda empty: qt.Chart(
            x="Fitters at the store, counting the one being served", y="Share of time (%)", y_limits=(0, 41)
        ).bars(range(9), lambda n: empty * (1 - empty / 100) ** n)
    },
    statement=(
        "A factory's tool store is an M/M/1 queue, to which <<arrivals>> fitters come in an hour. The chart shows the "
        "first few terms of the long-run distribution of the number there. Its tallest bar is a multiple of 5%.\n\n"
        "![The bar for 0 fitters is <<empty>>% high, and each later bar is <<100 - empty>>% of the one before.](shares)"
    ),
    parts=[
        Number(
            "service",
            "What is the mean service time?",
            unit="minutes",
            slips={
                "The first bar is the share of time *idle*.": lambda empty, arrivals: 0.6 * empty / arrivals,
                "That is the mean gap between arrivals.": lambda arrivals: 60 / arrivals,
            },
            check=lambda empty, arrivals: optimize.brentq(
                lambda minutes: qt.MM1(arrivals, 60 / minutes).solve().pmf(0) - empty / 100, 0.1, 59 / arrivals
            ),
            plausible=(1.1, 8.6),
            must_be="non-negative",
        ),
        Number(
            "crowded",
            "For what fraction of the time are three or more fitters *waiting*, besides the one being served?",
            slips={
                "That is three or more present. Three waiting means four present.": lambda rho: rho**3,
                "That is exactly three waiting. Add the longer queues.": lambda rho: (1 - rho) * rho**4,
            },
            check=lambda empty: 1 - sum(qt.MM1(100 - empty, 100).solve().pmf(n) for n in range(4)),
            plausible=(0.12, 0.53),
            must_be="probability",
            follows="(arrivals * service / 60) ** 4",
        ),
    ],
    hint="One bar is enough to give the load.",
    solution=r"""
        The store is empty for a share $1 - \rho = <<empty / 100>>$ of the time, so $\rho = <<rho>>$. The mean service
        time is $\rho/\lambda = <<rho>>/<<arrivals>>$ hours, or <<service>> minutes.

        Three or more are waiting when four or more are present, and $P(N \ge 4) = <<rho>>^4 = <<crowded>>$.
    """,
)
def toolroom(empty: int, arrivals: float) -> Working:
    rho = 1 - empty / 100
    service = 60 * rho / arrivals
    crowded = rho**4
    return locals()


def _waiting_if_any(rho: float) -> float:
    present = np.arange(2, 400)
    return float(np.average(present - 1, weights=rho**present))


@problem(
    id="07-lost-property",
    title="Only those who wait complain",
    chapter=7,
    given={"arrivals": between(4, 14, step=0.5), "minutes": between(3, 9, step=0.25)},
    where=lambda arrivals, minutes: 0.35 <= arrivals * minutes / 60 <= 0.8,
    statement="""
        A station's lost-property counter is an M/M/1 queue. Travellers come at <<arrivals>> an hour, and take
        <<minutes>> minutes each on average. Every traveller who has to wait at all fills in a complaint, giving the
        length of the wait before service. Nobody else does.
    """,
    parts=[
        Number(
            "complaint",
            "What is the mean of the waits in the complaints?",
            unit="minutes",
            slips={
                "That is the mean over all travellers, including those who did not wait.": (
                    lambda complaint, rho: complaint * rho
                ),
                "That is the wait of someone who finds exactly one there. She may find more.": lambda minutes: minutes,
            },
            check=lambda arrivals, minutes: (r := qt.MM1(arrivals / 60, 1 / minutes).solve()).Wq / r.p_wait,
            plausible=(4, 46),
            must_be="non-negative",
        ),
        Formula(
            "line",
            r"""
            A camera films the counter only while at least one traveller is waiting, besides the one being served. At
            load $\rho$, what is the time-average number *waiting* in the film?
            """,
            variables={"rho": between(0.2, 0.9, step=0.05)},
            points=2,
            slips={
                "That is the average over all time, including the times with nobody waiting.": "rho^2 / (1 - rho)",
                "That is the average while the server is busy. The film needs two present.": "rho / (1 - rho)",
                "That counts the one being served too.": "1 + 1 / (1 - rho)",
            },
            check=_waiting_if_any,
        ),
    ],
    hint="Those who are left out contribute zeros. Divide the overall mean by the share that is kept.",
    solution=r"""
        The load is $\rho = <<arrivals>> \times <<minutes>>/60 = <<rho>>$, and that is also the share who wait. The
        others add nothing to $W_q$, so the complaints average $W_q/\rho = 1/(\mu - \lambda)$. That is
        $<<minutes>>/(1 - <<rho>>) = <<complaint>>$ minutes.

        The camera runs while $N \ge 2$, a share $\rho^2$ of the time, and at other times nobody waits. The film
        therefore averages $L_q/\rho^2 = 1/(1 - \rho)$.
    """,
)
def lost_property(arrivals: float, minutes: float) -> Working:
    rho = arrivals * minutes / 60
    complaint = minutes / (1 - rho)
    line = "1 / (1 - rho)"
    return locals()


def _fewest_places(load: float, target: float) -> int:
    return next(K for K in range(1, 99) if load**K / sum(load**n for n in range(K + 1)) <= target)


@problem(
    id="07-sensor-buffer",
    title="How many places for messages?",
    chapter=7,
    given={
        "arrivals": between(50, 85),
        "surge": between(115, 160, step=5),
        "percent": between(0.5, 3, step=0.5),
    },
    statement="""
        Messages reach a satellite modem as a Poisson process at <<arrivals>> a minute. It sends them one at a time, in
        exponential times, at the rate of 100 a minute. Its memory holds $K$ messages, counting the one being sent, and
        a message that finds it full is lost.
    """,
    parts=[
        Number(
            "places",
            "What is the smallest $K$ that loses no more than <<percent>>% of the messages?",
            unit="messages",
            tolerance=0,
            points=2,
            slips={
                "That uses the tail of the queue with unlimited room, which overstates the loss.": (
                    lambda a, target, places: K if (K := math.ceil(math.log(target, a))) > places else None
                ),
                "That is one too few. Round up, and count the message being sent.": lambda places: places - 1,
            },
            check=lambda arrivals, percent: _fewest_places(arrivals / 100, percent / 100),
            plausible=(4, 23),
            must_be="count",
        ),
        Number(
            "floor",
            """
            In a long storm the messages come at <<surge>> a minute. What does the fraction lost tend to, as $K$ is made
            ever larger?
            """,
            slips={
                "That is the fraction that get through.": lambda floor: 1 - floor,
                "Divide the excess by the arrival rate, and not by the sending rate.": lambda surge: surge / 100 - 1,
            },
            check=lambda surge: qt.MM1(surge, 100, capacity=150).solve().p_block,
            plausible=(0.13, 0.38),
            must_be="probability",
        ),
    ],
    hint=r"Write $\pi_K \le b$ as an inequality for $a^K$, and take logarithms. Remember that $\ln a$ is negative.",
    solution=r"""
        With $a = <<a>>$ and $b = <<target>>$ we need $(1 - a)a^K/(1 - a^{K+1}) \le b$, which rearranges to

        $$a^K \le \frac{b}{1 - a + ab} = <<bound>>.$$

        Taking logarithms, $K \ge <<math.log(bound, a)>>$, so <<places>> places are needed.

        In the storm a huge memory is almost never empty, and the modem sends 100 messages a minute. The rest are lost,
        a fraction $1 - 100/<<surge>> = <<floor>>$.
    """,
)
def sensor_buffer(arrivals: int, surge: int, percent: float) -> Working:
    a, target = arrivals / 100, percent / 100
    bound = target / (1 - a + a * target)
    places = math.ceil(math.log(bound, a))
    floor = 1 - 100 / surge
    return locals()


def _wait_tail_chart(waiting: int, halving: int) -> qt.Chart:
    minutes = np.linspace(0, 4 * halving, 61)
    chart = qt.Chart(x="Time t (minutes)", y="Waiting longer than t (%)", y_limits=(0, 100))
    chart.line(minutes, waiting * 0.5 ** (minutes / halving), color=0)
    chart.points([0, 2 * halving], [waiting, waiting / 4], color=0)
    chart.note(0.2 * halving, waiting, f"{waiting}% at 0")
    return chart.note(2.35 * halving, waiting / 4, f"{waiting / 4:g}% at {2 * halving} minutes")


def _fitted(waiting: int, halving: int) -> float:
    """The mean service time at which the solver's tail passes through the second point."""

    def miss(minutes: float) -> float:
        return qt.MM1(waiting / 100 / minutes, 1 / minutes).solve().wait_tail(2 * halving) - waiting / 400

    return float(optimize.brentq(miss, 0.5, 30))


@problem(
    id="07-triage-curve",
    title="The triage nurse's curve",
    chapter=7,
    difficulty=3,
    given={"waiting": between(56, 84, step=2), "halving": between(8, 24)},
    figures={"tail": _wait_tail_chart},
    statement=(
        "One nurse sees patients in order of arrival, and her desk is an M/M/1 queue. The hospital publishes only this "
        "curve of the wait before being seen.\n\n"
        "![The share who wait longer than t falls exponentially, from <<waiting>>% at t = 0 to <<waiting / 4>>% at "
        "<<2 * halving>> minutes.](tail)"
    ),
    parts=[
        Number(
            "service",
            "How long does the nurse take with a patient, on average?",
            unit="minutes",
            points=2,
            slips={
                "The curve decays at the spare capacity, and not at the service rate.": lambda spare: 1 / spare,
                "The curve starts at the load, and not at 100%. Use the ratio of the two heights.": (
                    lambda rho, halving: (1 - rho) * 2 * halving / math.log(4 / rho)
                ),
            },
            check=_fitted,
            plausible=(1.8, 16),
            must_be="non-negative",
        ),
        Number(
            "arrivals",
            "How many patients come in an hour?",
            unit="an hour",
            slips={"That is the rate at which she could see them.": lambda service: 60 / service},
            check=lambda waiting, halving: 0.6 * waiting / _fitted(waiting, halving),
            plausible=(2, 28),
            must_be="non-negative",
            follows="0.6 * waiting / service",
        ),
    ],
    hint="The height at 0 gives one combination of the two rates, and the speed of the decay gives another.",
    solution=r"""
        The curve is $\rho\,e^{-(\mu - \lambda)t}$. Its height at 0 gives $\rho = <<rho>>$. It falls by a factor of 4 in
        <<2 * halving>> minutes, so $\mu - \lambda = \ln 4/<<2 * halving>> = <<spare>>$ a minute.

        Since $\mu - \lambda = \mu(1 - \rho)$, the mean service time is $<<1 - rho>>/<<spare>> = <<service>>$ minutes.
        Then $\lambda = \rho\mu = 60 \times <<rho>>/<<service>> = <<arrivals>>$ an hour.
    """,
)
def triage_curve(waiting: int, halving: int) -> Working:
    rho = waiting / 100
    spare = math.log(4) / (2 * halving)
    service = (1 - rho) / spare
    arrivals = 60 * rho / service
    return locals()


def _best_trade(speed: float, price: float, refund: float) -> tuple[float, float]:
    """The best arrival rate and its income, by search."""
    rates = np.linspace(0, speed, 2001)[:-1]
    near = rates[np.argmax(rates * (price - refund / (speed - rates)))] + np.linspace(-1, 1, 2001) * speed / 2000
    incomes = near * (price - refund / (speed - near))
    return near[incomes.argmax()], incomes.max()


@problem(
    id="07-poster-printer",
    title="How much work to take on",
    chapter=7,
    difficulty=3,
    given={"speed": between(4, 12), "price": between(15, 40), "refund": between(4, 16)},
    statement="""
        A poster printer is an M/M/1 queue with a service rate of <<speed>> orders an hour. By advertising, which costs
        nothing, the owner can have any Poisson arrival rate that she likes. Each order pays <<price>> euros, less
        <<refund>> euros for each hour that it spends in the shop, waiting or being printed. Parts of an hour count in
        proportion, and a very slow order may lose her money.
    """,
    parts=[
        Formula(
            "best",
            r"""
            With service rate $\mu$, price $p$ and a refund of $c$ an hour, which arrival rate earns the most per hour?
            Assume that $p\mu$ exceeds $c$.
            """,
            variables={"mu": between(4, 12), "p": between(15, 40), "c": between(4, 16)},
            points=2,
            slips={
                "At that rate the mean refund equals the price, and she earns nothing.": "mu - c / p",
                "That is the best spare capacity. Take it off the service rate.": "sqrt(c * mu / p)",
            },
            check=lambda mu, p, c: _best_trade(mu, p, c)[0],
        ),
        Number(
            "income",
            "How much does she earn at the best rate?",
            unit="euros an hour",
            slips={
                "That is before the refunds.": lambda rate, price: rate * price,
                "The refund runs during the printing too.": lambda income, rate, speed, refund: (
                    income + refund * rate / speed
                ),
            },
            check=lambda speed, price, refund: _best_trade(speed, price, refund)[1],
            plausible=(10, 400),
            must_be="non-negative",
        ),
    ],
    hint=r"By the cost identity, the refunds come to $cL$ an hour. Differentiate with respect to $\lambda$.",
    solution=r"""
        She earns $p\lambda - c\lambda/(\mu - \lambda)$ an hour. The derivative is $p - c\mu/(\mu - \lambda)^2$, which
        falls as $\lambda$ grows, and vanishes at $\lambda = \mu - \sqrt{c\mu/p}$.

        Here the best spare capacity is $\sqrt{<<refund>> \times <<speed>>/<<price>>} = <<spare>>$, so
        $\lambda = <<rate>>$ an hour. She earns $<<rate>> \times (<<price>> - <<refund>>/<<spare>>) = <<income>>$ euros
        an hour, with the printer idle for <<100 * spare / speed>>% of the time.
    """,
)
def poster_printer(speed: int, price: int, refund: int) -> Working:
    best = "mu - sqrt(c * mu / p)"
    spare = math.sqrt(refund * speed / price)
    rate = speed - spare
    income = rate * (price - refund / spare)
    return locals()
