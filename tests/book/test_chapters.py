"""What every chapter owes its reader, read off its source."""

import re

import pytest

from qteach import bank
from qteach.problems import Formula, Function, Simulated
from tests.support.site import BOOK, PAGES

CHAPTERS = {int(found[1]): name for name in PAGES if (found := re.search(r"/(\d\d)-", name))}


@pytest.mark.parametrize("number", CHAPTERS)
def test_chapter_is_complete(number):
    text = (BOOK / f"{CHAPTERS[number]}.md").read_text(encoding="utf-8")
    assert f"(ch{number:02})=" in text
    assert len(re.findall(r"qt\.(?:explore|animate)\(", text)) >= 2
    assert "qt.simulate(" in text
    assert re.findall(r"^## (Summary|Problems|Further reading)$", text, re.M) == [
        "Summary",
        "Problems",
        "Further reading",
    ]
    assert re.search(r"\{download\}`[^`]*exercises/hw", text)
    placed = re.findall(r'qt\.self_check\("([^"]+)"\)', text)
    assert sorted(placed) == sorted(problem.id for problem in bank.of_chapter(number))


@pytest.mark.parametrize("number", CHAPTERS)
@pytest.mark.parametrize("kind", ["Example", "Result"])
def test_examples_and_results_are_numbered_in_order(number, kind):
    text = (BOOK / f"{CHAPTERS[number]}.md").read_text(encoding="utf-8")
    boxes = re.findall(r"^[`:]{3,}\{[\w-]+\} *(.*)\n((?::[\w-]+:.*\n)*)", text, re.M)
    boxes = [(title, options) for title, options in boxes if title.startswith(f"{kind} ") or kind.lower() in options]
    assert len(boxes) >= (2 if kind == "Example" else 1)
    for place, (title, options) in enumerate(boxes, 1):
        assert title.startswith(f"{kind} {number}.{place}. ")
        assert set(options.splitlines()) == {f":class: {kind.lower()}", f":name: {kind.lower()}-{number}-{place}"}


def has(problem, *kinds):
    return any(isinstance(part, kinds) for part in problem.parts)


@pytest.mark.parametrize("number", CHAPTERS)
def test_the_problems_start_with_six_for_a_pencil(number):
    text = (BOOK / f"{CHAPTERS[number]}.md").read_text(encoding="utf-8")
    before_python = re.split(r"needs? Python", text.partition("\n## Problems\n")[2])[0]
    problems = [bank.find(id) for id in re.findall(r'qt\.self_check\("([^"]+)"\)', before_python)]
    assert len(problems) >= 6
    assert [problem.id for problem in problems if has(problem, Function, Simulated) or problem._datasets] == []


def test_the_bank_has_enough_problems_of_each_kind():
    problems = bank.catalogue().values()
    assert len(problems) >= 340
    assert sum(bool(problem.figures) for problem in problems) >= 40
    assert sum(has(problem, Formula) for problem in problems) >= 30
    assert sum(bool(problem._datasets) for problem in problems) >= 6
