"""Chapter 17: Jackson networks."""

import math
from collections.abc import Sequence

import numpy as np

import qteach as qt
from qteach.problems import Array, Function, Number, Simulated, Working, Written, between, problem

Matrix = Sequence[Sequence[float]]


@problem(
    id="17-sorting-plant",
    title="Sorting, washing and shredding",
    chapter=17,
    given={
        "bales": between(6, 14),
        "clean": between(15, 45, step=5),
        "again": between(10, 30, step=5),
        "reject": between(5, 20, step=5),
        "sorter": between(18, 30),
        "washer": between(12, 22),
        "shredder": between(15, 26),
    },
    where=lambda bales, clean, again, sorter, washer: (
        bales / (1 - (100 - clean) * again / 10_000) < 0.9 * min(sorter, washer / (1 - clean / 100))
    ),
    statement="""
        A recycling plant takes in <<bales>> bales of plastic an hour, all at the sorter (station 1). The sorter sends
        <<clean>>% of what it handles straight to the shredder (station 3), and the rest to the washer (station 2).
        After a wash, <<again>>% of bales go back to the sorter, <<reject>>% are thrown away, and the rest go to the
        shredder. Shredded bales leave. These shares apply afresh on every pass. The sorter, washer and shredder can
        handle <<sorter>>, <<washer>> and <<shredder>> bales an hour.
    """,
    parts=[
        Array(
            "R",
            "Write down the 3 × 3 routing matrix. Row $i$ holds the probabilities of going from station $i$.",
            slips={
                "The bales thrown away leave the network, so the washer's row must add up to less than 1.": (
                    lambda R, reject: R + np.array([[0, 0, 0], [0, 0, reject / 100], [0, 0, 0]])
                ),
                "Shredded bales leave, so the shredder's row is all zeros.": lambda R: R + np.diag([0, 0, 1]),
            },
            check=lambda clean, again, reject: (
                np.array([[0, 100 - clean, clean], [again, 0, 100 - again - reject], [0, 0, 0]]) / 100
            ),
            plausible=(0, 1),
            must_be="probability",
        ),
        Array(
            "rates",
            "Find the total arrival rate at each of the three stations.",
            unit="bales an hour",
            points=2,
            slips={
                "That leaves out the bales that come back to the sorter.": (
                    lambda bales, R: bales * np.array([1, R[0, 1], R[0, 2] + R[0, 1] * R[1, 2]])
                ),
                "Those are visits per bale. Multiply by the rate from outside.": lambda rates, bales: rates / bales,
            },
            check=lambda bales, R: sum(bales * np.linalg.matrix_power(R, n)[0] for n in range(40)),
            plausible=(3, 20),
            must_be="non-negative",
            follows="solve(np.eye(3) - transpose(R), [bales, 0, 0])",
        ),
        Number(
            "capacity",
            "To what level could the intake rise before some station's load reached 1?",
            unit="bales an hour",
            slips={
                "That is the slowest machine's own rate. A bale does not visit each station exactly once.": (
                    lambda sorter, washer, shredder: min(sorter, washer, shredder)
                ),
            },
            check=lambda bales, rates, sorter, washer, shredder: min(
                bales * np.array([sorter, washer, shredder]) / rates
            ),
            plausible=(10, 30),
            must_be="non-negative",
            follows="bales / max(rates / [sorter, washer, shredder])",
        ),
    ],
    hint="Each station's rate is what comes from outside plus what the others send it. Solve for the sorter first.",
    solution=r"""
        Whatever is missing from a row leaves the plant:

        $$R = <<R>>.$$

        The traffic equations are

        $$\begin{aligned} \lambda_1 &= <<bales>> + <<R[1, 0]>>\lambda_2, \\ \lambda_2 &= <<R[0, 1]>>\lambda_1, \\
        \lambda_3 &= <<R[0, 2]>>\lambda_1 + <<R[1, 2]>>\lambda_2. \end{aligned}$$

        The first two give $\lambda_1 = <<bales>>/<<1 - R[1, 0] * R[0, 1]>>$, and so $\lambda = <<rates>>$. The loads
        are $<<plant.loads()>>$. They grow in proportion to the intake, and the highest reaches 1 at
        $<<bales>>/<<plant.loads().max()>> = <<capacity>>$ bales an hour.
    """,
)
def sorting_plant(bales: int, clean: int, again: int, reject: int, sorter: int, washer: int, shredder: int) -> Working:
    R = np.zeros((3, 3))
    R[0, 1], R[0, 2] = 1 - clean / 100, clean / 100
    R[1, 0], R[1, 2] = again / 100, 1 - (again + reject) / 100
    stations = [qt.Station(qt.Exponential(rate=rate)) for rate in (sorter, washer, shredder)]
    plant = qt.OpenNetwork(stations, R, arrivals=[bales, 0, 0])
    rates = plant.traffic()
    capacity = plant.max_throughput()
    return locals()


