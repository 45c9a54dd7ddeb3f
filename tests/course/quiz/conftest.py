import pytest

from qteach import bank
from qteach.problems import Array, Choice, Number, Written, between, problem
from qteach.problems.compiling import compile_problem

AWKWARD = r"Is $\frac{a}{b} < 1$ ~ #1 & `c_d` *so* \$5?"


@problem(
    id="awkward",
    title="Less than < & 1/2",
    given={"n": between(1, 30)},
    statement="There are <<n>> <b>tags</b>.\n\n```\nif a:\n    b\n```",
    parts=[
        Number("tiny", "Find the small one.", points=0.5, slips={AWKWARD: lambda tiny: 2 * tiny}),
        Number("zero", "Find nothing."),
        Number("count", "Count down.", tolerance=0),
        Array("P", "Find the matrix.", points=2),
        Choice("which", "Which?", options={"a": "=" + AWKWARD, "b": "50%"}, slips={"a": AWKWARD}),
        Written("why", "Why?", points=3),
    ],
    hint="None.",
    solution="It is <<tiny>>.",
)
def awkward(n):
    tiny, zero, count, P, which = n * 1e-6 / 7, 0.0, -n, [[0, 1], [1 / (n + 2), 1 - 1 / (n + 2)]], "b"
    return locals()


@pytest.fixture(scope="session")
def pool():
    """A problem that is hard on every format, and a chapter of the bank."""
    problems = [compile_problem(definition, 3) for definition in (awkward, *bank.of_chapter(7))]
    return {"name": "hw", "title": "Q & A", "graded": True, "problems": problems}


@pytest.fixture(scope="session")
def whole_bank():
    problems = [compile_problem(definition, 1) for definition in bank.catalogue().values()]
    return {"name": "all", "title": "All", "graded": True, "problems": problems}
