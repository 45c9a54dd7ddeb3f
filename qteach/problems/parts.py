"""The kinds of answer that a problem can ask for.

Each part has a ``name``, the variable that holds the answer both in the model answer and in a student's notebook, and
a ``prompt``. It compiles to two pieces of plain data: a *spec*, which anyone may see, and a *key*, which gives the
answer away.
"""

import copy
import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from random import Random
from typing import Any, ClassVar

from qteach.errors import UserError
from qteach.problems.arithmetic import evaluate
from qteach.problems.formats import Case, FunctionKey, FunctionSlip, Key, Kind, RubricItem, Slip, Spec, Value
from qteach.problems.formulas import read_formula
from qteach.problems.given import Draw, call, draw
from qteach.problems.values import close, rounded, shape, to_data

Rule = Callable[..., Any]

ZERO = 1e-12  # a relative tolerance cannot say how close to 0 is close enough
SAMPLED_POINTS = 12
STANDARD_ERRORS = 5  # a normal estimate strays this far once in 1.7 million runs, which leaves room for skew


@dataclass(frozen=True)
class Part:
    """What all parts share."""

    name: str
    prompt: str
    _: KW_ONLY
    points: float = 1

    _kind: ClassVar[Kind]

    def _spec(self, scope: Mapping[str, Any]) -> Spec:
        return {
            "kind": self._kind,
            "name": self.name,
            "prompt": textwrap.dedent(self.prompt).strip(),
            "points": self.points,
        }

    def _value(self, scope: Mapping[str, Any]) -> Any:
        if self.name not in scope:
            raise UserError(f"The model answer never sets '{self.name}', which a part asks for.")
        return scope[self.name]

    def _key(self, scope: Mapping[str, Any]) -> Key:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Number(Part):
    """A number, right when within the relative ``tolerance``. Ask for a count with ``tolerance=0``.

    ``slips`` maps a message to a function that makes that mistake. ``check`` finds the answer by a second route, and
    ``plausible`` is the range it must lie in; the audit uses both. ``must_be`` says what the question itself
    rules out, such as "probability". ``follows`` is an expression, or several, that gives the answer from earlier ones,
    as in ``"L / arrivals"``: a student who carries an error through it correctly earns this part's marks.

    Where many answers are right, ``conditions`` maps a message to an expression that a right one makes true.
    """

    _kind: ClassVar[Kind] = "number"
    unit: str = ""
    tolerance: float = 0.005
    slips: Mapping[str, Rule] = field(default_factory=dict)
    check: Rule | None = None
    plausible: tuple[float, float] | None = None
    must_be: str | None = None
    follows: str | Sequence[str] = ()
    conditions: Mapping[str, str] = field(default_factory=dict)

    def _spec(self, scope: Mapping[str, Any]) -> Spec:
        return super()._spec(scope) | {"unit": self.unit, "tolerance": self.tolerance}

    def _key(self, scope: Mapping[str, Any]) -> Key:
        value = _numeric(self.name, self._value(scope))
        if isinstance(value, list) != isinstance(self, Array):
            raise UserError(f"'{self.name}' is {value}: use Number for one number and Array for several.")
        slips = _slips(self.slips, scope)
        for wrong, message in self._usual_slips(value):
            if not any(
                close(wrong, other, 4 * self.tolerance, ZERO) for other in [value, *(s["value"] for s in slips)]
            ):
                slips.append({"value": rounded(wrong), "message": message, "usual": True})
        return {"value": value, "rel": self.tolerance, "abs": ZERO, "slips": slips}

    def _usual_slips(self, value: Any) -> list[tuple[Any, str]]:
        is_fraction = not self.unit and 0 < value < 1
        return [(100 * value, "That looks like a percentage. Give it as a fraction of 1.")] if is_fraction else []