@problem(
    id="17-vet-hospital",
    title="The animal hospital",
    chapter=17,
    given={
        "walk_in": between(2, 5, step=0.5),
        "referred": between(0.5, 2, step=0.25),
        "repeat": between(2, 6),
        "scanned": between(20, 40, step=5),
        "vet": between(7, 14),
        "scan": between(12, 25),
        "desk": between(3, 6),
    },
    where=lambda walk_in, referred, repeat, scanned, vet, scan, desk: all(
        0.35 <= load <= 0.88 for load in _hospital_rates(walk_in, referred, repeat, scanned) * [vet, scan, desk] / 60
    ),
    statement="""
        An animal hospital has one vet, one scanner and one dispensary desk, each with its own queue. Three independent
        Poisson streams come from outside: <<walk_in>> owners an hour to the vet, <<referred>> an hour referred straight
        to the scanner, and <<repeat>> an hour to the desk for repeat prescriptions. After any consultation, the vet
        sends the owner to the scanner with probability <<scanned>>%, and otherwise to the desk. Every scan is followed
        by a consultation. From the desk everyone goes home. Service times are exponential, with means of <<vet>>
        minutes at the vet, <<scan>> at the scanner and <<desk>> at the desk.
    """,
    parts=[
        Number(
            "L",
            "On average, how many owners are in the hospital?",
            unit="owners",
            points=2,
            slips={
                "That is the number waiting. Count those being served too.": lambda r: r.Lq,
                "That uses only the arrivals from outside. Solve the traffic equations first.": (
                    lambda outside, means: sum(g * m / (1 - g * m) for g, m in zip(outside, means, strict=True))
                ),
            },
            check=lambda walk_in, referred, repeat, scanned, means: sum(
                rho / (1 - rho) for rho in _hospital_rates(walk_in, referred, repeat, scanned) * means / 60
            ),
            plausible=(1.5, 23),
            must_be="non-negative",
        ),
        Number(
            "W",
            "What is the mean time from entering the hospital to going home, over all owners?",
            unit="minutes",
            slips={
                "That divides by the sum of the stations' rates, which counts an owner at every visit.": (
                    lambda r, rates: 60 * r.L / rates.sum()
                ),
                "That adds one visit to each station. Weight each by the mean number of visits.": (
                    lambda r: sum(part.W for part in r.stations)
                ),
                "That is in hours. The question asks for minutes.": lambda W: W / 60,
            },
            check=lambda rates, means, outside: sum(rates / (60 / np.array(means) - rates)) / sum(outside),
            plausible=(8, 250),
            must_be="non-negative",
            follows="L / sum(outside)",
        ),
        Number(
            "Wq",
            "How much of that time, on average, is spent waiting in queues?",
            unit="minutes",
            slips={
                "That takes off one service at each station. Weight each by the mean number of visits.": (
                    lambda W, means: W - sum(means)
                ),
            },
            check=lambda W, rates, means, outside: W - rates @ means / 60 / sum(outside),
            plausible=(3, 230),
            must_be="non-negative",
            follows=["W - sum(hospital.loads()) / sum(outside)", "(L - sum(hospital.loads())) / sum(outside)"],
        ),
    ],
    hint="The vet and the scanner feed each other, so solve their two traffic equations together.",
    solution=r"""
        Number the vet, scanner and desk 1, 2 and 3. Per hour,

        $$\begin{aligned} \lambda_1 &= <<walk_in>> + \lambda_2, \\ \lambda_2 &= <<referred>> + <<p>>\lambda_1, \\
        \lambda_3 &= <<repeat>> + <<1 - p>>\lambda_1, \end{aligned}$$

        so $\lambda = <<rates>>$, and the loads are $<<hospital.loads()>>$. Adding $\rho_i/(1 - \rho_i)$ over the
        stations gives $L = <<L>>$.

        Owners come from outside at <<60 * sum(outside)>> an hour, so by Little's law
        $W = 60 \times <<L>>/<<60 * sum(outside)>> = <<W>>$ minutes. The mean number in service is the sum of the loads,
        which leaves $L_q = <<r.Lq>>$, and in the same way $W_q = <<Wq>>$ minutes.
    """,
)
def vet_hospital(walk_in: float, referred: float, repeat: int, scanned: int, vet: int, scan: int, desk: int) -> Working:
    p, means = scanned / 100, [vet, scan, desk]
    outside = [walk_in / 60, referred / 60, repeat / 60]  # per minute
    stations = [qt.Station(qt.Exponential(mean=mean)) for mean in means]
    hospital = qt.OpenNetwork(stations, np.array([[0, p, 1 - p], [1, 0, 0], [0, 0, 0]]), outside)
    rates = 60 * hospital.traffic()
    r = hospital.solve()
    L = r.L
    W = r.W
    Wq = r.Wq
    return locals()


