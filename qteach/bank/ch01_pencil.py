"""Chapter 1, with a pencil: reading a path, backlogs, two servers, and loads that add."""

from itertools import accumulate
from random import Random

import numpy as np

import qteach as qt
from qteach.problems import Array, Formula, Number, Working, between, problem

MINUTES = between(1, 5)


def _leaving(rng: Random, ups: list[int]) -> list[int]:
    downs = [0]
    for up in ups:
        downs.append(max(up, downs[-1]) + MINUTES(rng))
    return downs[1:]


def _hatch_path(ups: list[int], downs: list[int]) -> qt.Chart:
    times = range(downs[-1] + 2)
    present = [sum(up <= t < down for up, down in zip(ups, downs, strict=True)) for t in times]
    chart = qt.Chart(x="Time (minutes)", y="Cars present", y_limits=(0, max(present) + 0.3), height=130)
    return chart.area(map(str, times), present, steps=True, color=0).steps(map(str, times), present, color=0)


def _minutes_in_front(ups: list[int], downs: list[int]) -> list[int]:
    """Go through the path minute by minute, and see whose turn it is."""
    turns = [sum(d <= t for d in downs) for t in range(downs[-1])]
    return [turns[up:].count(k) for k, up in enumerate(ups)]


@problem(
    id="01-coffee-hatch",
    title="A path at the coffee hatch",
    chapter=1,
    difficulty=1,
    given={"ups": lambda rng: list(accumulate(MINUTES(rng) for _ in range(4))), "downs": _leaving},
    where=lambda ups, downs: (
        len({*ups, *downs}) == 8 and downs[-1] <= 18 and sum(ups[k + 1] < downs[k] for k in range(3)) == 2
    ),
    figures={"path": _hatch_path},
    statement="""
        A drive-through hatch serves one car at a time, in order of arrival, and never rests while a car is there. The
        graph shows the number of cars present, counting the one at the hatch. Every step falls on a whole minute.

        ![The count starts at 0. It steps up by one at minutes <<ups>>, and down by one at minutes <<downs>>.](path)
    """,
    parts=[
        Array(
            "services",
            "How long did the service of each of the four cars take, in order?",
            unit="minutes",
            slips={
                "Those are the whole stays. A car's service starts only when the one before has left.": (
                    lambda ups, downs: np.subtract(downs, ups)
                ),
                "Those are the gaps between departures, but the hatch stood idle for part of the time.": (
                    lambda downs: np.diff([0, *downs])
                ),
            },
            check=_minutes_in_front,
            plausible=(1, 5),
            must_be="non-negative",
        ),
        Number(
            "wait",
            "What was the mean wait before service, over all four cars?",
            unit="minutes",
            slips={
                "That is the mean stay, service included.": lambda ups, downs: (sum(downs) - sum(ups)) / 4,
                "Average over all four cars, including those that did not wait.": lambda wait: 2 * wait,
            },
            check=lambda ups, downs: sum(max(0, down - up) for up, down in zip(ups[1:], downs, strict=False)) / 4,
            plausible=(0.5, 4),
            must_be="non-negative",
            follows="(sum(downs) - sum(ups) - sum(services)) / 4",
        ),
    ],
    hint="The third step up and the third step down belong to the same car. When could its service start?",
    solution=r"""
        The steps up are the arrivals, at <<ups>>, and the steps down are the departures, at <<downs>>. Each service
        starts at the later of the car's arrival and the previous departure, which gives the starts <<starts>>.

        Departure less start gives the services, <<services>> minutes. Start less arrival gives the waits,
        <<starts - ups>>, whose mean is $<<4 * wait>>/4 = <<wait>>$ minutes.
    """,
)
def coffee_hatch(ups: list[int], downs: list[int]) -> Working:
    starts = np.maximum(ups, [0, *downs[:-1]])
    services = downs - starts
    wait = (sum(downs) - sum(ups) - sum(services)) / 4
    return locals()


