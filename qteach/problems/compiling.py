"""From a definition to plain data, in the form that ``formats`` describes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from random import Random

from qteach.errors import UserError
from qteach.problems.attachments import pictures_in, read_picture
from qteach.problems.definition import Problem, Scope
from qteach.problems.files import explained
from qteach.problems.formats import Compiled, Key, Variant
from qteach.problems.given import call, draw, listed, with_arrays
from qteach.problems.parts import Function, Written
from qteach.problems.templates import work_out
from qteach.problems.values import close, rounded, shape, to_data

FORMAT = 1
PATIENCE = 2000  # draws in a row that bring nothing new, before we conclude that there is nothing more


def compile_problem(definition: Problem, count: int = 200, seed: int = 0) -> Compiled:
    """Up to ``count`` different variants. The same seed gives the same ones, and a larger count only adds to them."""
    try:
        fair = (pair for pair in candidates(definition, seed) if not confusable(pair[1]))
        chosen = list(islice(fair, count))
        if not chosen:
            raise UserError("No draw passes `where` and keeps every slip clear of the right answer.")
        first = chosen[0][0]
        rng = Random(f"{definition.id}/{seed}/cases")
        compiled: Compiled = {
            "format": FORMAT,
            "id": definition.id,
            "title": definition.title,
            "chapter": definition.chapter,
            "difficulty": definition.difficulty,
            "statement": definition.statement,
            "parts": [part._spec(first) for part in definition.parts],
            "code": definition._code,
            "keys": {p.name: p._shared_key(first, rng) for p in definition.parts if isinstance(p, Function)},
            "variants": [_variant(scope, keys) for scope, keys in chosen],
        }
        return _with_attachments(compiled, definition)
    except UserError as error:
        raise UserError(f"{definition.id}: {error}") from error


def rekeyed(compiled: Compiled, definition: Problem) -> Compiled:
    """The same questions and given numbers, with everything secret worked out again from a corrected definition.

    Compiling afresh would not do: which draws are kept depends on the keys.
    """
    kinds = {spec["name"]: spec["kind"] for spec in compiled["parts"]}
    parts = tuple(part for part in definition.parts if kinds.get(part.name) == part._kind)
    if len(parts) < len(kinds) or definition.given.keys() != compiled["variants"][0]["given"].keys():
        raise UserError(f"{definition.id} no longer has the parts and given numbers that were set. Put those back.")
    definition = replace(definition, parts=parts)
    scopes = [Scope(definition, variant["given"]) for variant in compiled["variants"]]
    try:
        variants = [_variant(scope, _keys(definition, scope)) for scope in scopes]
        functions = [_with_inputs_of(compiled, part) for part in parts if isinstance(part, Function)]
        keys = {part.name: part._shared_key(scopes[0], Random(definition.id)) for part in functions}
    except UserError as error:
        raise UserError(f"{definition.id}: {error}") from error
    return compiled | {"code": definition._code, "keys": keys, "variants": variants}


def key_of(compiled: Compiled, variant: int, part: str) -> Key:
    """The key that marks one part of one variant. A function's is in ``compiled["keys"]`` instead."""
    return compiled["variants"][variant]["keys"][part]


def candidates(definition: Problem, seed: int) -> Iterator[tuple[Scope, dict[str, Key]]]:
    """Different draws that pass ``where``, each with its keys."""
    rng = Random(f"{definition.id}/{seed}")
    seen: set[str] = set()
    misses = 0
    while misses < (PATIENCE if definition.given else 1):
        # Arithmetic in a draw leaves dust such as 0.30000000000000004, which a statement must not show.
        given = {name: rounded(to_data(value), 12) for name, value in draw(definition.given, rng).items()}
        if repr(given) in seen or (
            definition.where and not call(definition.where, with_arrays(given, definition._datasets))
        ):
            misses += 1
            continue
        seen.add(repr(given))
        scope = Scope(definition, given)
        keys = _keys(definition, scope)
        misses = misses + 1 if confusable(keys) else 0
        yield scope, keys


def confusable(keys: Mapping[str, Key]) -> str | None:
    """The message of a slip that these numbers would let pass as right, or take for another slip."""
    for key in keys.values():
        earlier = [key["value"]]
        for slip in key["slips"]:
            # Twice the tolerance: a slip that a student has rounded must still be told apart.
            if any(close(slip["value"], other, 2 * key.get("rel", 0), 2 * key.get("abs", 0)) for other in earlier):
                return str(slip["message"])
            earlier.append(slip["value"])
    return None


def _with_attachments(compiled: Compiled, definition: Problem) -> Compiled:
    texts = [definition.statement, definition.hint, definition.solution, *(part.prompt for part in definition.parts)]
    folder = Path(definition._answer.__code__.co_filename).parent
    if files := [name for name in pictures_in(texts) if name not in definition.figures]:
        compiled["pictures"] = {name: read_picture(name, folder) for name in files}
    for name, columns in definition._datasets.items():
        dimensions = shape(compiled["variants"][0]["given"][name])
        if not dimensions or (dimensions[1:] or [1]) != [len(columns)]:
            raise UserError(
                f"The data set '{name}' must be rows of {len(columns)} finite numbers, at most 10,000 in all."
            )
        compiled["datasets"] = definition._datasets
    return compiled


def _variant(scope: Scope, keys: dict[str, Key]) -> Variant:
    hint, solution = (work_out(text, scope) for text in (scope.definition.hint, scope.definition.solution))
    return {"given": scope.given, "keys": keys, "hint": hint, "solution": solution}


def _with_inputs_of(compiled: Compiled, part: Function) -> Function:
    """The part, with the unseen inputs that were drawn before for each case that it still has."""
    drawn = {case["about"]: tuple(case["arguments"]) for case in compiled["keys"][part.name]["cases"]}
    return replace(part, cases=lambda rng: {about: drawn.get(about, new) for about, new in part.cases(rng).items()})


def _keys(definition: Problem, scope: Scope) -> dict[str, Key]:
    try:
        return {part.name: part._key(scope) for part in definition.parts if not isinstance(part, Function | Written)}
    except Exception as error:
        cause = explained(error, definition._answer.__code__.co_filename)
        raise UserError(f"With {', '.join(listed(scope.given, definition._datasets))}: {cause}") from error
