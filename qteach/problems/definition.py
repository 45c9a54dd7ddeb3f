"""The ``@problem`` decorator, and the ``Problem`` that it makes."""

import ast
import inspect
import keyword
import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from qteach.errors import UserError
from qteach.problems.given import DataSet, Draw, with_arrays
from qteach.problems.parts import Part, Rule
from qteach.problems.rules import RULES
from qteach.problems.templates import names_shown

Working = dict[str, Any]
"""What a model answer returns: its variables by name, which is to say ``locals()``."""

RESERVED = {"qt", "np", "math", "rng"}  # every notebook imports the first three


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A problem's definition. Make one with the ``problem`` decorator, which describes the fields."""

    id: str
    title: str
    chapter: int | None
    difficulty: int
    given: Mapping[str, Draw | DataSet]
    where: Rule | None
    statement: str
    parts: tuple[Part, ...]
    hint: str
    solution: str
    figures: Mapping[str, Rule] = field(default_factory=dict)
    _answer: Callable[..., Working]

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", self.id):
            raise UserError(
                f"The id {self.id!r} must be lower-case letters and digits joined by '-', as in 'car-wash'."
            )
        if self.difficulty not in (1, 2, 3):
            raise UserError(f"{self.id}: difficulty must be 1 (quick check), 2 (exercise) or 3 (modelling task).")
        if not self.parts or not all(isinstance(part, Part) and part.points > 0 for part in self.parts):
            raise UserError(f"{self.id}: parts must list at least one Number, Array, Choice, ..., each worth points.")
        names = [*self.given, *(part.name for part in self.parts)]
        for name in names:
            if not name.isidentifier() or keyword.iskeyword(name) or name in RESERVED or names.count(name) > 1:
                raise UserError(f"{self.id}: '{name}' becomes a variable, so it must be a free Python name, used once.")
        for part in self.parts:
            if (must_be := getattr(part, "must_be", None)) and must_be not in RULES:
                raise UserError(f"{self.id}: must_be is one of {', '.join(map(repr, RULES))}, and not {must_be!r}.")
        for name, source in self.given.items():
            if not (callable(source) or isinstance(source, DataSet)):
                raise UserError(
                    f"{self.id}: given['{name}'] must be between(...), pick(...), dataset(...) or a function."
                )
        for name in self._shown():
            if name not in self.given:
                raise UserError(f"{self.id}: a statement or prompt can show only given numbers, and not <<{name}>>.")

    def working(self, given: Mapping[str, Any]) -> Working:
        """Run the model answer on these given numbers, and return its variables."""
        given, arguments = with_arrays(given, self._datasets), {}
        for name, parameter in self._parameters.items():
            if name in given:  # even if it has a default, which must not hide the number that was drawn
                arguments[name] = given[name]
            elif parameter.default is parameter.empty and parameter.kind not in (
                parameter.VAR_KEYWORD,
                parameter.VAR_POSITIONAL,
            ):
                raise UserError(f"A function asks for '{name}', but the names it can have are: {', '.join(given)}.")
        variables = self._answer(**arguments)
        if not isinstance(variables, dict):
            raise UserError("The model answer must end with `return locals()`.")
        return {**given, **variables}

    def _shown(self) -> set[str]:
        texts = [self.statement, *(part.prompt for part in self.parts)]
        return {name for text in texts for name in names_shown(text)}

    @cached_property
    def _parameters(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self._answer).parameters

    @cached_property
    def _datasets(self) -> dict[str, list[str]]:
        return {name: source.columns for name, source in self.given.items() if isinstance(source, DataSet)}

    @cached_property
    def _code(self) -> str:
        """The model answer's body, without its ``return``: the cell that the solution notebook runs."""
        source = inspect.getsource(self._answer)
        source = f"if True:\n{source}" if source[0].isspace() else source  # dedent fails on a comment in column 0
        function = next(node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef))
        lines, first = source.splitlines(), function.body[0].lineno - 1
        while lines[first - 1].lstrip().startswith("#"):
            first -= 1
        indent = lines[function.body[0].lineno - 1][: function.body[0].col_offset]
        return "\n".join(line.removeprefix(indent) for line in lines[first : function.body[-1].lineno - 1]).strip()


class Scope(Mapping[str, Any]):
    """One variant's names. The model answer, which may be a long simulation, runs only if its variables are wanted."""

    def __init__(self, definition: Problem, given: Mapping[str, Any]) -> None:
        self.definition, self.given = definition, dict(given)
        self.variables = with_arrays(given, definition._datasets)

    @cached_property
    def working(self) -> Working:
        return self.definition.working(self.given)

    def __contains__(self, name: object) -> bool:
        code = self.definition._answer.__code__
        return name in self.given or (name in code.co_varnames + code.co_cellvars and name in self.working)

    def __getitem__(self, name: str) -> Any:
        return self.variables[name] if name in self.given else self.working[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.working)

    def __len__(self) -> int:
        return len(self.working)


def problem(
    *,
    id: str,
    title: str,
    statement: str,
    parts: Sequence[Part],
    hint: str,
    solution: str,
    given: Mapping[str, Draw | DataSet] | None = None,
    where: Rule | None = None,
    chapter: int | None = None,
    difficulty: int = 2,
    figures: Mapping[str, Rule] | None = None,
) -> Callable[[Callable[..., Working]], Problem]:
    """Turn a model answer into a problem.

    The decorated function takes given numbers by name, may use ``qt``, ``np`` and ``math``, sets a variable for each
    of the ``parts``, and ends with ``return locals()``.

    ``given`` says how to draw each number, and ``where`` which draws to keep. ``statement``, ``hint`` and ``solution``
    are Markdown with TeX between dollar signs. In the statement and the prompts, ``<<name>>`` shows a given number
    exactly; in the hint and the solution, ``<<expression>>`` shows anything computed, to four digits. ``difficulty``
    is 1 for a quick check, 2 for an exercise and 3 for a modelling task.

    ``![alt text](name)`` shows a picture: a file beside the problem's, or one of the ``figures``. Each of those is a
    function of the problem's variables that returns something that ``qt.plot`` can draw.
    """

    def define(answer: Callable[..., Working]) -> Problem:
        return Problem(
            id=id,
            title=title,
            chapter=chapter,
            difficulty=difficulty,
            given=dict(given or {}),
            where=where,
            statement=textwrap.dedent(statement).strip(),
            parts=tuple(parts),
            hint=textwrap.dedent(hint).strip(),
            solution=textwrap.dedent(solution).strip(),
            figures=dict(figures or {}),
            _answer=answer,
        )

    return define