def _hospital_rates(walk_in: float, referred: float, repeat: float, scanned: float) -> np.typing.NDArray[np.float64]:
    consultations = (walk_in + referred) / (1 - scanned / 100)
    return np.array([consultations, consultations - walk_in, walk_in + referred + repeat])


@problem(
    id="17-translations",
    title="The translation bureau",
    chapter=17,
    given={
        "texts": between(1, 2.5, step=0.1),
        "draft": between(25, 60, step=5),
        "read": between(10, 24, step=2),
        "back": between(10, 35, step=5),
    },
    where=lambda texts, draft, read, back: all(
        0.4 <= texts * m / 0.6 / (100 - back) <= 0.88 for m in (draft / 2, read)
    ),
    statement="""
        Texts reach a translation bureau as a Poisson process at <<texts>> an hour. Two translators share one queue, and
        a draft takes one of them an exponential time with mean <<draft>> minutes. One reviser then reads it, in an
        exponential time with mean <<read>> minutes. Each time, with probability <<back>>%, she sends it to the back of
        the translators' queue to be drafted afresh. Otherwise it is delivered.
    """,
    parts=[
        Number(
            "waits",
            "A text has just been sent back. What is the probability that it finds both translators busy?",
            points=2,
            slips={
                "That is the load of one translator. Two servers need Erlang's C formula.": lambda rho: rho,
                "That leaves out the texts that come back, which are part of the translators' load.": (
                    lambda texts, draft: qt.erlang_c(2, texts * draft / 60)
                ),
                "The two translators are not busy independently, since they share a queue.": lambda rho: rho**2,
            },
            check=lambda rho: 2 * rho**2 / (1 + rho),
            plausible=(0.2, 0.85),
            must_be="probability",
        ),
        Number(
            "W",
            "What is the mean time from a text's first arrival to its delivery?",
            unit="minutes",
            points=2,
            slips={
                "That is one round of drafting and reading. Some texts need several.": lambda W, back: (
                    W * (1 - back / 100)
                ),
                "That is the time in queues alone.": lambda r: r.Wq,
            },
            check=lambda rho, lam, draft, read, back: (
                (draft / (1 - rho**2) + read / (1 - lam * read)) / (1 - back / 100)
            ),
            plausible=(45, 720),
            must_be="non-negative",
            follows="(waits * draft / (2 * (1 - rho)) + draft + r.stations[1].W) / (1 - back / 100)",
        ),
    ],
    hint="The texts sent back are not a Poisson stream. Does that matter for what they find?",
    solution=r"""
        Both stations have the rate $\lambda = <<texts>>/<<1 - back / 100>> = <<60 * lam>>$ an hour. The translators
        have the load $\rho = <<rho>>$ each. By the arrival theorem a returning text sees the steady state, which there
        is that of an M/M/2 queue. So it finds both busy with probability
        $C(2, 2\rho) = 2\rho^2/(1 + \rho) = <<waits>>$.

        A visit to the translators lasts <<r.stations[0].W>> minutes on average, by the M/M/2 formula, and one to the
        reviser <<r.stations[1].W>>, by the M/M/1 formula. A text makes
        $1/<<1 - back / 100>> = <<r.stations[0].visits>>$ rounds on average, so $W = <<W>>$ minutes.
    """,
)
def translations(texts: float, draft: int, read: int, back: int) -> Working:
    stations = [qt.Station(qt.Exponential(mean=draft), servers=2), qt.Station(qt.Exponential(mean=read))]
    r = qt.OpenNetwork(stations, np.array([[0, 1], [back / 100, 0]]), [texts / 60, 0]).solve()
    lam, rho = r.stations[0].throughput, r.stations[0].utilization
    waits = r.stations[0].p_wait
    W = r.W
    return locals()


