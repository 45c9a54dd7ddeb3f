"""A small language of arithmetic, held as data. ``widgets/static/arithmetic.js`` evaluates the same trees in a page.

An expression is a number, ``["name", "W"]``, ``["value", anything]``, or an operation followed by its arguments. It is
written as Python, but only ever parsed: evaluating a tree can do nothing but arithmetic.

>>> tree = parse("L / lam", {"L", "lam"})
>>> tree, evaluate(tree, {"L": 3, "lam": 2})
(['/', ['name', 'L'], ['name', 'lam']], 1.5)
"""

import ast
import math
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from qteach.errors import UserError
from qteach.problems.formats import Expression, Value
from qteach.problems.values import shape, to_data

SIGNS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**", ast.MatMult: "@"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "=="},
}


def _stationary(matrix: Any) -> Any:
    """The stationary law of a transition matrix or a generator."""
    equations = (matrix - np.diag(np.sum(matrix, axis=1))).T
    equations[-1] = 1
    return np.linalg.solve(equations, np.eye(len(matrix))[-1])


def _extreme(pick: Callable[..., Any]) -> Callable[..., Any]:
    """As in Python: of one list, or of several arguments."""
    return lambda *values: pick(values[0]) if len(values) == 1 else pick(np.broadcast_arrays(*values), axis=0)


def _index(place: Any) -> Any:
    if isinstance(place, slice) or place is None:
        return place
    if place != int(place):
        raise IndexError
    return int(place)


def _is_negative(place: Any) -> bool:
    return not (isinstance(place, slice) or place is None) and bool(place < 0)


FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{"exp": np.exp, "log": np.log, "sqrt": np.sqrt, "abs": np.abs, "floor": np.floor, "ceil": np.ceil},
    **{"sum": np.sum, "prod": np.prod, "min": _extreme(np.min), "max": _extreme(np.max), "argmax": np.argmax},
    **{"transpose": np.transpose, "solve": np.linalg.solve, "stationary": _stationary},
    **{"len": len, "factorial": np.vectorize(lambda n: math.gamma(n + 1))},
}
OPERATIONS: dict[str, Callable[..., Any]] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": np.float_power, "@": np.matmul},
    **{"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal, "==": np.equal},
    "list": lambda *entries: np.array(entries),
    "at": lambda array, *places: array[tuple(map(_index, places))],
    "slice": lambda start, stop: slice(_index(start), _index(stop)),
    **FUNCTIONS,
}


def parse(text: str, names: Collection[str], constant: Callable[[str], Value] | None = None) -> Expression:
    """The tree of an expression in ``names``. ``constant`` gives the value of any piece that holds none of them."""

    def convert(node: ast.AST | None) -> Expression:
        if node is None or (isinstance(node, ast.Constant) and node.value is None):
            return ["value", None]
        is_fixed = not any(isinstance(inner, ast.Name) and inner.id in names for inner in ast.walk(node))
        match node:
            case ast.Slice(lower, upper, None):
                return ["slice", convert(lower), convert(upper)]
            case _ if constant and is_fixed:
                value = constant(ast.unparse(node))
                return value if shape(value) == [] else ["value", value]
            case ast.Constant(int() | float() as number):
                return number
            case ast.Name(name) if name in names:
                return ["name", name]
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                inner, factor = convert(operand), -1 if isinstance(sign, ast.USub) else 1
                return ["*", factor, inner] if isinstance(inner, list) else factor * inner
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]) if type(sign) in SIGNS:
                return [SIGNS[type(sign)], convert(left), convert(right)]
            case ast.Compare(left, [sign, *signs], [middle, *rest]) if signs:
                first, others = ast.Compare(left, [sign], [middle]), ast.Compare(middle, signs, rest)
                return convert(ast.BoolOp(ast.And(), [first, others]))
            case ast.BoolOp(sign, tests):
                return ["min" if isinstance(sign, ast.And) else "max", *map(convert, tests)]
            case ast.IfExp(test, body, orelse):
                return ["if", convert(test), convert(body), convert(orelse)]
            case ast.List(entries) | ast.Tuple(entries):
                return ["list", *map(convert, entries)]
            case ast.Subscript(array, places):
                return ["at", convert(array), *map(convert, places.elts if isinstance(places, ast.Tuple) else [places])]
            case ast.Call(ast.Name(name), arguments, []) if name in FUNCTIONS:
                return [name, *map(convert, arguments)]
        raise UserError(f"`{ast.unparse(node)}` is not arithmetic. The functions are: {', '.join(FUNCTIONS)}.")

    try:
        return convert(ast.parse(text.strip(), mode="eval").body)
    except SyntaxError as error:
        raise UserError(f"`{text}` is not an expression: {error.msg}.") from error


def names_in(tree: Expression) -> set[str]:
    if not isinstance(tree, list) or tree[0] == "value":
        return set()
    return {tree[1]} if tree[0] == "name" else set().union(*map(names_in, tree[1:]))


def evaluate(tree: Expression, values: Mapping[str, Value]) -> Value:
    """A number, a word or a list, or ``None`` if the arithmetic fails, as it does on a division by 0."""

    def walk(node: Expression) -> Any:
        if not isinstance(node, list):
            return float(node)
        operation, *arguments = node
        if operation in ("name", "value"):
            value = values[arguments[0]] if operation == "name" else arguments[0]
            return value if value is None else np.array(value, dtype=None if shape(value) is None else float)
        if operation == "if":
            return walk(arguments[1] if walk(arguments[0]) else arguments[2])
        if operation == "at" and any(isinstance(place, list) and _is_negative(walk(place)) for place in arguments[1:]):
            raise IndexError  # only an author counts from the end, never an answer of -1
        return OPERATIONS[operation](*map(walk, arguments))

    try:
        with np.errstate(all="raise", under="ignore"):
            return to_data(walk(tree))
    except (ArithmeticError, LookupError, ValueError, TypeError):
        return None
