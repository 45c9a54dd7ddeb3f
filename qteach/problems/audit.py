"""The tests that every problem must pass. A problem is only as good as its worst variant."""

import copy
import inspect
import math
from collections.abc import Iterator
from itertools import combinations, islice
from typing import Any

import numpy as np

import qteach
from qteach.errors import UserError
from qteach.problems.attachments import in_words, pictures_in
from qteach.problems.audit_marks import WrongKey, numbered, unfair
from qteach.problems.compiling import candidates, compile_problem, confusable, key_of
from qteach.problems.credit import with_credit
from qteach.problems.definition import Problem, Scope
from qteach.problems.formats import Case, Compiled
from qteach.problems.function_marking import mark_function
from qteach.problems.given import call, with_arrays
from qteach.problems.marking import mark
from qteach.problems.markup import to_html
from qteach.problems.parts import Formula, Function, Number, Simulated
from qteach.problems.rules import ruled_out
from qteach.problems.sheets import filled
from qteach.problems.templates import unfilled
from qteach.problems.values import close, shape, to_data

VARIANTS = 200
CHECKED = 20  # variants that also go by the second route, which may be slow
RUN = 2  # variants whose model answer is run as a notebook would run it
AGREEMENT = 1e-5  # between the two routes: far inside any tolerance that a student is held to
MOST_DISCARDED = 0.4
MOST_SHARED = 0.05


def audit(definition: Problem) -> list[str]:
    """What is wrong with a problem, as sentences for its author. Any of them may be a ``WrongKey``."""
    faults: list[str] = []
    try:
        compiled = compile_problem(definition, VARIANTS)
        for test in (_text, _pictures, _defaults, _answers, _second_route, _functions, _model_answer, _variety, _marks):
            faults += islice(test(definition, compiled), 3)
    except UserError as error:
        faults.append(str(error).removeprefix(f"{definition.id}: "))
    except Exception as error:  # raised by the author's own code
        faults.append(f"{type(error).__name__}: {error}")
    return faults


def _text(definition: Problem, compiled: Compiled) -> Iterator[str]:
    for name in definition.given.keys() - definition._shown() if not definition.figures else []:
        yield f"The given number '{name}' is never shown. Put <<{name}>> in the statement."
    variant = compiled["variants"][0]
    templates = [compiled["statement"], *(spec["prompt"] for spec in compiled["parts"])]
    texts = [variant["hint"], variant["solution"], *map(unfilled, templates)]
    texts += [in_words(filled(compiled, 0, template)) for template in templates]
    texts += [text for spec in compiled["parts"] for _, text in spec.get("options", [])]
    texts += [slip["message"] for key in variant["keys"].values() for slip in key["slips"]]
    texts += [slip["message"] for key in compiled["keys"].values() for slip in key["slips"]]
    for text in texts:
        if any(ord(c) < 32 and c != "\n" for c in text):
            yield f'A backslash was read as an escape: write r"..." for {text[:60]!r}.'
        elif "<<" in text:
            yield f"Slips and options cannot hold placeholders: {text[:60]!r}."
        elif to_html(text).count("$") > text.count(r"\$"):
            yield f"A dollar sign is left unpaired (write \\$ for money) in {text[:60]!r}."


def _pictures(definition: Problem, compiled: Compiled) -> Iterator[str]:
    texts = [definition.statement, definition.hint, definition.solution, *(part.prompt for part in definition.parts)]
    shown = pictures_in(texts)
    yield from (f"The picture '{name}' needs alt text: ![what it shows]({name})." for name in shown if not shown[name])
    for name, rule in definition.figures.items():
        call(rule, Scope(definition, compiled["variants"][0]["given"]))
        if name not in shown:
            yield f"The figure '{name}' is never shown. Put ![what it shows]({name}) in the statement."
    for part in definition.parts:
        if pictures_in(map(str, [*getattr(part, "options", {}).values(), *getattr(part, "slips", {})])):
            yield f"The options and slips of '{part.name}' cannot hold pictures. Put those in its prompt."


def _defaults(definition: Problem, compiled: Compiled) -> Iterator[str]:
    """A small function gets only what it requires, so a default would stand in for the number that was drawn."""
    rules = [definition.where, *definition.figures.values()]
    for part in definition.parts:
        rules += [getattr(part, "check", None), *part.slips.values()] if isinstance(part, Number | Simulated) else []
    for rule in filter(None, rules):
        for name, parameter in inspect.signature(rule).parameters.items():
            if name in definition.given and parameter.default is not parameter.empty:
                yield WrongKey(f"A function has a default for '{name}', which hides the given number. Remove it.")


