"""Each row of the manual's table of marks, on one problem that has every kind of part."""

import numpy as np
import pytest

from qteach.course.notebook.answers import questions, record
from qteach.course.notebook.judging import judge
from qteach.course.notebook.pool import for_students
from qteach.problems import Array, Choice, Function, Number
from qteach.problems.audit import audit
from qteach.problems.audit_marks import WrongKey, unfair
from qteach.problems.compiling import compile_problem
from qteach.problems.credit import with_credit
from qteach.problems.units import other_units
from tests.support.problems import kiosk

P = np.array([[0.5, 0.5, 0], [0.2, 0.5, 0.3], [0.4, 0, 0.6]])
PI = np.array([4, 4, 3]) / 11
CASES = {"none": (0,), "one": (1,), "a few": (7,), "many": (50,)}


def shop():
    P = [[0.5, 0.5, 0], [0.2, 0.5, 0.3], [0.4, 0, 0.6]]
    pi = [4 / 11, 4 / 11, 3 / 11]
    down = pi[2]
    lost = 60 * down
    verdict = "bad" if lost > 15 else "fine"

    def double(n):
        return 2 * n

    return locals()


PARTS = [
    Array("P", "?", must_be="transition matrix"),
    Array("pi", "?", must_be="distribution", follows="stationary(P)"),
    Number("down", "?", must_be="probability", follows="pi[2]", slips={"That is up.": lambda down: 1 - down}),
    Number("lost", "?", unit="minutes", must_be="non-negative", follows=["60 * down", "60 * pi[2]"]),
    Choice("verdict", "?", options={"bad": "Bad", "fine": "Fine"}, follows="'bad' if lost > 15 else 'fine'"),
    Function("double", "?", examples=[(2,), (3,)], cases=lambda rng: CASES, slips={"Squared.": lambda n: n * n}),
]
SHOP = kiosk(shop, given={}, statement="A shop.", parts=PARTS, solution="So.")
FAIR, STRICT = (with_credit(compile_problem(SHOP), SHOP, policy) for policy in ("fair", "strict"))
GRADED = for_students({"format": 2, "name": "", "title": "", "graded": True, "problems": [FAIR]})["problems"][0]


def verdicts(problem=FAIR, **answers):
    found = judge(problem, 0, record(questions(problem), answers))
    return {name: found[name] for name in answers}


def shares(problem=FAIR, **answers):
    return [round(verdict.share, 3) for verdict in verdicts(problem, **answers).values()]


def test_an_error_is_carried_through_every_later_part():
    wrong = [[0.5, 0.5, 0], [0.2, 0.5, 0.3], [0.9, 0, 0.1]]
    work = {"P": wrong, "pi": [0.429, 0.429, 0.143], "down": 0.143, "lost": 8.58, "verdict": "fine"}
    assert shares(**work) == [round(0.9 * 5 / 7 + 0.1, 3), 1, 1, 1, 1]
    assert "follows correctly" in verdicts(**work)["lost"].message
    assert shares(STRICT, **work) == [0] * 5
    assert "follows correctly from your earlier answer. Here only" in verdicts(STRICT, **work)["lost"].message


@pytest.mark.parametrize("down", [None, 0, 1, 1.7, -0.2, 0.001, "soon"], ids=repr)
def test_nothing_is_carried_from_a_blank_trivial_or_absurd_answer(down):
    assert shares(down=down, lost=60 * down if isinstance(down, int | float) else 12) == [0, 0]


def test_nothing_is_carried_from_a_matrix_that_makes_the_next_part_trivial():
    assert shares(P=np.full((3, 3), 1 / 3), pi=[1 / 3] * 3) == [0, 0]


def test_a_named_slip_earns_nothing_but_is_carried():
    assert shares(down=8 / 11, lost=480 / 11) == [0, 1]
    assert shares(down=8 / 11, lost=8 / 11) == [0, 0.5]  # carried, and in hours


def test_the_allowance_follows_the_load_and_stops_short_of_a_slip():
    def allowances(definition):
        variants = with_credit(compile_problem(definition, 60), definition)["variants"]
        return [(one["given"]["arrivals"] / one["given"]["rate"], one["keys"]["L"]["allowance"]) for one in variants]

    # L = ρ/(1 - ρ) moves by 1/(1 - ρ) per cent for each per cent in either rate.
    for rho, allowance in allowances(kiosk(parts=[Number("L", "?")])):
        assert allowance == pytest.approx(0.005 + 0.002 * 2 / (1 - rho), abs=0.001)
    near = kiosk(parts=[Number("L", "?", slips={"Near.": lambda L: 1.015 * L})])
    assert {allowance for _, allowance in allowances(near)} == {0.007}


@pytest.mark.parametrize(
    ("answer", "share"),
    [
        ({"lost": 3 / 11}, 0.5),
        ({"lost": 10800 / 11}, 0.5),
        ({"down": 27.3}, 0.5),
        ({"down": "27.3%"}, 0.5),
        ({"down": "0.273"}, 1),
        ({"down": "3/11"}, 1),
        ({"down": "3/0"}, 0),
        ({"lost": "16.4 minutes"}, 1),
        ({"down": 180 / 11}, 0),
        ({"pi": [4, 4, 3]}, 0.5),
    ],
    ids=str,
)
def test_another_unit_earns_half(answer, share):
    assert shares(**answer) == [share]
    assert shares(STRICT, **answer) == [0]


