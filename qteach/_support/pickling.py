"""What lets a result be pickled, and so be sent from one process to another.

A result works out its laws on demand, in functions that ``pickle`` cannot store. So its numbers are stored, with the
model in place of the functions. The copy solves that model again, but only if it is ever asked for one of the laws.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial, wraps
from typing import Any, TypeVar, cast

from qteach._support import arguments

Solve = TypeVar("Solve", bound=Callable[..., Any])


@dataclass(frozen=True)
class Origin:
    """The call of ``solve()`` that gave a result."""

    model: Any
    options: dict[str, Any]

    @cached_property
    def result(self) -> Any:
        return self.model.solve(**self.options)

    def law(self, group: str | None, index: int, name: str, argument: Any) -> Any:
        """Call one of the functions of the result, or of a member of its "stations" or "classes"."""
        part = getattr(self.result, group)[index] if group else self.result
        return getattr(part, name)(argument)

    def __reduce__(self) -> tuple[Any, ...]:
        return Origin, (self.model, self.options)


def solver(solve: Solve) -> Solve:
    """Have a model's ``solve()`` note on its result where that came from."""

    @wraps(solve)
    def noting(model: Any, /, *unexpected: Any, **options: Any) -> Any:
        result, origin = solve(model, *unexpected, **options), Origin(model, options)
        arguments.store(result, _origin=(origin, None, 0))
        for group in ("stations", "classes"):
            for index, part in enumerate(getattr(result, group)):
                arguments.store(part, _origin=(origin, group, index))
        return result

    return cast(Solve, noting)


def storable(attributes: dict[str, Any]) -> dict[str, Any]:
    """A result's attributes, with each function replaced by one that ``pickle`` can store."""
    if "_origin" not in attributes:
        return attributes
    origin, *place = attributes["_origin"]
    return {name: partial(origin.law, *place, name) if callable(value) else value for name, value in attributes.items()}
