"""The numbers of a chapter's problems, and their answers at the back."""

import nbformat
import pytest

import qteach as qt
from qteach.problems.formulas import read_formula
from qteach.publishing.answers import as_tex, short_answer
from qteach.publishing.numbering import number_problems


@pytest.mark.parametrize("output", ["html", "print"])
def test_only_the_problems_section_is_numbered_and_an_address_follows_the_id(output, monkeypatch):
    monkeypatch.setenv("QTEACH_OUTPUT", output)
    bundles = {id: qt.self_check(id)._repr_mimebundle_() for id in ("07-pharmacy", "07-crane")}

    def cell(text):
        if text not in bundles:
            return nbformat.v4.new_markdown_cell(text)
        data, metadata = bundles[text]
        return nbformat.v4.new_code_cell(outputs=[nbformat.v4.new_output("display_data", data, metadata=metadata)])

    order = ["## Before", "07-crane", "## Problems", "07-pharmacy", "### Harder", "07-crane", "07-crane", "## After"]
    page = nbformat.v4.new_notebook(cells=[cell(text) for text in [*order, "07-crane"]])
    assert [(problem["number"], problem["anchor"]) for problem in number_problems(page, 7)] == [
        ("7.1", "problem-07-pharmacy"),
        ("7.2", "problem-07-crane"),
        ("7.3", "problem-07-crane-3"),
    ]
    assert ["problem-07-" in str(each.outputs) for each in page.cells if "outputs" in each] == [0, 1, 1, 1, 0]


@pytest.mark.parametrize(
    ("spec", "key", "answer"),
    [
        ({"kind": "number", "unit": "hours", "tolerance": 0.005}, {"value": 2 / 3}, "0.6667 hours"),
        ({"kind": "number", "tolerance": 1e-5}, {"value": 2 / 3}, "0.666667"),
        ({"kind": "array", "many": True}, {"value": [1, 2], "conditions": []}, "For example, (1, 2)"),
        ({"kind": "choice", "options": [["a", "Yes"], ["b", "No"]]}, {"value": "b"}, "No"),
        ({"kind": "simulated"}, {"value": 0.25}, "A run should be near 0.25"),
        ({"kind": "formula", "variables": ["lam"]}, {"formula": "1 / lam"}, r"$\displaystyle \frac{1}{λ}$"),
        ({"kind": "written"}, None, "*In words: see the website*"),
        ({"kind": "function"}, None, "*Code: see the website*"),
    ],
)
def test_each_kind_of_part_has_a_short_answer(spec, key, answer):
    assert short_answer(spec, key) == answer


@pytest.mark.parametrize(
    ("formula", "tex"),
    [
        ("a - (b - c)", "a - (b - c)"),
        ("(a + b) * 2 * c", r"(a + b) \cdot 2 \, c"),
        ("(a / b)**(c + 1)", r"(\frac{a}{b})^{c + 1}"),
        ("(a**b)**c", "(a^{b})^{c}"),
        ("(-a)**2 - b * -c", r"(- a)^{2} - b \, (- c)"),
        ("exp(-a * b) / factorial(c - 1)", r"\frac{e^{- a \, b}}{(c - 1)!}"),
        ("max(mu1, sqrt(mean_gap))", r"\max(μ_{1}, \sqrt{\mathit{mean\_gap}})"),
    ],
)
def test_a_formula_keeps_the_brackets_that_it_needs(formula, tex):
    tree = read_formula(formula, ["a", "b", "c", "mu1", "mean_gap"])
    assert as_tex(tree).replace(r"\left", "").replace(r"\right", "") == tex