def _answers(definition: Problem, compiled: Compiled) -> Iterator[str]:
    for part, spec in zip(definition.parts, compiled["parts"], strict=True):
        for variant in compiled["variants"]:
            if (key := variant["keys"].get(part.name)) is None or isinstance(part, Formula):
                continue
            where = f"{numbered(compiled, variant)}, '{part.name}'"
            if not mark(spec, key, key["value"]).right:
                yield WrongKey(f"{where} is {key['value']}, which has another shape than in the first variant.")
            for slip in key["slips"]:
                if mark(spec, key, slip["value"]).message != slip["message"]:
                    yield f"{where} does not recognise the slip {slip['message']!r}, which gives {slip['value']}."
            if isinstance(part, Number | Simulated) and ruled_out(spec | {"must_be": part.must_be or ""}, key["value"]):
                yield WrongKey(f"{where} is {key['value']}, which must_be={part.must_be!r} rules out.")
            if isinstance(part, Number | Simulated) and part.plausible:
                low, high = part.plausible
                if np.min(key["value"]) < low or np.max(key["value"]) > high:
                    yield WrongKey(f"{where} is {key['value']}, outside its plausible range {part.plausible}.")


def _second_route(definition: Problem, compiled: Compiled) -> Iterator[str]:
    for variant in compiled["variants"][:CHECKED]:
        scope = Scope(definition, variant["given"])
        for part in definition.parts:
            if isinstance(part, Number | Formula) and part.check:
                key = variant["keys"][part.name]
                found = [call(part.check, scope.variables | point) for point in key.get("points", [])]
                first, second = key["value"], to_data(found or call(part.check, scope))
                if not close(second, first, AGREEMENT, 1e-10):
                    yield WrongKey(
                        f"{numbered(compiled, variant)}, '{part.name}' is {first} but its check gives {second}."
                    )


def _functions(definition: Problem, compiled: Compiled) -> Iterator[str]:
    for part, spec in zip(definition.parts, compiled["parts"], strict=True):
        if not isinstance(part, Function):
            continue
        key = compiled["keys"][part.name]
        if len(key["cases"]) < 3:
            yield f"'{part.name}' needs at least three unseen cases."
        if shape(key["trial"]["value"]) is None:
            yield f"The last example of '{part.name}' must give a number, a vector or a matrix: a page asks for it."
        for case in spec["examples"] + key["cases"]:
            if "{" in repr(case["value"]) or case["value"] is None:
                yield WrongKey(
                    f"'{part.name}' must return finite numbers, but on {case['arguments']} gives {case['value']}."
                )
            elif part.check and not close(_apply(part.check, case), case["value"], part.tolerance, 1e-10):
                yield WrongKey(
                    f"On {case['arguments']}, '{part.name}' is {case['value']}, not {_apply(part.check, case)}."
                )
        for slip in key["slips"]:
            if not mark_function(key, slip["values"]).message.endswith(slip["message"]):
                yield f"No case of '{part.name}' tells the slip {slip['message']!r} apart. Add one that does."


def _model_answer(definition: Problem, compiled: Compiled) -> Iterator[str]:
    """The solution notebook runs the model answer by itself, away from its file, and must earn full marks."""
    for index, variant in enumerate(compiled["variants"][:RUN]):
        given = with_arrays(copy.deepcopy(variant["given"]), definition._datasets)
        names = {"qt": qteach, "np": np, "math": math, **given}
        try:
            exec(compiled["code"], names)
        except NameError as error:
            yield f"The model answer must stand alone in a notebook, so import or define it in the body: {error}."
            return
        for spec in compiled["parts"]:
            if spec["kind"] == "written":
                continue
            answer = names[spec["name"]]
            if spec["kind"] == "function":
                if "qt" in answer.__code__.co_names:
                    yield f"'{spec['name']}' calls qteach, which earns a student no marks. Write it out."
                key = compiled["keys"][spec["name"]]
                verdict = mark_function(key, [_apply(answer, case) for case in key["cases"]])
            else:
                answer = str(answer) if spec["kind"] == "formula" else answer
                verdict = mark(spec, key_of(compiled, index, spec["name"]), to_data(answer))
            if not verdict.right:
                yield WrongKey(
                    f"{numbered(compiled, variant)}, the model answer's own '{spec['name']}' fails: {verdict.message}"
                )


def _variety(definition: Problem, compiled: Compiled) -> Iterator[str]:
    if not definition.given:
        return
    variants = compiled["variants"]
    reasons = [confusable(keys) for _, keys in islice(candidates(definition, 0), 30)]
    clashes = [reason for reason in reasons if reason]
    if len(clashes) > MOST_DISCARDED * len(reasons):
        yield f"The slip {clashes[0]!r} is too often close to the answer or to another slip. Change it, or the ranges."
    numeric = [part.name for part in definition.parts if isinstance(part, Number) and not part.conditions]
    if not numeric:
        return
    if len(variants) < VARIANTS:
        yield f"There are only {len(variants)} different variants. Widen the ranges until there are {VARIANTS}."
    pairs = list(combinations([variant["keys"] for variant in variants[:60]], 2))
    shared = sum(all(close(a[n]["value"], b[n]["value"], b[n]["rel"], b[n]["abs"]) for n in numeric) for a, b in pairs)
    if shared > MOST_SHARED * len(pairs):
        yield f"{shared / len(pairs):.0%} of pairs of students could swap answers. Let the answers vary more."


def _marks(definition: Problem, compiled: Compiled) -> Iterator[str]:
    return unfair(with_credit(compiled | {"variants": compiled["variants"][:CHECKED]}, definition))


def _apply(function: Any, case: Case) -> Any:
    return to_data(function(*copy.deepcopy(case["arguments"])))
