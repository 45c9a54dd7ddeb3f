"""The bank gives the marker all that it needs to be fair."""

import ast

import pytest

from qteach import bank
from qteach.problems import Choice, Number, Written
from qteach.problems.by_hand import marks_by_hand
from qteach.problems.compiling import compile_problem
from qteach.problems.credit import with_credit

PROBLEMS = bank.catalogue()


def names(node, context):
    return {inner.id for inner in ast.walk(node) if isinstance(inner, ast.Name) and isinstance(inner.ctx, context)}


def changed_by(statement):
    """The variables that a statement sets, or alters in place as `x[0] = 1` and `x.append(1)` do."""
    changed = names(statement, ast.Store)
    for node in ast.walk(statement):
        match node:
            case ast.FunctionDef(name) | ast.Subscript(ast.Name(name), ctx=ast.Store()):
                changed.add(name)
            case ast.Expr(ast.Call(ast.Attribute(ast.Name(name)))):
                changed.add(name)
    return changed


def sources(code):
    """For each variable, all those that its value flows from."""
    found = {}
    for statement in ast.parse(code).body:
        read = names(statement, ast.Load)
        read = read.union(*(found.get(name, ()) for name in read))
        for name in changed_by(statement):
            found[name] = found.get(name, set()) | read
    return found


def test_a_value_is_traced_through_other_variables():
    found = sources("a = 1\nb = []\nfor i in range(3):\n    b.append(a)\nc = [0]\nc[0] = sum(b)\nd = 2 * c\ne = 3")
    assert {name for name in "abcde" if "a" in found[name]} == {"b", "c", "d"}


def test_a_part_worked_out_from_an_earlier_one_follows_from_it():
    lacking = []
    for id, problem in PROBLEMS.items():
        found = sources(problem._code)
        for place, part in enumerate(problem.parts):
            earlier = {other.name for other in problem.parts[:place]}
            if isinstance(part, Number | Choice) and found[part.name] & earlier and not part.follows:
                lacking.append((id, part.name))
    assert lacking == []


@pytest.mark.parametrize("id", [id for id, p in PROBLEMS.items() if any(isinstance(part, Written) for part in p.parts)])
def test_a_rubric_runs_from_full_marks_down_to_none(id):
    for part in PROBLEMS[id].parts:
        if isinstance(part, Written):
            marks = list(part.rubric.values())
            assert 3 <= len(marks) <= 5
            assert marks == sorted(marks, reverse=True)
            assert (marks[0], marks[-1]) == (part.points, 0)
            assert [comment for comment in part.rubric if comment.count("$") % 2 or not comment.isprintable()] == []


@pytest.mark.slow
def test_working_to_three_digits_earns_nearly_all_the_marks():
    marks = [marks_by_hand(with_credit(compile_problem(problem, 20), problem)) for problem in PROBLEMS.values()]
    earned, offered = map(sum, zip(*marks, strict=True))
    assert earned / offered >= 0.95
