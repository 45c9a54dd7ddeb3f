"""The ``@problem`` decorator, and the ``Problem`` that it makes."""

import ast
import inspect
import keyword
import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from qteach.errors import UserError
from qteach.problems.given import Draw, call
from qteach.problems.parts import Part, Rule
from qteach.problems.rules import RULES
from qteach.problems.templates import PLACEHOLDER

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
    given: Mapping[str, Draw]
    where: Rule | None
    statement: str
    parts: tuple[Part, ...]
    hint: str
    solution: str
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
            if not callable(source):
                raise UserError(f"{self.id}: given['{name}'] must be between(...), pick(...) or a function.")
        for name in self._shown():
            if name not in self.given:
                raise UserError(f"{self.id}: a statement or prompt can show only given numbers, and not <<{name}>>.")

    def working(self, given: Mapping[str, Any]) -> Working:
        """Run the model answer on these given numbers, and return its variables."""
        variables = call(self._answer, given)
        if not isinstance(variables, dict):
            raise UserError("The model answer must end with `return locals()`.")
        return {**given, **variables}

    def _shown(self) -> set[str]:
        texts = [self.statement, *(part.prompt for part in self.parts)]
        return {name.strip() for text in texts for name in PLACEHOLDER.findall(text)}

    @cached_property
    def _code(self) -> str:
        """The model answer's body, without its ``return``: the cell that the solution notebook runs."""
        source = textwrap.dedent(inspect.getsource(self._answer))
        function = ast.parse(source).body[0]
        assert isinstance(function, ast.FunctionDef)
        lines, first = source.splitlines(), function.body[0].lineno - 1
        while lines[first - 1].lstrip().startswith("#"):
            first -= 1
        return textwrap.dedent("\n".join(lines[first : function.body[-1].lineno - 1])).strip()


class Scope(Mapping[str, Any]):
    """One variant's names. The model answer, which may be a long simulation, runs only if its variables are wanted."""

    def __init__(self, definition: Problem, given: Mapping[str, Any]) -> None:
        self.definition, self.given = definition, dict(given)

    @cached_property
    def working(self) -> Working:
        return self.definition.working(self.given)

    def __contains__(self, name: object) -> bool:
        code = self.definition._answer.__code__
        return name in self.given or (name in code.co_varnames + code.co_cellvars and name in self.working)

    def __getitem__(self, name: str) -> Any:
        return self.given[name] if name in self.given else self.working[name]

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
    given: Mapping[str, Draw] | None = None,
    where: Rule | None = None,
    chapter: int | None = None,
    difficulty: int = 2,
) -> Callable[[Callable[..., Working]], Problem]:
    """Turn a model answer into a problem.

    The decorated function takes given numbers by name, may use ``qt``, ``np`` and ``math``, sets a variable for each
    of the ``parts``, and ends with ``return locals()``.

    ``given`` says how to draw each number, and ``where`` which draws to keep. ``statement``, ``hint`` and ``solution``
    are Markdown with TeX between dollar signs. In the statement and the prompts, ``<<name>>`` shows a given number
    exactly; in the hint and the solution, ``<<expression>>`` shows anything computed, to four digits. ``difficulty``
    is 1 for a quick check, 2 for an exercise and 3 for a modelling task.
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
            _answer=answer,
        )

    return define
