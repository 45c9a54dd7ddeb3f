"""Drawing a problem's figures, once for each variant, so that no outlet has to run its definition."""

import io
import re
from typing import TYPE_CHECKING, Any

from qteach._support.progress import progress_bar
from qteach.errors import UserError
from qteach.problems.attachments import address
from qteach.problems.credit import with_credit
from qteach.problems.definition import Problem, Scope
from qteach.problems.files import explained
from qteach.problems.formats import Compiled, Policy
from qteach.problems.given import call

if TYPE_CHECKING:
    from matplotlib.figure import Figure

QUICK = 20  # variants that are drawn too soon to need a progress bar
# Text stays text, which is a fifth of the size, and the ids are the same in every run.
SVG: Any = {"svg.fonttype": "none", "svg.hashsalt": "qteach"}


def finished(compiled: Compiled, definition: Problem, policy: Policy = "fair") -> Compiled:
    """The problem as a pool in format 2 holds it: with its figures, and all that its marking policy needs."""
    result = with_credit(compiled, definition, policy)
    variants = result["variants"] if definition.figures else []
    for variant in progress_bar(variants, desc=f"Drawing {definition.id}") if len(variants) > QUICK else variants:
        figures = _figures(definition, variant["given"])
        variant["figures"] = {name: _svg(figure) for name, figure in figures.items()}
    return result


def for_print(definition: Problem, given: dict[str, Any]) -> dict[str, str]:
    """The addresses of one variant's figures as PNG, since LaTeX cannot read SVG."""
    figures = _figures(definition, given)
    return {name: address("image/png", _saved(figure, format="png", dpi=180)) for name, figure in figures.items()}


def _figures(definition: Problem, given: dict[str, Any]) -> dict[str, "Figure"]:
    figures = {}
    for name, rule in definition.figures.items():
        from matplotlib.figure import Figure  # slow to import, and most problems have no figure

        from qteach.widgets.plots import plot

        try:
            thing = call(rule, Scope(definition, given))
            figures[name] = thing if isinstance(thing, Figure) else plot(thing)
        except Exception as error:
            cause = explained(error, definition._answer.__code__.co_filename)
            raise UserError(f"{definition.id}: the figure '{name}' cannot be drawn. {cause}") from error
    return figures


def _svg(figure: "Figure") -> str:
    import matplotlib
    from matplotlib.text import Text

    for label in figure.findobj(Text):
        if label.get_path_effects():  # a halo would turn each letter into outlines, ten times the size
            label.set(path_effects=[], bbox={"facecolor": figure.get_facecolor(), "linewidth": 0, "pad": 1})
    with matplotlib.rc_context(SVG):
        text = _saved(figure, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"])).decode()
    # Coordinates need one decimal. Only tags are touched, so a label keeps its digits.
    text = re.sub(r"<[^>]*>", lambda tag: re.sub(r"(\d\d\.\d)\d+", r"\1", " ".join(tag[0].split())), text)
    return re.sub(r">\s+<", "><", text[text.index("<svg") :])


def _saved(figure: "Figure", **options: Any) -> bytes:
    figure.savefig(file := io.BytesIO(), bbox_inches="tight", **options)
    return file.getvalue()
