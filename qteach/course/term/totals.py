"""Adding up a student's marks over the term."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from qteach.errors import UserError

Mark = tuple[float | None, float]  # what was earned, or None if that is not ready, and the maximum


@dataclass(frozen=True)
class Scheme:
    """With nothing set, the total is the sum of the marks. Otherwise it is their weighted mean, out of ``most``."""

    weights: Mapping[str, float]
    drop: int = 0
    out_of: float | None = None

    @property
    def most(self) -> float | None:
        return self.out_of or (100 if self.weights or self.drop else None)

    def total(self, marks: Mapping[str, Mark]) -> float | None:
        """``marks`` has the assignments that the student was set. There is no total until all that count are ready.

        >>> marks = {"hw1": (2, 10), "hw2": (20, 20)}
        >>> Scheme({}).total(marks), Scheme({"hw1": 3, "hw2": 1}).total(marks), Scheme({}, drop=1).total(marks)
        (22, 40.0, 100.0)
        """
        counted = []
        for name, (earned, most) in marks.items():
            if weight := self.weights.get(name, most):
                if earned is None:
                    return None
                counted.append((earned / most if most else 0, weight))
        if not counted:
            return None
        if self.most is None:
            return round(sum(earned or 0 for earned, _ in marks.values()), 6)
        return round(self.most * best_mean(counted, max(len(counted) - self.drop, 1)), 2)

    def in_words(self) -> str:
        if self.most is None:
            return "The total is the sum of the marks."
        weights = ", ".join(f"{name} {weight:g}" for name, weight in self.weights.items()) or "by maximum mark"
        dropped = f", with each student's lowest {self.drop} dropped" if self.drop else ""
        return f"The total is out of {self.most:g}, weighted {weights}{dropped}."


def best_mean(shares: Sequence[tuple[float, float]], keep: int) -> float:
    """The highest weighted mean of ``keep`` of the pairs (share, weight).

    Dropping the lowest share is not always best, since a heavier one may drag the mean down more. So keep those that
    pull hardest above the mean so far, until it stops rising: Dinkelbach's method.
    """
    mean = -1.0
    while True:
        kept = sorted(shares, key=lambda pair: (pair[0] - mean) * pair[1])[-keep:]
        better = sum(share * weight for share, weight in kept) / sum(weight for _, weight in kept)
        if better <= mean:
            return mean
        mean = better


def read_weights(pairs: Sequence[str], known: Collection[str], needed: Collection[str]) -> dict[str, float]:
    """From ``NAME=NUMBER``. If any assignment has a weight, all that are ``needed`` must."""
    weights = {}
    for pair in pairs:
        name, _, number = (piece.strip() for piece in pair.partition("="))
        if name not in known or name in weights or not number.replace(".", "", 1).isdecimal():
            raise UserError(f"--weight {pair}: give each of {', '.join(known)} one number, as in NAME=20.")
        weights[name] = float(number)
    if weights and (without := [name for name in needed if name not in weights]):
        raise UserError(f"{without[0]} has no weight. Give it one, or leave it out with --weight {without[0]}=0.")
    return {name: weight for name, weight in weights.items() if name in needed}