@problem(
    id="01-dental-lab",
    title="Crowns and dentures",
    chapter=1,
    difficulty=1,
    given={
        "crowns": between(8, 20),
        "crown_hours": between(0.5, 1.5, step=0.25),
        "dentures": between(2, 6),
        "denture_hours": between(3, 6, step=0.5),
        "staff": between(4, 7),
    },
    where=lambda crowns, crown_hours, dentures, denture_hours, staff: (
        0.55 <= (crowns * crown_hours + dentures * denture_hours) / (8 * staff) <= 0.9
    ),
    statement="""
        A dental laboratory has <<staff>> technicians, who each work 8 hours a day and can do any job. In a day it gets
        <<crowns>> orders for crowns and <<dentures>> for dentures, on average. A denture takes one technician a
        mean of <<denture_hours>> hours, and a crown <<crown_hours>>. No order is refused.
    """,
    parts=[
        Number(
            "load",
            "For what fraction of her working time is a technician busy, on average?",
            slips={
                "That is the offered load. Share it among the technicians.": lambda work: work / 8,
                "The two kinds are not equally common, so their times cannot simply be averaged.": (
                    lambda crowns, dentures, crown_hours, denture_hours, staff: (
                        (crowns + dentures) * (crown_hours + denture_hours) / (16 * staff)
                    )
                ),
            },
            check=lambda crowns, dentures, crown_hours, denture_hours, staff: (
                qt.MMs(
                    (crowns + dentures) / 8,
                    1 / np.average([crown_hours, denture_hours], weights=[crowns, dentures]),
                    staff,
                )
                .solve()
                .utilization
            ),
            plausible=(0.55, 0.9),
            must_be="probability",
        ),
        Formula(
            "ceiling",
            """
            Suppose that there are $s$ technicians, that $c$ crowns are ordered a day, and that a crown takes $u$ hours
            and a denture $v$ hours. How many dentures a day would bring the load to exactly 1?
            """,
            variables={"s": between(5, 9), "c": between(5, 15), "u": between(0.5, 2, step=0.25), "v": between(3, 6)},
            slips={
                "The crowns use up some of the day first.": "8 * s / v",
                "A technician has 8 hours to give in a day, not one.": "(s - c * u) / v",
            },
            check=lambda s, c, u, v: (1 - qt.MMs(c / 8, 1 / u, s).solve().utilization) / (v / 8 / s),
        ),
    ],
    hint="Orders of different kinds cannot be added, but the hours of work that they bring can.",
    solution=r"""
        A day brings $<<crowns>> \times <<crown_hours>> + <<dentures>> \times <<denture_hours>> = <<work>>$ hours of
        work, and the technicians have $8 \times <<staff>> = <<8 * staff>>$ hours to do it in. The load is
        $<<work>>/<<8 * staff>> = <<load>>$.

        With $d$ dentures a day the load is 1 when $cu + dv = 8s$, that is, at $d = (8s - cu)/v$.
    """,
)
def dental_lab(crowns: int, crown_hours: float, dentures: int, denture_hours: float, staff: int) -> Working:
    work = crowns * crown_hours + dentures * denture_hours
    load = work / (8 * staff)
    ceiling = "(8 * s - c * u) / v"
    return locals()


def _backlogs(rates: list[int], capacity: int) -> list[int]:
    """The backlog is the largest excess of arrivals over capacity in any stretch that ends now."""
    return [max(sum(rates[start:end]) - capacity * (end - start) for start in range(end + 1)) for end in range(1, 7)]


