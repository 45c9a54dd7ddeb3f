"""The model answer as someone with a calculator would work it: writing each step down to three digits."""

import ast
import copy
import math
from typing import Any

import numpy as np

import qteach
from qteach.problems.formats import Compiled, Value
from qteach.problems.given import with_arrays
from qteach.problems.marking import Earlier, mark
from qteach.problems.values import to_data


def marks_by_hand(problem: Compiled) -> tuple[float, float]:
    """The marks that such working earns for the numbers and arrays of all variants, and the marks on offer."""
    specs = [spec for spec in problem["parts"] if spec["kind"] in ("number", "array") and not spec.get("many")]
    if not specs or any(spec["kind"] == "simulated" for spec in problem["parts"]):
        return 0, 0
    code = compile(ast.fix_missing_locations(_Rounding().visit(ast.parse(problem["code"]))), "<by hand>", "exec")
    earned = offered = 0.0
    for variant in problem["variants"]:
        given = with_arrays(copy.deepcopy(variant["given"]), problem.get("datasets", ()))
        names = {"qt": qteach, "np": np, "math": math, "_noted": _noted, **given}
        try:
            exec(code, names)
        except ValueError:  # a solver has refused rounded probabilities, which a person would carry on with
            continue
        earlier = Earlier()
        for spec in specs:
            key, answer = variant["keys"][spec["name"]], to_data(names[spec["name"]])
            verdict = mark(spec, key, answer, earlier)
            earlier.add(spec, key, answer, verdict)
            earned, offered = earned + verdict.share * spec["points"], offered + spec["points"]
    return earned, offered


def _noted(value: Any) -> Value:
    if isinstance(value, float):
        return float(f"{value:.3g}")
    if isinstance(value, np.ndarray) and value.dtype == float:
        return np.vectorize(_noted)(value)
    return type(value)(map(_noted, value)) if type(value) in (list, tuple) else value


class _Rounding(ast.NodeTransformer):
    """Rounds whatever is given a name, and any arithmetic that is passed to a function."""

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        node.value = _rounded(self.visit(node.value))
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        node.args = [_rounded(one) if isinstance(one, ast.BinOp) else one for one in node.args]
        for keyword in node.keywords:
            keyword.value = _rounded(keyword.value) if isinstance(keyword.value, ast.BinOp) else keyword.value
        return node

    def visit_While(self, node: ast.While) -> ast.AST:
        return node  # a search might never end if its steps were rounded

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        return node  # the computer runs that


def _rounded(node: ast.expr) -> ast.expr:
    return ast.Call(ast.Name("_noted", ast.Load()), [node], [])
