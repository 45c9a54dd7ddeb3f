"""Chapter 11: arrivals in batches."""

import numpy as np

import qteach as qt
from qteach.problems import Number, Working, between, pick, problem


@problem(
    id="11-climbing-wall",
    title="Harnesses at the climbing wall",
    chapter=11,
    difficulty=1,
    given={"percent": between(5, 30), "size": between(6, 16)},
    statement="""
        Of the parties that come to a climbing wall, <<percent>>% are school groups of <<size>> climbers, and the rest
        are pairs. The members of a party line up in random order to be fitted with harnesses.
    """,
    parts=[
        Number(
            "share",
            "What fraction of climbers come in a school group?",
            slips={"That is the fraction of *parties*. A large party holds more climbers.": lambda p: p},
            check=lambda percent, size: np.mean([True] * percent * size + [False] * (100 - percent) * 2),
            plausible=(0.1, 0.8),
            must_be="probability",
        ),
        Number(
            "ahead",
            "On average over all climbers, how many of a climber's own party are ahead of her?",
            unit="climbers",
            slips={
                "That averages over parties. Weight each size by its share of the climbers.": lambda mean: (
                    (mean - 1) / 2
                ),
                "That counts all her companions. On average half of them are behind her.": lambda ahead: 2 * ahead,
            },
            check=lambda percent, size: np.mean([*range(size)] * percent + [0, 1] * (100 - percent)),
            plausible=(0.7, 6),
            must_be="non-negative",
            follows="share * (size - 1) / 2 + (1 - share) / 2",
        ),
    ],
    hint="Picture a hundred parties, and count the climbers.",
    solution=r"""
        A hundred parties bring <<percent * size>> climbers in school groups and <<2 * (100 - percent)>> in pairs, so
        the share is <<share>>. A climber in a school group has <<(size - 1) / 2>> companions ahead on average, and one
        in a pair has 0.5. So

        $$m = <<share>> \times <<(size - 1) / 2>> + <<1 - share>> \times 0.5 = <<ahead>>.$$
    """,
)
def climbing_wall(percent: int, size: int) -> Working:
    p = percent / 100
    mean = p * size + (1 - p) * 2
    share = p * size / mean
    ahead = share * (size - 1) / 2 + (1 - share) / 2
    return locals()


@problem(
    id="11-post-room",
    title="Parcels through the X-ray",
    chapter=11,
    given={
        "couriers": between(5, 16),
        "percent": between(20, 50, step=5),
        "size": between(4, 9),
        "minutes": pick(1.25, 1.5, 2),
    },
    where=lambda couriers, percent, size, minutes: (
        0.5 <= couriers * (1 + (size - 1) * percent / 100) * minutes / 60 <= 0.88
    ),
    statement="""
        Couriers reach an embassy's post room as a Poisson process at <<couriers>> an hour. Each brings <<size>> parcels
        with probability <<percent>>%, and otherwise one. A guard screens the parcels singly, finishing one courier's
        before he starts on the next's. Screening times are independent and exponential, with mean <<minutes>> minutes.
    """,
    parts=[
        Number(
            "wait",
            "What is the mean wait of a parcel before its screening starts?",
            unit="minutes",
            points=2,
            slips={
                "That is the wait of a courier's first parcel. The others also wait for their companions.": (
                    lambda r: r.work
                ),
                "That lets the parcels arrive one by one.": lambda r, minutes: minutes / (1 / r.utilization - 1),
                "That includes the parcel's own screening.": lambda r: r.W,
            },
            check=lambda r: sum((n - 1) * r.pmf(n) for n in range(1, 1000)) / r.throughput,
            plausible=(2, 80),
            must_be="non-negative",
        ),
        Number(
            "first",
            "What is the mean time from a courier's arrival until the guard starts on that courier's first parcel?",
            unit="minutes",
            slips={
                "That is the mean over all parcels. The first has no companions ahead.": lambda wait: wait,
                "The mean service in that formula must be a whole batch's, not one parcel's.": lambda first, mean: (
                    first / mean
                ),
            },
            # Each courier as one big customer, whose service is Erlang.
            check=lambda couriers, p, size, minutes, r: (
                couriers / 60 * (p * size * (size + 1) + (1 - p) * 2) * minutes**2 / (2 * (1 - r.utilization))
            ),
            plausible=(1, 75),
            must_be="non-negative",
            follows=[
                "wait - minutes * p * size * (size - 1) / (2 * mean)",
                "r.throughput * minutes**2 + r.utilization * wait",
            ],
        ),
    ],
    hint=r"Find $E[X]$ and $E[X(X-1)]$ for the batch size. An exponential time has $E[S^2] = 2E[S]^2$.",
    solution=r"""
        The batch size has $E[X] = <<mean>>$ and $E[X(X-1)] = <<p * size * (size - 1)>>$, so a parcel has
        $m = <<(wait - first) / minutes>>$ companions ahead on average. Parcels come at $\lambda = <<r.throughput>>$ a
        minute, so $\rho = <<r.utilization>>$ and $V_0 = \lambda E[S^2]/2 = <<r.throughput * minutes**2>>$. Then

        $$W_q = \frac{<<r.throughput * minutes**2>> + <<wait - first>>}{1 - <<r.utilization>>} = <<wait>>$$

        minutes. The first parcel waits only for the work that its courier finds, $V = W_q - m\,E[S] = <<first>>$
        minutes.
    """,
)
def post_room(couriers: int, percent: int, size: int, minutes: float) -> Working:
    p = percent / 100
    mean = p * size + (1 - p)
    r = qt.BatchMG1(couriers / 60, {1: 1 - p, size: p}, qt.Exponential(mean=minutes)).solve()
    wait = r.Wq
    first = r.work
    return locals()
