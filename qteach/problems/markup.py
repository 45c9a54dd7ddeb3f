"""A problem's Markdown as HTML. Raw HTML in the text stays text, and nothing in the result runs or is fetched."""

import re
from contextlib import suppress
from functools import cache, lru_cache
from html import escape, unescape
from typing import Any
from xml.etree.ElementTree import Element, fromstring, tostring

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from qteach.errors import UserError
from qteach.problems.attachments import ADDRESS
from qteach.problems.templates import MATH

JOINS = {"mfrac": "/", "msub": "_", "msup": "^"}


def to_html(text: str, *, inline: bool = False, tex: bool = False) -> str:
    r"""Mathematics becomes MathML, which browsers draw unaided; with ``tex=True`` it is left for MathJax.

    >>> to_html("<b> and $x < 1$", inline=True, tex=True)
    '&lt;b&gt; and <span class="math inline">\\(x &lt; 1\\)</span>'
    """
    parser = _parser(tex)
    return str(parser.renderInline(text) if inline else parser.render(text))


def to_plain(text: str) -> str:
    r"""A short message, for a terminal.

    >>> to_plain(r"That is `W`, *not* $W_q = \frac{\rho}{\mu - \lambda}$.")
    'That is W, not W_q=ρ/(μ−λ).'
    """
    pieces = MATH.split(text)  # text and mathematics alternate
    pieces[::2] = [re.sub(r"`|\*(?=\w)|(?<=\w)\*", "", piece).replace(r"\$", "$") for piece in pieces[::2]]
    for i in range(1, len(pieces), 2):
        with suppress(UserError):  # faulty TeX is better shown as it is than not at all
            pieces[i] = _in_one_line(fromstring(mathml(pieces[i].strip("$"))))
    return "".join(pieces)


def _in_one_line(element: Element) -> str:
    tag, parts = element.tag.rpartition("}")[2], [_in_one_line(child) for child in element]
    if tag not in (*JOINS, "msubsup", "msqrt"):
        return (element.text or "") + "".join(parts)
    if tag == "msqrt":
        return f"√({''.join(parts)})"
    parts = [part if re.fullmatch(r"[\w.]+|.", part) else f"({part})" for part in parts]
    return "{}_{}^{}".format(*parts) if tag == "msubsup" else JOINS[tag].join(parts)


@lru_cache(maxsize=4096)
def mathml(formula: str, *, display: bool = False) -> str:
    """One formula as MathML. Raises ``UserError`` for TeX that cannot be converted."""
    source = re.sub(r"\\(begin|end)\{aligned\}", r"\\\1{align*}", formula)
    try:
        root = convert_to_element(source, display="block" if display else "inline")
    except Exception as error:  # the converter has a class for each kind of bad TeX, and no base for them
        raise UserError(f"The formula ${formula}$ is not valid TeX ({type(error).__name__}).") from error
    for element in root.iter():
        # The converter leaves character references in the text and escapes nothing: serialise it ourselves.
        element.text = element.text and unescape(element.text)
        if element.tag == "mi" and re.fullmatch(r"\\[a-zA-Z]+", element.text or ""):
            raise UserError(f"The formula ${formula}$ uses {element.text}, which is not a TeX command that we know.")
        for attribute in ("href", "style"):
            element.attrib.pop(attribute, None)
    return tostring(root, encoding="unicode", short_empty_elements=False)


def _image(renderer: Any, tokens: Any, index: int, *_: Any) -> str:
    """Only a picture that is in the text itself. Of any other, its description."""
    source, alt = tokens[index].attrs["src"], escape(tokens[index].content)
    return f'<img src="{source}" alt="{alt}">' if ADDRESS.fullmatch(source) else f"<em>(Picture: {alt})</em>"


def _link(renderer: Any, tokens: Any, index: int, *context: Any) -> str:
    if tokens[index].attrs["href"].startswith("data:"):
        tokens[index].attrs["download"] = tokens[index + 1].content
    return str(renderer.renderToken(tokens, index, *context))


@cache
def _parser(tex: bool) -> MarkdownIt:
    def formula(content: str, options: dict[str, Any]) -> str:
        if not tex:
            return mathml(content, display=options["display_mode"])
        return rf"\[{escape(content)}\]" if options["display_mode"] else rf"\({escape(content)}\)"

    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    is_ordinary = parser.validateLink
    parser.validateLink = lambda url: bool(ADDRESS.fullmatch(url)) or is_ordinary(url)  # type: ignore[method-assign]
    parser.add_render_rule("image", _image)
    parser.add_render_rule("link_open", _link)
    return parser.use(dollarmath_plugin, renderer=formula, allow_labels=False, double_inline=True)