@problem(
    id="17-arrival-theorem",
    title="Waiting, visit by visit",
    chapter=17,
    difficulty=3,
    statement="""
        A stable Jackson network has one first-come, first-served server at each station. Count as an *arrival* at
        station $j$ everyone who joins its queue, whether from outside, from another station or from $j$ itself.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Show that the fraction of arrivals at $j$ who find the other customers in state $\mathbf n$ is
            $\pi(\mathbf n)$. Use this, and not Little's law, to find the mean of a customer's total wait in queues.
            """,
            points=3,
            rubric={
                (
                    r"Complete: the flows into $j$ add up to $\pi(\mathbf n)\lambda_j$, "
                    "and the waits per visit are weighted by the visits."
                ): 3,
                (
                    "The theorem is proved, but the total wait is not: "
                    "weight each station's wait by its visits per customer."
                ): 2,
                (
                    "The wait is right, or the flows are begun. "
                    r"One who comes from $i$ leaves the state $\mathbf n + \mathbf e_i$."
                ): 1,
                (
                    "PASTA does not apply, since flows inside need not be Poisson. "
                    r"Add up the rates of the arrivals who find $\mathbf n$."
                ): 0,
            },
        ),
    ],
    hint=r"A fraction of arrivals is a ratio of rates. From which state does a move leave the others in $\mathbf n$?",
    solution=r"""
        Arrivals from outside who find $\mathbf n$ come at the rate $\pi(\mathbf n)\gamma_j$. One who comes from station
        $i$ finds the others in state $\mathbf n$ if the state just before was $\mathbf n + \mathbf e_i$. By the product
        form $\pi(\mathbf n + \mathbf e_i) = \rho_i\pi(\mathbf n)$, so such moves have the rate
        $\pi(\mathbf n)\rho_i\mu_i r_{ij} = \pi(\mathbf n)\lambda_i r_{ij}$. The total is

        $$\pi(\mathbf n)\Bigl(\gamma_j + \sum_i \lambda_i r_{ij}\Bigr) = \pi(\mathbf n)\lambda_j.$$

        Dividing by $\lambda_j$, the rate of all arrivals at $j$, leaves $\pi(\mathbf n)$.

        So an arrival finds $\rho_j/(1 - \rho_j)$ customers there on average. Each needs a further $1/\mu_j$ on average,
        even the one in service, so the mean wait per visit is $\rho_j/(\mu_j - \lambda_j)$. There are
        $\lambda_j/\gamma_0$ visits to $j$ per customer, where $\gamma_0$ is the total rate from outside. Hence

        $$W_q = \frac{1}{\gamma_0}\sum_j \frac{\lambda_j\rho_j}{\mu_j - \lambda_j}
        = \frac{1}{\gamma_0}\sum_j \frac{\rho_j^2}{1 - \rho_j},$$

        which is $L_q/\gamma_0$, as Little's law says it must be.
    """,
)
def arrival_theorem() -> Working:
    return locals()


def _solved(outside: Sequence[float], routing: Matrix, service_rates: Sequence[float]) -> qt.Result:
    stations = [qt.Station(qt.Exponential(rate=rate)) for rate in service_rates]
    return qt.OpenNetwork(stations, np.array(routing), outside).solve()


