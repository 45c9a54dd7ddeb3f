"""The printable book, through LaTeX. Each widget appears as its still, and each problem as its statement."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import yaml

from qteach._support import locations
from qteach.errors import UserError
from qteach.publishing import characters
from qteach.publishing.edition import WHOLE, Edition

NAME = "qteach.pdf"
INSTALL = (
    "On Debian or Ubuntu: apt install latexmk texlive-latex-recommended texlive-latex-extra "
    "texlive-fonts-recommended tex-gyre. On macOS install MacTeX, and on Windows TeX Live."
)


def require_latex() -> None:
    """Say what to install before any time is spent."""
    for program in ("latexmk", "pdflatex"):
        if shutil.which(program) is None:
            raise UserError(f"A PDF needs LaTeX, and {program} was not found. {INSTALL}")


def build_pdf(target: Path, only: Sequence[str] = (), edition: Edition = WHOLE) -> list[str]:
    """Write the book to the file ``target``. Returns the warnings."""
    # Imported here, so that the other commands do not wait for Sphinx to load.
    from qteach.publishing.print_edition import rewrite_for_print
    from qteach.publishing.rendering import render
    from qteach.publishing.staging import stage

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        book, latex = scratch / "book", scratch / "latex"
        warnings = stage(scratch, "print", only, edition)
        if only and not any(word in "index" for word in only):
            (book / "index.md").unlink()  # the site's list of the selected pages
        rewrite_for_print(book, yaml.safe_load((locations.shipped("book") / "_toc.yml").read_text(encoding="utf-8")))
        warnings += render(book, latex, "latex", partial=bool(only))
        warnings += typeset(latex)
        shutil.copyfile(latex / NAME, target)
    return warnings


def typeset(folder: Path) -> list[str]:
    """Run LaTeX on the ``qteach.tex`` in ``folder``. Returns a warning for each character that it had to replace."""
    source = (folder / "qteach.tex").read_text(encoding="utf-8")
    (folder / "characters.tex").write_text(characters.declarations(source), encoding="utf-8")
    shutil.copy(Path(__file__).with_name("qteach.sty"), folder)
    command = ["latexmk", "-pdf", "-interaction=nonstopmode", "-halt-on-error", "qteach.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode != 0:
        found = re.search(r"^! .*(\n.*){0,6}", done.stdout, re.M)
        cause = found[0] if found else done.stderr[-600:]
        raise UserError(f"LaTeX failed: {cause}\nIf a package or a font is missing, install it. {INSTALL}")
    return [
        f"LaTeX has no {character} (U+{ord(character):04X}), so the PDF shows that code in its place. "
        "Write it as a formula, or use another character."
        for character in characters.lacking((folder / "qteach.log").read_text(encoding="utf-8", errors="replace"))
    ]
