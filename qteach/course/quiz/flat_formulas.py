"""Formulas in one line of ordinary HTML, for places in an LMS where neither MathJax nor MathML will do."""

import re
from html import escape
from xml.etree.ElementTree import Element, fromstring

SPACED = set("=≈≠<>≤≥+\u2212\u00d7→")
# What goes round the pieces of a MathML element. Those of any other just follow one another.
SHAPES = {
    "msub": "{}<sub>{}</sub>",
    "msup": "{}<sup>{}</sup>",
    "msubsup": "{}<sub>{}</sub><sup>{}</sup>",
    "munder": "{}<sub>{}</sub>",
    "munderover": "{}<sub>{}</sub><sup>{}</sup>",
    "mroot": "({})<sup>1/{}</sup>",
}


def flattened(html: str) -> str:
    """The same HTML, without its MathML.

    >>> flattened("<math><msub><mi>L</mi><mi>q</mi></msub><mo>=</mo><mn>2</mn></math>")
    '<i>L</i><sub><i>q</i></sub> = 2'
    """
    return re.sub(r"<math\b.*?</math>", lambda found: " ".join(_flat(fromstring(found[0])).split()), html, flags=re.S)


def _flat(element: Element) -> str:
    tag, text = element.tag.rpartition("}")[2], element.text or ""
    pieces = [_flat(child) for child in element]
    if tag in SHAPES:
        return SHAPES[tag].format(*(piece.strip() for piece in pieces))
    if tag == "mfrac":
        top, bottom = map(_grouped, pieces)
        return f"{top} choose {bottom}" if element.get("linethickness") == "0" else f"({top}/{bottom})"
    if tag == "msqrt":
        return "√" + _grouped("".join(pieces))
    if tag in ("mtable", "mtr"):
        return ("; " if tag == "mtable" else " ").join(pieces)
    if tag == "mi" and len(text) == 1 and text.isalpha():
        return f"<i>{text}</i>"
    if tag == "mspace" or text in SPACED or (tag in ("mi", "mo") and text.isalpha()):
        return f" {escape(text)} "
    return escape(text) + "".join(pieces)


def _grouped(html: str) -> str:
    return html if re.fullmatch(r"[\d.]+|<i>.</i>", html) else f"({html.strip()})"