@problem(
    id="17-flow-time",
    title="Jackson in ten lines",
    chapter=17,
    statement="""
        A Jackson network has one server at each station. The lists `outside` and `service_rates` give each station's
        arrival rate from outside and its service rate. `routing` is a list of rows, and `routing[i][j]` is the
        probability of going from `i` to `j`, where `j` may equal `i`. Every load is below 1, and may be 0.
    """,
    parts=[
        Function(
            "flow_time",
            "Write a function that returns the mean time from entry to exit. Use NumPy, not qteach.",
            points=3,
            examples=[([1, 0], [[0, 1], [0, 0]], [2, 3]), ([1, 2], [[0, 0.5], [0.4, 0]], [3, 5])],
            cases=lambda rng: {
                "one station that feeds itself": ([rng.uniform(1, 2)], [[rng.uniform(0.2, 0.5)]], [rng.uniform(5, 7)]),
                "a loop of two stations": ([rng.uniform(1, 2), 0], [[0, 1], [rng.uniform(0.1, 0.4), 0]], [4, 5]),
                "a station that nobody visits": (
                    [rng.uniform(1, 2), 0, 0],
                    [[0, 0, 1], [1, 0, 0], [0, 0, 0]],
                    [3, 1, 4],
                ),
                "five stations, all fed from outside": (
                    [rng.uniform(0.2, 1) for _ in range(5)],
                    [[rng.uniform(0, 0.15) for _ in range(5)] for _ in range(5)],
                    [rng.uniform(4.5, 7) for _ in range(5)],
                ),
            },
            slips={
                "It returns the mean number in the network. Divide by the total rate from outside.": (
                    lambda outside, routing, mu: _solved(outside, routing, mu).L
                ),
                "It divides by the sum of the stations' rates. Use the total rate from outside.": (
                    lambda outside, routing, mu: (
                        (r := _solved(outside, routing, mu)).L / sum(part.throughput for part in r.stations)
                    )
                ),
                "It adds one visit to each station. Weight each by the mean number of visits.": (
                    lambda outside, routing, mu: sum(part.W for part in _solved(outside, routing, mu).stations)
                ),
            },
            check=lambda outside, routing, mu: _solved(outside, routing, mu).W,
        ),
    ],
    hint=r"`np.linalg.solve(A, b)` solves $Ax = b$ for a column. The traffic equations are $\lambda(I - R) = \gamma$.",
    solution=r"""
        Transpose the traffic equations to get $(I - R)^T\lambda = \gamma$, with columns, and solve them. Station $i$
        then holds $\lambda_i/(\mu_i - \lambda_i)$ customers on average. Add these up, and divide by $\sum_i \gamma_i$.
    """,
)
def jackson_flow_time() -> Working:
    def flow_time(
        outside: list[float],
        routing: list[list[float]],
        service_rates: list[float],
    ) -> float:
        rates = np.linalg.solve((np.eye(len(outside)) - np.array(routing)).T, outside)
        L = np.sum(rates / (np.array(service_rates) - rates))
        return float(L / sum(outside))

    return locals()


