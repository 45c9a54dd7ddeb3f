from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from qteach.problems.function_marking import mark_function
from qteach.problems.marking import mark
from qteach.problems.values import to_data

NUMBER = {"kind": "number", "name": "x", "unit": ""}
VECTOR = {"kind": "array", "name": "x", "shape": [2]}
MATRIX = {"kind": "array", "name": "x", "shape": [2, 2]}
CHOICE = {"kind": "choice", "name": "x", "options": [["up", "Up"], ["down", "Down"]]}


def verdict(spec, value, answer, rel=0.005):
    return mark(spec, {"value": value, "rel": rel, "abs": 1e-12, "slips": []}, to_data(answer))


@pytest.mark.parametrize(
    "answer",
    [2, 2.0, 2.01, 1.99, Fraction(4, 2), Decimal(2), np.float32(2), np.int8(2), np.array(2.0), [2], 2 + 0j],
    ids=repr,
)
def test_any_kind_of_number_is_read(answer):
    assert verdict(NUMBER, 2.0, answer).right


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (float("nan"), "NaN"),
        (float("inf"), "infinite"),
        (True, "True"),
        (np.True_, "True"),
        ("1", "text. Give only digits, with no quotes"),
        ("80.7%", "no per cent sign: `0.25`"),
        ([1, 1], "a list of 2 numbers"),
        ((2, 33), "with a point, not a comma"),
        ([], "a list of 0 numbers"),
        ({1: 1}, "dict"),
        (1 + 1j, "complex"),
        (10**400, "too large"),
        (np.zeros((500, 500)), "too large"),
        (None, "no answer"),
        (..., "no answer"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_what_is_not_a_number_is_named_and_earns_nothing(answer, words):
    result = verdict(NUMBER, 1.0, answer)
    assert not result.right
    assert words in result.message


def test_tolerance_is_relative():
    assert verdict(NUMBER, 1e-8, 1.004e-8).right
    assert not verdict(NUMBER, 1e-8, 0).right
    assert not verdict(NUMBER, 2.0, 2.011).right
    assert not verdict(NUMBER, 400, 401, rel=0).right


@pytest.mark.parametrize(
    ("spec", "value", "answer", "words"),
    [
        (NUMBER, 12, 0.2, "60 times too small"),
        (NUMBER, 0.5, 1801, "3600 times too large"),
        (NUMBER | {"must_be": "non-negative"}, 12, -3, "negative"),
        (NUMBER, -12, -3, "Not right."),
        (MATRIX, [[-60, 60], [6, -6]], [[-1, 1], [0.1, -0.1]], "60 times too small"),
        (VECTOR, [0.25, 0.75], [1, 3], "must add up to 1"),
        (VECTOR, [0.25, 0.75], [1, -1], "Not right."),
        (VECTOR, [2, 6], [1, 3], "Not right."),
    ],
)
def test_a_wrong_scale_is_named_and_is_not_right(spec, value, answer, words):
    result = verdict(spec, value, answer)
    assert words in result.message
    assert not result.right


def test_a_simulation_in_the_wrong_unit_is_not_blamed_on_chance():
    spec, key = {"kind": "simulated", "name": "x"}, {"value": 200, "rel": 0, "abs": 15, "slips": []}
    assert "3600 times too small" in mark(spec, key, 0.0566).message
    assert "than chance can explain" in mark(spec, key, 230).message


@pytest.mark.parametrize("answer", [(1, 3), np.array([1, 3]), [[1, 3]], np.array([[1], [3]])], ids=repr)
def test_a_vector_may_be_a_row_or_a_column(answer):
    assert verdict(VECTOR, [1, 3], answer).right


def test_matrices():
    Q = [[-1, 1], [2, -2]]
    assert verdict(MATRIX, Q, sparse.csr_array(Q)).right
    assert "row 2" in verdict(MATRIX, Q, [[-1, 1], [3, -3]]).message
    assert "2 by 2 matrix" in verdict(MATRIX, Q, [-1, 1, 2, -2]).message
    assert "uneven" in verdict(MATRIX, Q, [[-1, 1], [2]]).message


def test_a_list_that_holds_itself_is_refused():
    loop = []
    loop.append(loop)
    assert verdict(VECTOR, [1, 3], loop).outcome == "unreadable"


def test_choices():
    assert verdict(CHOICE, "up", " Up ").right
    assert verdict(CHOICE, "up", "down").outcome == "wrong"
    assert '`"up"`, `"down"`' in verdict(CHOICE, "up", ["up", "down"]).message


def test_function_feedback_describes_the_case_and_hides_its_arguments():
    cases = [
        {"arguments": [123], "value": 1, "about": "a usual day"},
        {"arguments": [987], "value": 0, "about": "none"},
    ]
    key = {"cases": cases, "rel": 1e-6, "abs": 1e-12, "slips": [{"values": [2, 1], "message": "One too many."}]}
    assert mark_function(key, [1, 0]).right
    assert mark_function(key, [2, 1]).message == "One too many."
    count = "Right on 1 of 2 test inputs."
    assert mark_function(key, [1, None], ["", "KeyError"]).message == f"{count} Given “none”, it raises `KeyError`."
    assert mark_function(key, [3, 0]).message == f"{count} Given “a usual day”, it gives a wrong result."
    assert mark_function(key, [100, 0]).message == "That is 100 times too large. Check your units."
    assert not mark_function(key, [True, False]).right
    assert not mark_function(key, []).right
