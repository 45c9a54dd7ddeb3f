"""Filling ``<<name>>`` placeholders. Angle brackets are used because TeX has taken the braces."""

import ast
import builtins
import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

import qteach
from qteach.errors import UserError
from qteach.problems.arithmetic import FUNCTIONS, evaluate, parse
from qteach.problems.values import rounded, shape, to_data

PLACEHOLDER = re.compile(r"<<(?!<)(.+?)>>")
MATH = re.compile(r"(?<!\\)(\$\$.+?(?<!\\)\$\$|\$.+?(?<!\\)\$)", re.S)


def show(value: Any, digits: int | None = 4, *, in_math: bool = False) -> str:
    r"""A value as a lecturer would write it. With ``digits=None``, exactly.

    >>> show(2 / 3), show(123456.7), show(3e-7), show([0.25, 3.0])
    ('0.6667', '123457', '$3 \\times 10^{-7}$', '(0.25, 3)')
    """
    data = to_data(value)
    if isinstance(data, dict) or data is None:
        raise UserError(f"{value!r} cannot be shown as a number, a word or a list.")
    if isinstance(data, list) and data and isinstance(data[0], list):
        rows = (" & ".join(show(entry, digits, in_math=True) for entry in row) for row in data)
        tex = r"\begin{pmatrix}" + r" \\ ".join(rows) + r"\end{pmatrix}"
    elif isinstance(data, list):
        return "(" + ", ".join(show(entry, digits, in_math=in_math) for entry in data) + ")"
    elif not isinstance(data, float):
        return str(data)
    else:
        text = repr(data).removesuffix(".0")
        if digits is not None:
            data = rounded(data)
            text = f"{data:.{max(digits, len(str(round(abs(data)))))}g}"
        if "e" not in text:
            return text
        mantissa, exponent = text.split("e")
        tex = rf"{mantissa} \times 10^{{{int(exponent)}}}"
    return tex if in_math else f"${tex}$"


def table(matrix: Any, rows: Sequence[Any], columns: Sequence[Any] | None = None, digits: int | None = 4) -> str:
    """A matrix as a Markdown table, whose columns are labelled as its rows are unless they have labels of their own."""
    data, columns = to_data(matrix), rows if columns is None else columns
    data = [data] if len(shape(data) or []) == 1 and len(rows) == 1 else data
    if shape(data) != [len(rows), len(columns)]:
        raise UserError(f"A table with these labels needs {len(rows)} rows of {len(columns)} numbers.")
    head, names = ([show(label).replace("|", r"\|") for label in labels] for labels in (columns, rows))
    lines = [["", *head], [":--", *["--:"] * len(head)]]
    lines += [[f"**{name}**", *(show(x, digits) for x in row)] for name, row in zip(names, data, strict=True)]
    return "\n\n" + "\n".join(f"| {' | '.join(line)} |" for line in lines) + "\n\n"


# What an author's expression may use. Python's own sum, min and max stay as they are.
KNOWN = {name: function for name, function in FUNCTIONS.items() if not hasattr(builtins, name)}
KNOWN |= {"table": table}


def fill(template: str, given: Mapping[str, Any]) -> str:
    """A statement with the given numbers in it, to the last digit. Its placeholders are arithmetic, and never code.

    >>> fill("<<P[0][1]>> is <<100 * P[0][1]>>%", {"P": [[0.93, 0.07]]})
    '0.07 is 7%'
    """

    def value(node: ast.expr) -> Any:
        if isinstance(node, ast.Name) and node.id in given:
            return given[node.id]
        try:
            return ast.literal_eval(node)
        except ValueError:
            found = evaluate(parse(source := ast.unparse(node), given), given)
        if found is None:
            raise UserError(f"<<{source}>> cannot be worked out from the given numbers.")
        return rounded(found, 12)

    def replace(expression: str, in_math: bool) -> str:
        match node := _parsed(expression):
            case ast.Call(ast.Name("table"), [_, _] | [_, _, _] as pieces, []):
                return table(*map(value, pieces), *[None] * (4 - len(pieces)))
        return show(value(node), None, in_math=in_math)

    return _substitute(template, replace)


def names_shown(template: str) -> set[str]:
    """The variables that a statement's placeholders use."""
    nodes = [node for expression in PLACEHOLDER.findall(template) for node in ast.walk(_parsed(expression))]
    called = [node.func for node in nodes if isinstance(node, ast.Call)]
    return {node.id for node in nodes if isinstance(node, ast.Name) and node not in called}


def unfilled(template: str) -> str:
    r"""A statement with a blank for each number, for a notebook that has not been run yet.

    >>> print(unfilled("<<n>> desks and $x = <<mean_time>>$"))
    \_\_\_\_ desks and $x = {\square}$
    """

    def blank(expression: str, in_math: bool) -> str:
        return r"{\square}" if in_math else "*(A table of your own.)*" if expression.startswith("table(") else r"\_" * 4

    return _substitute(template, blank)


def work_out(template: str, scope: Mapping[str, Any]) -> str:
    """A worked solution, whose placeholders may hold any expression over ``scope``."""

    def replace(expression: str, in_math: bool) -> str:
        value = value_of(expression, scope)
        return str(value) if expression.startswith("table(") else show(value, in_math=in_math)

    return _substitute(template, replace)


def value_of(expression: str, scope: Mapping[str, Any]) -> Any:
    """The value of an expression in a problem's own source file, which is as trusted as the code around it."""
    names = {name: scope[name] for name in re.findall(r"(?<![\w.])[^\W\d]\w*", expression) if name in scope}
    try:
        return eval(expression, {"math": math, "np": np, "qt": qteach, **KNOWN, **names})
    except Exception as error:
        raise UserError(f"The expression <<{expression}>> failed: {type(error).__name__}: {error}") from error


def _parsed(expression: str) -> ast.expr:
    try:
        return ast.parse(expression.strip(), mode="eval").body
    except SyntaxError as error:
        raise UserError(f"<<{expression}>> is not an expression: {error.msg}.") from error


def _substitute(template: str, replace: Callable[[str, bool], str]) -> str:
    def within(piece: str, in_math: bool) -> str:
        return PLACEHOLDER.sub(lambda found: replace(found[1].strip(), in_math), piece)

    # After the split, text and mathematics alternate.
    return "".join(within(piece, i % 2 == 1) for i, piece in enumerate(MATH.split(template)))