@problem(
    id="17-permits",
    title="Back to the end of the queue",
    chapter=17,
    given={"arrivals": between(2, 8, step=0.25), "minutes": between(2, 6, step=0.25), "back": between(45, 70, step=5)},
    where=lambda arrivals, minutes, back: 0.35 <= arrivals * minutes / 0.6 / (100 - back) <= 0.6,
    statement="""
        Applicants for a parking permit reach one clerk as a Poisson process at <<arrivals>> an hour. Each turn at the
        window takes an exponential time with mean <<minutes>> minutes. After any turn, with probability <<back>>%,
        something is wrong with the form and the applicant goes straight to the back of the queue. Simulate at least
        50,000 applicants. With `qt.simulate(..., records=True)`, the array `run.visits.arrival` holds every time at
        which somebody joined the queue, for the first time or not.
    """,
    parts=[
        Simulated(
            "L",
            "What is your run's time-average number of applicants present, counting the one at the window?",
            exact=lambda arrivals, minutes, back: (
                _permit_load(arrivals, minutes, back) / (1 - _permit_load(arrivals, minutes, back))
            ),
            error=lambda arrivals, minutes, back: _number_error(_permit_load(arrivals, minutes, back), 45_000),
            slips={
                "That is the office with nobody sent back. Put the feedback in the routing matrix.": (
                    lambda arrivals, minutes: arrivals * minutes / (60 - arrivals * minutes)
                ),
            },
            plausible=(0.5, 1.6),
            must_be="non-negative",
        ),
        Simulated(
            "scv",
            "What is the SCV of the gaps between successive times at which somebody joins the queue?",
            points=2,
            exact=lambda arrivals, minutes, back: _gap_scv(arrivals / 60, 1 / minutes, back / 100),
            error=lambda arrivals, minutes, back: 0.011 * _gap_scv(arrivals / 60, 1 / minutes, back / 100),
            slips={"That is the SCV of new applicants alone. Include those who rejoin.": lambda: 1},
            plausible=(1.4, 4.6),
            must_be="non-negative",
        ),
        Written(
            "why",
            """
            Compare both figures with those of an M/M/1 queue at the same load. In three or four sentences, say for
            each whether it agrees, and why.
            """,
            points=2,
            rubric={
                (
                    "Right: $L$ agrees, since rejoining leaves the count unchanged, "
                    "but joinings come in bursts and their SCV is above 1."
                ): 2,
                (
                    "Both comparisons are right, with one reason. Rejoining needs a busy clerk, "
                    "and never changes the number present."
                ): 1.5,
                (
                    "The comparisons lack reasons, or only one is right. Jackson's theorem gives $L$, "
                    "but does not make the flow Poisson."
                ): 1,
                (
                    "The mean number agrees with M/M/1 and the SCV does not: "
                    "people rejoin only while the clerk is busy, so in bursts."
                ): 0,
            },
        ),
    ],
    hint="This is a network of one station whose routing matrix is 1 × 1. `np.diff` turns times into gaps.",
    solution=r"""
        With the repeats, the load is $\rho = <<arrivals * minutes / (60 - 0.6 * back)>>$, so by Jackson's theorem a run
        should come near $L = \rho/(1 - \rho) = <<arrivals * minutes / (60 - 0.6 * back - arrivals * minutes)>>$, just
        as in an M/M/1 queue. But a Poisson stream has SCV 1, and the gaps here should come near
        <<1 + 2 * back / (100 - back) * (1 - arrivals * minutes / (60 - 0.6 * back))>>. (The chapter's distribution of
        the gaps has the SCV $1 + 2p(1 - \rho)/(1 - p)$.)

        Applicants can rejoin only while the clerk is busy, so the joinings come in bursts, with long gaps while the
        office is empty. The bursts build no extra queue, because whoever rejoins has just left, and the number present
        does not change. That number rises only with new applicants and falls only with successful turns, both at
        constant rates, so it behaves as an M/M/1 queue with the same load.
    """,
)
def permits(arrivals: float, minutes: float, back: int) -> Working:
    clerk = qt.Station(qt.Exponential(mean=minutes))
    office = qt.OpenNetwork([clerk], np.array([[back / 100]]), [arrivals / 60])
    run = qt.simulate(office, customers=50_000, seed=1, records=True)
    L = run.L.value
    gaps = np.diff(run.visits.arrival)
    scv = gaps.var() / gaps.mean() ** 2
    return locals()


def _permit_load(arrivals: float, minutes: float, back: int) -> float:
    return arrivals * minutes / 60 / (1 - back / 100)


def _number_error(rho: float, customers: int) -> float:
    """The standard error of the time-average number in an M/M/1 queue."""
    return math.sqrt(2 * rho**2 * (1 + rho) / (1 - rho) ** 4 / customers)


def _gap_scv(gamma: float, mu: float, p: float) -> float:
    """The gaps are a mixture of exponentials with the rates mu and gamma, as the chapter shows."""
    fast = mu * p / (mu - gamma)
    return 2 * (fast / mu**2 + (1 - fast) / gamma**2) * (gamma / (1 - p)) ** 2 - 1