@problem(
    id="01-blood-samples",
    title="A morning's blood samples",
    chapter=1,
    given={
        "rates": lambda rng: [
            between(low, high, step=10)(rng)
            for low, high in [(10, 30), (50, 80), (60, 80), (20, 70), (10, 30), (20, 60)]
        ],
        "capacity": between(38, 48),
    },
    where=lambda rates, capacity: min(_backlogs(rates, capacity)[1:]) > 0,
    figures={
        "rates": lambda rates: qt.Chart(x="Hour", y="Samples arriving in the hour", y_limits=(0, 80)).bars(
            [f"{hour}:00–{hour + 1}:00" for hour in range(7, 13)], rates
        )
    },
    statement="""
        A hospital's analyser can test <<capacity>> blood samples an hour, and takes them in order. Nothing is waiting
        at 7:00. The chart shows how many samples come in each hour, always a multiple of 10. Treat them as a steady
        flow within each hour.

        ![The six hours from 7:00 to 13:00 bring <<rates>> samples.](rates)
    """,
    parts=[
        Array(
            "backlog",
            "How many samples are waiting at 8:00, 9:00, 10:00, 11:00, 12:00 and 13:00?",
            unit="samples",
            points=2,
            slips={
                "The capacity that goes unused in the first hour cannot be saved for later.": (
                    lambda rates, capacity: np.maximum(0, np.cumsum(np.subtract(rates, capacity)))
                ),
                "Each hour also inherits the backlog of the hour before.": (
                    lambda rates, capacity: np.maximum(0, np.subtract(rates, capacity))
                ),
            },
            check=_backlogs,
            plausible=(0, 140),
            must_be="non-negative",
        ),
        Number(
            "wait",
            "How long does a sample that arrives at 10:00 wait?",
            unit="minutes",
            slips={
                "The samples ahead of it leave at the analyser's rate, not at the rate at which they came.": (
                    lambda backlog, rates: 60 * backlog[2] / rates[2]
                )
            },
            # From 8:00 the analyser never stops, and it must first test all that came in the next two hours.
            check=lambda rates, capacity: 60 * (8 + (rates[1] + rates[2]) / capacity - 10),
            plausible=(15, 140),
            must_be="non-negative",
            follows="60 * backlog[2] / capacity",
        ),
    ],
    hint="Go an hour at a time. Add what comes, take off what can be tested, and never go below zero.",
    solution=r"""
        The hours bring <<rates>> samples. Less the capacity of <<capacity>>, the changes are
        <<np.subtract(rates, capacity)>>. In the first hour the backlog stays at 0, and the spare capacity is lost.
        Adding up the changes from then on gives <<backlog>>.

        The sample at 10:00 has <<backlog[2]>> ahead of it, which take
        $60 \times <<backlog[2]>>/<<capacity>> = <<wait>>$ minutes.
    """,
)
def blood_samples(rates: list[int], capacity: int) -> Working:
    backlog, waiting = [], 0
    for rate in rates:
        waiting = max(0, waiting + rate - capacity)
        backlog.append(waiting)
    wait = 60 * backlog[2] / capacity
    return locals()


def _waits_behind(arrivals: list[int], services: list[int], servers: int) -> list[int]:
    """A customer can start once fewer than ``servers`` of those before her are left."""
    leaves, waits = [0] * servers, []
    for arrival, service in zip(arrivals, services, strict=True):
        waits.append(max(0, sorted(leaves)[-servers] - arrival))
        leaves.append(arrival + waits[-1] + service)
    return waits


def _waits_in_turn(arrivals: list[int], services: list[int]) -> list[int]:
    odd, even = (_waits_behind(arrivals[k::2], services[k::2], 1) for k in (0, 1))
    return [wait for pair in zip(odd, even, strict=True) for wait in pair]


@problem(
    id="01-two-ramps",
    title="Two ramps at the tyre shop",
    chapter=1,
    given={
        "arrivals": lambda rng: list(accumulate(between(2, 9)(rng) for _ in range(6))),
        "services": lambda rng: [between(8, 35)(rng) for _ in range(6)],
    },
    where=lambda arrivals, services: (
        _waits_behind(arrivals, services, 2)[2] > 0
        and _waits_behind(arrivals, services, 2) != _waits_in_turn(arrivals, services)
    ),
    statement="""
        A tyre shop has two ramps, both free at time 0. Six cars arrive, at the times <<arrivals>>, and need a ramp for
        <<services>> minutes respectively. All times are in minutes. The cars wait in one line, and the car at its head
        takes the first ramp to come free.
    """,
    parts=[
        Array(
            "waits",
            "How long does each of the six cars wait for a ramp?",
            unit="minutes",
            points=2,
            slips={
                "That is with one ramp. A car need not wait for the car before it to leave.": (
                    lambda arrivals, services: _waits_behind(arrivals, services, 1)
                ),
                "The cars do not use the ramps in turn. Each takes whichever is free first.": _waits_in_turn,
            },
            check=lambda arrivals, services: _waits_behind(arrivals, services, 2),
            plausible=(0, 65),
            must_be="non-negative",
        ),
        Number(
            "finish",
            "At what time is all the work finished?",
            unit="minutes",
            tolerance=0,
            slips={
                "The last car to arrive is not the last to leave.": (
                    lambda leaves: leaves[-1] if leaves[-1] < max(leaves) else None
                )
            },
            check=lambda arrivals, services: np.sum(
                [arrivals, services, _waits_behind(arrivals, services, 2)], axis=0
            ).max(),
            plausible=(25, 125),
            must_be="non-negative",
            follows="max(waits + arrivals + services)",
        ),
    ],
    hint="Keep two numbers as you go: the time at which each ramp is next free.",
    solution="""
        Each car starts at the later of its arrival and the earlier of the two times at which the ramps come free. That
        ramp is then taken until the car leaves.

        <<table([arrivals, waits + arrivals, leaves, waits], ["arrives", "starts", "leaves", "waits"], cars)>>

        The work is finished at the latest of the departures, <<finish>>.
    """,
)
def two_ramps(arrivals: list[int], services: list[int]) -> Working:
    cars, free, waits = [1, 2, 3, 4, 5, 6], [0, 0], np.zeros(6)
    for k in range(6):
        ramp = free.index(min(free))
        start = max(arrivals[k], free[ramp])
        waits[k] = start - arrivals[k]
        free[ramp] = start + services[k]
    leaves = waits + arrivals + services
    finish = max(leaves)
    return locals()


