"""What marking says of one answer."""

from dataclasses import dataclass
from typing import Literal

Outcome = Literal["right", "carried", "partial", "slip", "wrong", "unreadable", "missing", "recorded", "stopped"]


@dataclass(frozen=True)
class Verdict:
    """``message`` is Markdown and holds no student's text. ``share`` is the part of the marks that it earns.

    A ``carried`` answer is right given an earlier wrong one. ``wrong_entries`` has their positions in an array, and
    ``order`` is where the student has each state, if they are in another order than the question's.
    """

    outcome: Outcome
    message: str
    share: float = 0
    wrong_entries: tuple[tuple[int, ...], ...] = ()
    order: tuple[int, ...] = ()

    @property
    def right(self) -> bool:
        return self.outcome == "right"


RIGHT = Verdict("right", "Right.", 1)
