"""A compiled problem, as it is stored in a pool. It holds only JSON, and no outlet runs the problem's definition.

What is *secret* is left out of a graded notebook. What is marked *format 2* is absent from a pool in format 1.
"""

from typing import Any, Literal, NotRequired, TypedDict

Data = dict[str, Any]  # JSON whose form is someone else's: a notebook's cell, or what a template is given
Value = Any  # an answer, as ``values.to_data`` makes it: a number, a word, or nested lists of them
Expression = Any  # a tree in the language of ``arithmetic``
Kind = Literal["number", "array", "choice", "simulated", "function", "formula", "written"]
Policy = Literal["fair", "strict"]  # with partial credit, or all or nothing


class Case(TypedDict):
    """One call of a function. Only an unseen case says what it is ``about``."""

    arguments: list[Value]
    value: Value
    about: NotRequired[str]


class Spec(TypedDict):
    """What anyone may know of a part. The ``prompt`` is a template, to be filled with a variant's given numbers."""

    kind: Kind
    name: str
    prompt: str
    points: float
    unit: NotRequired[str]
    tolerance: NotRequired[float]
    shape: NotRequired[list[int]]  # of an array
    options: NotRequired[list[list[str]]]  # of a choice: each a word and its text
    parameters: NotRequired[list[str]]  # of a function
    examples: NotRequired[list[Case]]  # of a function
    variables: NotRequired[list[str]]  # of a formula
    many: NotRequired[bool]  # format 2: many answers are right, so there is no tolerance to state
    must_be: NotRequired[str]  # format 2: one of ``rules.RULES``


class Slip(TypedDict):
    """A wrong answer, and what to say to it. A ``usual`` one was not listed by the author."""

    value: Value
    message: str
    usual: NotRequired[bool]
    unit: NotRequired[bool]  # format 2: it is the right answer in another unit


class Scale(TypedDict):
    """The right answer in another unit is ``factor`` times the key's."""

    factor: float
    message: str


class Condition(TypedDict):
    """The ``message`` is for an answer that fails the ``test``."""

    test: Expression
    message: str


class Key(TypedDict):
    """An answer is right within ``rel`` of the ``value``, relatively, or within ``abs`` of it."""

    value: Value
    slips: list[Slip]
    rel: NotRequired[float]
    abs: NotRequired[float]
    allowance: NotRequired[float]  # format 2: the relative error that working to three digits can explain
    scales: NotRequired[list[Scale]]  # format 2
    follows: NotRequired[list[Expression]]  # format 2: each way to work it out from earlier answers
    conditions: NotRequired[list[Condition]]  # format 2: any answer that meets them all is right
    formula: NotRequired[str]  # the model answer, whose ``value`` is then a list, with a number for each of the points
    points: NotRequired[list[dict[str, float]]]


class FunctionSlip(TypedDict):
    """What a wrong function gives on each case."""

    values: list[Value]
    message: str


class FunctionKey(TypedDict):
    """``trial`` marks the result of the last example, which is all that a page can ask for."""

    cases: list[Case]
    rel: float
    abs: float
    slips: list[FunctionSlip]
    trial: Key


class RubricItem(TypedDict):
    comment: str
    marks: float


class Variant(TypedDict):
    given: dict[str, Value]
    figures: NotRequired[dict[str, str]]  # format 2: SVG by name; secret if the question does not show it
    keys: NotRequired[dict[str, Key]]  # secret, by part
    hint: NotRequired[str]  # secret
    solution: NotRequired[str]  # in no notebook for students


class Compiled(TypedDict):
    """``statement`` is a template. ``code`` is the model answer, which expects the given numbers, qt, np and math."""

    id: str
    title: str
    statement: str
    parts: list[Spec]
    variants: list[Variant]
    keys: NotRequired[dict[str, FunctionKey]]  # secret, by part: a function has one key for all variants
    pictures: NotRequired[dict[str, str]]  # format 2: data addresses by file name; secret as figures are
    datasets: NotRequired[dict[str, list[str]]]  # format 2: the given names that are data sets, with their columns
    policy: NotRequired[Policy]  # format 2; without it, strict
    # The rest are in no notebook for students.
    code: NotRequired[str]
    rubrics: NotRequired[dict[str, list[RubricItem]]]  # format 2: by written part
    format: NotRequired[int]
    chapter: NotRequired[int | None]
    difficulty: NotRequired[int]
