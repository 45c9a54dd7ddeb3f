"""Every problem in the bank, held to the audit and to what a chapter needs."""

import pytest

from qteach import bank
from qteach.problems import Function, Number, Simulated
from qteach.problems.audit import audit

PROBLEMS = bank.catalogue()
QUICK_CHAPTER = 4  # it has numbers, arrays, choices, a function and a proof, and no simulation


@pytest.mark.parametrize(
    "id", [pytest.param(id, marks=() if p.chapter == QUICK_CHAPTER else pytest.mark.slow) for id, p in PROBLEMS.items()]
)
def test_problem_passes_the_audit(id):
    assert audit(PROBLEMS[id]) == []


@pytest.mark.parametrize("id", PROBLEMS)
def test_every_answer_has_a_second_route_and_a_plausible_range(id):
    parts = PROBLEMS[id].parts
    assert [p.name for p in parts if isinstance(p, Number | Function) and not p.check] == []
    assert [p.name for p in parts if isinstance(p, Number | Simulated) and not p.plausible] == []


@pytest.mark.parametrize("chapter", bank.chapters(), ids="{:02}-chapter".format)
def test_chapter_has_the_full_range_of_problems(chapter):
    problems = bank.of_chapter(chapter)
    assert len(problems) >= 6
    assert {p.difficulty for p in problems} == {1, 2, 3}
    assert {"number", "choice", "function"} <= {part._kind for p in problems for part in p.parts}
    assert all(p.chapter == chapter and p.id.startswith(f"{chapter:02}-") for p in problems)


def test_ids_and_titles_are_used_once():
    everything = [p for chapter in bank.chapters() for p in bank.of_chapter(chapter)]
    assert len({p.id for p in everything}) == len({p.title for p in everything}) == len(everything)
