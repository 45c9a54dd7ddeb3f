"""matplotlib figures of charts, distributions, results, sample paths and chains, for slides and print."""

from typing import TYPE_CHECKING, Any

import numpy as np

from qteach.distributions import Distribution, as_distribution
from qteach.distributions.discrete import Discrete
from qteach.errors import ModelError
from qteach.markov import CTMC, DTMC
from qteach.networks import ClosedNetwork, MulticlassNetwork, OpenNetwork
from qteach.results import Result
from qteach.simulation.chains.walks import ChainRun, ProcessRun
from qteach.simulation.results.measures import Measures
from qteach.simulation.results.paths import SamplePath
from qteach.widgets.base import Widget
from qteach.widgets.chart import Chart
from qteach.widgets.diagram import state_name
from qteach.widgets.frames import Picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COVERED = 0.995  # of a law's probability is shown
MOST_BARS = 2_000


def plot(thing: Any, *, ax: "Axes | None" = None) -> "Figure":
    """A matplotlib figure, to look at or to save with ``.savefig("name.pdf")``. With ``ax``, it draws there instead.

    A chart is drawn as it is, and an explorer at its starting setting. A distribution gives its density, or its
    distribution function if it has none. A result or a simulation gives its ``pmf``, and ``run.path`` gives the sample
    path. A Markov chain gives its state diagram, and a network its stations and routing.

    >>> import qteach as qt
    >>> plot(qt.MM1(3, 4).solve()).axes[0].get_xlabel()
    'Number present'
    """
    from qteach.widgets.stills import draw_frame

    if isinstance(thing, OpenNetwork | ClosedNetwork | MulticlassNetwork):
        from qteach.widgets.animation.still_network import draw_network

        return draw_network(thing, ax)
    if isinstance(thing, Widget) and not isinstance(thing, Picture):
        figure = thing._still()
        if figure is None or ax is not None:
            raise ModelError(f"qt.plot cannot draw this {thing._kind}{' on given axes' if figure else ''}.")
        return figure
    frame = _chart(thing)._fitted()
    if ax is not None and len(frame["panels"]) > 1:
        raise ModelError("ax has room for one chart, and this figure has several. Plot each on axes of its own.")
    return draw_frame(frame, ax)


def _chart(thing: Any) -> Picture:
    if isinstance(thing, Picture):
        return thing
    if isinstance(thing, DTMC | CTMC):
        return Chart().diagram(thing)
    if isinstance(thing, Result | Measures):
        return _pmf(thing)
    if isinstance(thing, ChainRun):
        names, shares = [state_name(state) for state in thing.states], thing.stationary()
        return _with_intervals(Chart(x="State", y="Share of time").bars(names, shares), names, shares)
    if isinstance(thing, ProcessRun):
        return _path(thing.path)
    if isinstance(thing, SamplePath):
        return _path(thing)
    if isinstance(thing, Distribution) or hasattr(thing, "rvs"):
        return _law(as_distribution("The distribution", thing))
    advice = " Plot model.solve() or qt.simulate(model) instead." if hasattr(thing, "solve") else ""
    raise ModelError(
        "qt.plot draws a chart, a distribution, a result, a simulation, a sample path, a Markov chain or a network, "
        f"not {type(thing).__name__}.{advice}"
    )


def _law(law: Distribution) -> Chart:
    end = 1.25 * law.mean
    while law.cdf(end) < COVERED:
        end *= 1.1
    t = np.linspace(0, end, 601)
    if isinstance(law, Discrete):
        t = np.union1d([0, 1.1 * end], law._times[law._times < 1.1 * end])
        chart = Chart(x="Time t", y="P(X ≤ t)", y_limits=(0, 1.05)).steps(t, law.cdf(t))
    else:
        density = law.pdf(t)
        # Some densities are infinite at 0, and would flatten the rest of the picture.
        top = 1.15 * float(density[t >= end / 100].max())
        chart = Chart(x="Time t", y="Density", y_limits=(0, top)).area(t, density, color=0).line(t, density, color=0)
    return chart.vline(law.mean, label=f"mean {law.mean:.3g}")


def _pmf(result: Result | Measures) -> Chart:
    shares: list[Any] = []
    covered = 0.0
    while covered < COVERED and len(shares) < MOST_BARS:
        shares.append(result.pmf(len(shares)))
        covered += float(shares[-1])
    n, mean = range(len(shares)), float(result.L)
    chart = Chart(x="Number present", y="Share of time").bars(n, shares)
    chart.vline(mean, label=f"L {'=' if result.exact else '≈'} {mean:.3g}")
    return chart if isinstance(result, Result) else _with_intervals(chart, n, shares)


def _with_intervals(chart: Chart, x: Any, shares: Any) -> Chart:
    return chart.intervals(x, shares, label="95% interval", color="text")


def _path(path: SamplePath) -> Chart:
    if path.labels is None:
        return Chart(x="Time", y="Count", y_limits=(0, float(path.values.max()) + 1)).steps(path.times, path.values)
    chart = Chart(x="Time", y="State").steps(path.times, path.values)
    chart._axes["y"].categories = [state_name(state) for state in path.labels]
    return chart