@dataclass(frozen=True, kw_only=True)
class Array(Number):
    """A vector or a matrix, marked entry by entry. It takes the arguments of ``Number``."""

    _kind = "array"

    def _spec(self, scope: Mapping[str, Any]) -> Spec:
        return super()._spec(scope) | {"shape": shape(to_data(self._value(scope))) or []}

    def _usual_slips(self, value: Any) -> list[tuple[Any, str]]:
        if shape(value) != [len(value), len(value)]:
            return []
        transposed = [list(column) for column in zip(*value, strict=True)]
        return [(transposed, "That is the transpose. Row $i$ holds the moves *out of* $i$.")]


@dataclass(frozen=True, kw_only=True)
class Choice(Part):
    """One of ``options``, which maps a short word to its text. The model answer sets the variable to the right word.

    ``slips`` maps a word to what a student who wrongly chooses it should hear. ``follows`` is as in ``Number``.
    """

    _kind = "choice"
    options: Mapping[str, str]
    slips: Mapping[str, str] = field(default_factory=dict)
    follows: str | Sequence[str] = ()

    def _spec(self, scope: Mapping[str, Any]) -> Spec:
        return super()._spec(scope) | {"options": [[word, text] for word, text in self.options.items()]}

    def _key(self, scope: Mapping[str, Any]) -> Key:
        value = self._value(scope)
        for word in [value, *self.slips]:
            if word not in self.options:
                raise UserError(f"{word!r} is not among the options of '{self.name}': {', '.join(self.options)}.")
        slips: list[Slip] = [
            {"value": word, "message": message} for word, message in self.slips.items() if word != value
        ]
        return {"value": str(value), "slips": slips}


@dataclass(frozen=True, kw_only=True)
class Simulated(Part):
    """An estimate from the student's own simulation, right when within five standard errors of the truth.

    ``exact`` gives the true value and ``error`` the standard error of a run as long as the statement asks for. Both
    should depend on the given numbers alone, so that compiling the problem runs no simulation.
    """

    _kind = "simulated"
    exact: Rule
    error: Rule
    unit: str = ""
    slips: Mapping[str, Rule] = field(default_factory=dict)
    plausible: tuple[float, float] | None = None
    must_be: str | None = None

    def _spec(self, scope: Mapping[str, Any]) -> Spec:
        return super()._spec(scope) | {"unit": self.unit}

    def _key(self, scope: Mapping[str, Any]) -> Key:
        margin = STANDARD_ERRORS * _numeric(self.name, call(self.error, scope))
        value = _numeric(self.name, call(self.exact, scope))
        return {"value": value, "rel": 0, "abs": rounded(margin, 3), "slips": _slips(self.slips, scope)}


@dataclass(frozen=True, kw_only=True)
class Function(Part):
    """A function that the student writes. The model answer defines it, without qteach and without the given numbers.

    ``examples`` are argument tuples that students see, with their results. ``cases(rng)`` gives the unseen ones, each
    under a description such as "nobody arrives": feedback quotes the description, never the arguments. ``slips`` maps
    a message to a wrong version of the function, and ``check`` is an independent right one.
    """

    _kind = "function"
    examples: Sequence[tuple[Any, ...]]
    cases: Callable[[Random], Mapping[str, tuple[Any, ...]]]
    tolerance: float = 1e-6
    slips: Mapping[str, Rule] = field(default_factory=dict)
    check: Rule | None = None

    def _spec(self, scope: Mapping[str, Any]) -> Spec:
        function = self._value(scope)
        if len(self.examples) < 2:
            raise UserError(f"'{self.name}' needs at least two examples.")
        return super()._spec(scope) | {
            "tolerance": self.tolerance,
            "parameters": list(inspect.signature(function).parameters),
            "examples": [self._case(function, arguments) for arguments in self.examples],
        }

    def _shared_key(self, scope: Mapping[str, Any], rng: Random) -> FunctionKey:
        function = self._value(scope)
        cases: list[Case] = [self._case(function, given) | {"about": about} for about, given in self.cases(rng).items()]
        slips: list[FunctionSlip] = [
            {"values": [_attempt(wrong, case["arguments"]) for case in cases], "message": message}
            for message, wrong in self.slips.items()
        ]
        # A page cannot run Python, so it asks for the result of the last example instead.
        last = self._case(function, self.examples[-1])
        wrong_results: list[Slip] = [
            {"value": _attempt(f, last["arguments"]), "message": text} for text, f in self.slips.items()
        ]
        trial: Key = {"value": last["value"], "rel": 0.005, "abs": ZERO, "slips": wrong_results}
        return {"cases": cases, "rel": self.tolerance, "abs": ZERO, "slips": slips, "trial": trial}

    def _case(self, function: Rule, arguments: tuple[Any, ...]) -> Case:
        plain = rounded(to_data(arguments), 12)
        return {"arguments": plain, "value": rounded(to_data(function(*copy.deepcopy(plain))))}