@pytest.mark.parametrize(
    ("unit", "factor"),
    [
        ("hours", 60),
        ("jobs/h", 1 / 60),
        ("euros a day", 7),
        ("minutes squared", 3600),
        ("ms", 0.001),
        ("%", 0.01),
        ("cars per 40-hour week", 1 / 40),
    ],
)
def test_units_are_read(unit, factor):
    assert pytest.approx(factor) in [scale["factor"] for scale in other_units(unit, 5)]


def test_a_slip_is_another_unit_only_if_it_is_so_in_every_variant():
    slips = {"Seconds.": lambda L: 60 * L, "Divided by too much.": lambda L, rate: L / rate / 6}
    definition = kiosk(parts=[Number("L", "?", unit="minutes", slips=slips)])
    problem = with_credit(compile_problem(definition, 30), definition)
    variant = [one["given"]["rate"] for one in problem["variants"]].index(10)
    L = problem["variants"][variant]["keys"]["L"]["value"]
    assert [judge(problem, variant, {"L": {"value": x}})["L"].share for x in (60 * L, L / 60)] == [0.5, 0]


def test_an_array_earns_by_entry_with_little_for_zeros():
    one_right = np.where(P > 0, 0.07, 0) + np.diag([0.43, 0, 0])
    assert shares(P=one_right) == [round(0.9 / 7 + 0.1, 3)]
    assert shares(P=np.where(P > 0, 0.07, 0)) == shares(P=np.zeros((3, 3))) == shares(P=np.eye(3)) == [0]
    assert verdicts(P=P + np.diag([0, 0.2, 0]))["P"].wrong_entries == ((1, 1),)


def test_another_order_of_states_costs_once():
    order = [2, 0, 1]
    work = {"P": P[np.ix_(order, order)], "pi": PI[order], "down": 3 / 11}
    assert shares(**work) == [0.75, 1, 1]
    assert "another order" in verdicts(**work)["P"].message


@pytest.mark.parametrize(
    ("function", "share", "says"),
    [
        (lambda n: 2 * n * n / n, 0.75, "Given “none”, it raises `ZeroDivisionError`."),
        (lambda n: 2, 0, "the same result"),
        (lambda n: {2: 4, 3: 6}[n], 0, "fails on every other input"),
        (lambda n: {2: 4, 3: 6, 1: 2}.get(n), 0.25, "it returns nothing"),
        (lambda n: n * n, 0, "Squared."),
    ],
)
def test_a_function_earns_by_case(function, share, says):
    assert shares(double=function) == [share]
    assert says in verdicts(double=function)["double"].message


def test_the_name_of_a_students_own_error_cannot_give_an_input_away():
    def leak(n):
        if n > 10:
            raise type(f"Input{n}", (Exception,), {})
        return 2 * n

    assert "50" not in verdicts(double=leak)["double"].message


def test_a_graded_check_catches_what_the_question_rules_out_and_nothing_else():
    absurd = {"P": P.T, "pi": [0.5, 0.4, 0.3], "down": 1.7, "lost": -4, "double": lambda n: n + 2}
    assert {verdict.outcome for verdict in verdicts(GRADED, **absurd).values()} == {"wrong"}
    sound = {"P": np.eye(3), "pi": [0.333] * 3, "down": 1.0, "lost": "16 minutes", "double": lambda n: 2 * n}
    assert {verdict.outcome for verdict in verdicts(GRADED, **sound).values()} == {"recorded"}


def test_any_answer_that_meets_the_conditions_is_right():
    def staff():
        desks = [3, 5]
        return locals()

    conditions = {"Too few.": "[0, 0, 0, 1, 1, 1, 1][desks[0]] and desks[1] >= 4", "Too dear.": "5 < sum(desks) <= 9"}
    definition = kiosk(staff, given={}, statement="?", parts=[Array("desks", "?", conditions=conditions)], solution="")
    problem = with_credit(compile_problem(definition), definition, "strict")
    said = [verdicts(problem, desks=x)["desks"].message for x in ([5, 4], [2, 5], [-1, 7], [99, 5], [5, 5])]
    assert said == ["Right.", "Too few.", "Too few.", "Too few.", "Too dear."]


def test_the_audit_finds_a_wrong_route_and_an_unfair_key():
    assert audit(SHOP) == []
    parts = [*PARTS[:3], Number("lost", "?", follows="6 * down")]
    fault = audit(kiosk(shop, given={}, statement="A shop.", parts=parts, solution="So."))[0]
    assert isinstance(fault, WrongKey)
    assert "`follows` gives" in fault
    loose = with_credit(compile_problem(SHOP), SHOP)
    loose["variants"][0]["keys"]["down"]["allowance"] = 2
    assert "earns 100% for the slip 'That is up.'" in " ".join(unfair(loose))
