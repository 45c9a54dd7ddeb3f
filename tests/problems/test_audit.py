"""Each test of the audit is shown a problem that it must catch."""

import pytest
from click.testing import CliRunner

import qteach as qt
from qteach.cli import main
from qteach.errors import UserError
from qteach.problems import Function, Number, Simulated, between
from qteach.problems.audit import audit
from qteach.problems.files import read_folder
from tests.support.problems import kiosk

MINUTES = 60


def solved(arrivals, rate):
    L = qt.MM1(arrivals, rate).solve().L
    return locals()


def leans_on_its_file(arrivals, rate):
    L = arrivals / rate * MINUTES
    return locals()


def doubling(arrivals, rate):
    def double(x):
        return 2 * x

    return locals()


def function_part(**fields):
    cases = {"zero": (0,), "two": (2,), "two again": (2.0,)}
    part = Function("double", "Double it.", examples=[(1,), (3,)], cases=lambda rng: cases, **fields)
    return {"answer": doubling, "parts": [part], "solution": "Multiply."}


def number(**fields):
    return {"parts": [Number("L", "Find L.", **fields)]}


def test_a_sound_problem_passes():
    assert audit(kiosk()) == []
    assert audit(kiosk(**function_part(check=lambda x: x + x))) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"answer": solved, "given": {"arrivals": between(5, 20), "rate": between(10, 30)}} | number(), "Unstable"),
        ({"answer": leans_on_its_file} | number(), "stand alone"),
        ({"statement": "Only <<rate>>."}, "'arrivals' is never shown"),
        ({"hint": "$\theta$"}, "read as an escape"),
        ({"hint": "It costs $5."}, "unpaired"),
        ({"hint": r"$\lamda$"}, r"uses \lamda"),
        ({"given": {"arrivals": between(2, 9), "rate": between(10, 11)}}, "only 16 different variants"),
        ({"given": {"arrivals": between(5, 5.01, step=1e-5), "rate": between(10, 10)}}, "swap answers"),
        (number(check=lambda L: 1.001 * L), "its check gives"),
        (number(plausible=(0, 2)), "plausible range"),
        (number(slips={"Same.": lambda L: L if L < 1.5 else 0}), "too often close"),
        (number(slips={"A list.": lambda L: [L, L]}), "does not recognise"),
        ({"parts": [Simulated("L", "Simulate.", exact=lambda: 99, error=lambda: 1)]}, "own 'L' fails"),
        (function_part(check=lambda x: x**2), "is 2, not 1"),
        (function_part(slips={"That squares.": lambda x: x**2}), "No case"),
    ],
)
def test_a_fault_is_found_and_explained(changes, words):
    assert words in " ".join(audit(kiosk(**changes)))


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"\nx = (", "line 2"), (b"\n\n1 / 0", "line 3: ZeroDivision"), ("x = 'é'".encode("utf-16"), "UTF-8")],
)
def test_a_broken_file_is_named_with_its_line(tmp_path, content, words):
    (tmp_path / "mine.py").write_bytes(content)
    with pytest.raises(UserError, match=rf"mine\.py.*{words}"):
        read_folder(tmp_path)


def test_the_command_lists_previews_and_audits(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        return CliRunner().invoke(main, ["problems", *words])

    listing = run("--chapter", "7", "--kind", "function").output
    assert "07-finite-room" in listing
    assert "07-pharmacy" not in listing
    assert "**Solution.**" in run("07-pharmacy").output != run("07-pharmacy", "--variant", "1").output
    assert "Did you mean '07-pharmacy'" in run("07-farmacy").output

    (tmp_path / "problems").mkdir()
    (tmp_path / "problems/mine.py").write_text("from tests.support.problems import kiosk\nmine = kiosk(hint='$5')")
    failed = run("--audit")
    assert failed.exit_code == 1
    assert "kiosk: FAILS" in failed.output


@pytest.mark.parametrize(
    ("flag", "values"), [("--chapter", ("7", "8")), ("--kind", ("array", "function")), ("--difficulty", ("1", "3"))]
)
def test_a_repeated_filter_lists_the_problems_of_each(flag, values):
    def ids(*arguments):
        listing = CliRunner().invoke(main, ["problems", *arguments]).output
        return {line.split()[0] for line in listing.splitlines()[2:]}

    first, second = (ids(flag, value) for value in values)
    assert first - second
    assert ids(flag, values[0], flag, values[1]) == first | second