def _clockwork_waits(gap: float, service: float, count: int) -> list[float]:
    waits, free = [], 0.0
    for k in range(count):
        start = max(k * gap, free)
        waits.append(start - k * gap)
        free = start + service
    return waits


@problem(
    id="01-glazing-line",
    title="Doughnuts that come too fast",
    chapter=1,
    difficulty=3,
    given={"gap": between(20, 40), "service": between(23, 48), "limit": between(100, 300, step=10)},
    where=lambda gap, service, limit: 3 <= service - gap <= 9 and limit % (service - gap) > 0,
    statement="""
        Trays of doughnuts leave a fryer exactly <<gap>> seconds apart. One glazer takes them in order, and needs
        exactly <<service>> seconds for each. The first tray of a run finds the glazer free.
    """,
    parts=[
        Formula(
            "mean_wait",
            """
            Write $g$ for the gap and $s$ for the glazing time, where $s$ is the larger. Find the mean wait before
            glazing, over the first $n$ trays.
            """,
            variables={"g": between(10, 20), "s": between(21, 30), "n": between(2, 12)},
            points=2,
            slips={
                "That is the wait of the last tray. Average over all of them.": "(n - 1) * (s - g)",
                "The first tray does not wait, so tray $k$ waits for $k - 1$ shortfalls.": "(n + 1) * (s - g) / 2",
            },
            check=lambda g, s, n: np.mean(_clockwork_waits(g, s, n)),
        ),
        Number(
            "longest_run",
            """
            A tray that waits more than <<limit>> seconds is too cold to glaze. How many trays can a run have, at most,
            if none is to be too cold?
            """,
            unit="trays",
            tolerance=0,
            slips={"You are one short. The first tray does not wait at all.": lambda longest_run: longest_run - 1},
            check=lambda gap, service, limit: sum(wait <= limit for wait in _clockwork_waits(gap, service, 120)),
            plausible=(10, 105),
            must_be="count",
        ),
    ],
    hint="The glazer never rests. When does tray $k$ arrive, and when does its glazing start?",
    solution=r"""
        Tray $k$ arrives at $(k - 1)g$. The glazer never rests, and so starts on it at $(k - 1)s$. It waits
        $(k - 1)(s - g)$. The waits rise in equal steps from 0, so their mean is half of the last: $(n - 1)(s - g)/2$.
        It grows without limit, and this queue has no steady state.

        Here each tray waits $<<service>> - <<gap>> = <<service - gap>>$ seconds more than the one before. We need
        $n - 1 \le <<limit>>/<<service - gap>> = <<limit / (service - gap)>>$, which allows <<longest_run>> trays.
    """,
)
def glazing_line(gap: int, service: int, limit: int) -> Working:
    mean_wait = "(n - 1) * (s - g) / 2"
    longest_run = limit // (service - gap) + 1
    return locals()