@dataclass(frozen=True, kw_only=True)
class Formula(Part):
    """A formula in the ``variables``, right when it agrees with the model answer's at a dozen points.

    ``variables`` says how to draw each, as ``given`` does. The model answer sets the part to text, such as
    ``"1 / (mu - lam)"``. ``slips`` maps a message to a wrong formula, and ``check`` is a function of the variables.
    """

    _kind = "formula"
    variables: Mapping[str, Draw]
    tolerance: float = 0.005
    slips: Mapping[str, str] = field(default_factory=dict)
    check: Rule | None = None

    def _spec(self, scope: Mapping[str, Any]) -> Spec:
        return super()._spec(scope) | {"variables": list(self.variables), "tolerance": self.tolerance}

    def _key(self, scope: Mapping[str, Any]) -> Key:
        rng, formula = Random(self.name), str(self._value(scope))
        points = [
            {name: rounded(to_data(x)) for name, x in draw(self.variables, rng).items()} for _ in range(SAMPLED_POINTS)
        ]

        def values(text: str) -> list[Value]:
            tree = read_formula(text, list(self.variables))
            return [rounded(evaluate(tree, point)) for point in points]

        if None in (value := values(formula)):
            raise UserError(f"'{self.name}' has no value at {points[value.index(None)]}. Narrow its variables' ranges.")
        slips: list[Slip] = [{"value": values(text), "message": message} for message, text in self.slips.items()]
        return {
            "value": value,
            "rel": self.tolerance,
            "abs": 1e-9,
            "slips": slips,
            "formula": formula,
            "points": points,
        }


@dataclass(frozen=True, kw_only=True)
class Written(Part):
    """A few sentences or a proof, marked by a person against the worked solution.

    ``rubric`` maps each comment that a marker might give to the marks that go with it, from the best answer down.
    """

    _kind = "written"
    rubric: Mapping[str, float] = field(default_factory=dict)

    def _rubric(self) -> list[RubricItem]:
        if not all(0 <= marks <= self.points for marks in self.rubric.values()):
            raise UserError(f"The rubric of '{self.name}' must map each comment to marks from 0 to {self.points:g}.")
        return [{"comment": comment, "marks": marks} for comment, marks in self.rubric.items()]


def _numeric(name: str, value: Any) -> Any:
    data = rounded(to_data(value))
    if shape(data) is None:
        raise UserError(f"'{name}' must be made of finite numbers, but it is {value!r:.200}.")
    return data


def _slips(slips: Mapping[str, Rule], scope: Mapping[str, Any]) -> list[Slip]:
    """The wrong answers. A slip that cannot be made with these numbers returns ``None``, and is left out."""
    values = {message: call(rule, scope) for message, rule in slips.items()}
    return [{"value": _numeric(text, value), "message": text} for text, value in values.items() if value is not None]


def _attempt(function: Rule, arguments: list[Any]) -> Any:
    """What a wrong function gives, or ``None`` where its mistake makes it fail."""
    try:
        return rounded(to_data(function(*copy.deepcopy(arguments))))
    except (ArithmeticError, LookupError, ValueError):
        return None
