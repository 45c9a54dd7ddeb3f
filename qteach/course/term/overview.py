"""The term on one page, for the instructor. It loads nothing, runs nothing and names no student."""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from qteach.errors import UserError
from qteach.problems.markup import to_html

BINS = 10
MOST_LISTED = 8


@dataclass
class Part:
    """One question, over the students whose answer to it has a mark. Its texts are Markdown."""

    assignment: str
    problem: str
    prompt: str
    shares: list[float] = field(default_factory=list)
    slips: Counter[str] = field(default_factory=Counter)

    @property
    def mean(self) -> float:
        return statistics.mean(self.shares)


@dataclass(frozen=True)
class Spread:
    """The ``marks`` that are ready. ``others`` counts the students by what else there is to say, such as "late"."""

    title: str
    most: float
    marks: list[float]
    others: dict[str, int]

    @property
    def bins(self) -> list[int]:
        """How many have each tenth of the maximum. Full marks go with the last.

        >>> Spread("hw", 3, [0, 0.9, 2.1, 3], {}).bins
        [1, 0, 0, 1, 0, 0, 0, 1, 0, 1]
        """
        counts = Counter(min(int(round(BINS * mark / (self.most or 1), 6)), BINS - 1) for mark in self.marks)
        return [counts[i] for i in range(BINS)]


def overview_page(title: str, spreads: Sequence[Spread], parts: Sequence[Part], remark: str) -> str:
    slips = [(count, slip, part) for part in parts for slip, count in part.slips.items()]
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters.update(
        inline=_inline, number=lambda x: f"{round(x, 1):g}", mean=statistics.mean, median=statistics.median
    )
    return environment.get_template("overview.html").render(
        title=title,
        remark=remark,
        spreads=spreads,
        hardest=sorted((part for part in parts if part.mean < 1), key=lambda part: part.mean)[:MOST_LISTED],
        slips=sorted(slips, key=lambda slip: -slip[0])[:MOST_LISTED],
    )


def _inline(text: str) -> Markup:
    try:
        return Markup(to_html(text, inline=True))
    except UserError:  # an author's TeX need not be valid
        return Markup.escape(text)
