"""Reading a formula as a student types it, into the language of ``arithmetic``. It is never run as code.

``widgets/static/formulas.js`` reads the same way.

>>> read_formula("W = 1 / (μ − 2λ)", ["lam", "mu"])
['/', 1.0, ['-', ['name', 'mu'], ['*', 2.0, ['name', 'lam']]]]
"""

import math
import re
from collections.abc import Sequence

from qteach.errors import UserError
from qteach.problems.formats import Expression

LONGEST, DEEPEST = 300, 30
GREEK = {"lam": "λ", "lambda_": "λ", "mu": "μ", "rho": "ρ", "alpha": "α", "beta": "β", "gamma": "γ", "theta": "θ"}
GREEK |= {"sigma": "σ", "nu": "ν", "tau": "τ", "delta": "δ"}
FUNCTIONS = {name: name for name in ("exp", "log", "sqrt", "abs", "min", "max", "floor", "ceil", "factorial")}
FUNCTIONS |= {"ln": "log", "Abs": "abs", "Min": "min", "Max": "max", "ceiling": "ceil"}  # as SymPy prints them
SIGNS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "²": "^2", "[": "(", "]": ")", "µ": "μ"}
TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|[A-Za-z][A-Za-z0-9_]*|\S")


def spellings(variables: Sequence[str]) -> dict[str, str]:
    """Each way to write a variable, with the variable."""
    greek = {GREEK[name]: name for name in variables if name in GREEK}
    return greek | ({"lambda": greek["λ"], "lamda": greek["λ"]} if "λ" in greek else {}) | {v: v for v in variables}


def read_formula(text: str, variables: Sequence[str]) -> Expression:
    """Raises ``UserError``, with a message that quotes nothing of the text but a plain name."""
    if len(text) > LONGEST:
        raise UserError(f"That is too long: a formula may have {LONGEST} characters.")
    for sign, plain in SIGNS.items():
        text = text.replace(sign, plain)
    reader = _Reader(TOKEN.findall(re.sub(r"^\s*[A-Za-z0-9_]+\s*=", "", text)), variables)
    tree = reader.sum(0)
    if reader.tokens:
        raise UserError("An operator or an opening bracket is missing, or a sign is not one of + - * / ^.")
    return tree


class _Reader:
    """Each method takes one level of the grammar off the front of the tokens."""

    def __init__(self, tokens: list[str], variables: Sequence[str]) -> None:
        self.tokens, self.variables, self.names = tokens, variables, spellings(variables)

    def take(self, *wanted: str) -> str:
        return self.tokens.pop(0) if self.tokens and self.tokens[0] in wanted else ""

    def sum(self, depth: int) -> Expression:
        tree = self.product(depth)
        while sign := self.take("+", "-"):
            tree = [sign, tree, self.product(depth)]
        return tree

    def product(self, depth: int) -> Expression:
        tree, sign = self.power(depth), ""
        while self.tokens and (self.tokens[0] in ("*", "/", "(") or self.tokens[0][0].isalpha()):
            if sign == "/" and self.tokens[0] not in ("*", "/"):
                raise UserError("It is not clear what is under the line. Put the denominator in brackets.")
            sign = self.take("*", "/") or "*"
            tree = [sign, tree, self.power(depth)]
        return tree

    def power(self, depth: int) -> Expression:
        if depth > DEEPEST:
            raise UserError("That is too deeply nested.")
        if sign := self.take("+", "-"):
            return [sign, 0, self.power(depth + 1)]
        tree = self.atom(depth)
        tree = ["factorial", tree] if self.take("!") else tree
        return ["**", tree, self.power(depth + 1)] if self.take("^") else tree

    def atom(self, depth: int) -> Expression:
        token = self.tokens.pop(0) if self.tokens else ""
        if re.match(r"\.?[0-9]", token):
            return float(token)
        if token in self.names:
            return ["name", self.names[token]]
        if token in ("e", "E"):
            return math.e
        if token == "(":
            return self.bracketed(depth, several=False)[0]
        if token in FUNCTIONS and self.take("("):
            return [FUNCTIONS[token], *self.bracketed(depth, several=FUNCTIONS[token] in ("min", "max"))]
        if token in FUNCTIONS:
            raise UserError(f"Put brackets after {token}.")
        if token[:1].isalpha():
            raise UserError(f"{token[:20]} is not known here. Use only {', '.join(self.variables)}.")
        raise UserError("A number or a variable is missing.")

    def bracketed(self, depth: int, *, several: bool) -> list[Expression]:
        inside = [self.sum(depth + 1)]
        while several and self.take(","):
            inside.append(self.sum(depth + 1))
        if not self.take(")"):
            raise UserError("A closing bracket is missing.")
        return inside
