"""What a reader can take away from the site: the wheels, and each chapter as a notebook."""

import json
import shutil
from pathlib import Path
from typing import Any

from qteach.course.notebook.setting_up import FULL_WHEEL, LIGHT_WHEEL, WHEEL
from qteach.publishing import myst
from qteach.publishing.chapter_notebooks import Numbers, chapter_notebook
from qteach.publishing.contents import Book, Chapter
from qteach.publishing.wheels import write_wheel

GET_STARTED = "manual/get-started"
NOTEBOOKS = "notebooks"


def name_wheels(book: Path) -> None:
    """Put this release's file name into the staged page that tells how to install."""
    page = book / f"{GET_STARTED}.md"
    if page.exists():
        text = page.read_text(encoding="utf-8")
        page.write_text(text.replace("qteach-VERSION-py3-none-any.whl", WHEEL), encoding="utf-8")


def offer_chapter(staged: Path, book: Book, chapter: Chapter, numbers: Numbers, page: Any) -> None:
    """Write a chapter's notebook, and link to it from under the title of its executed ``page``."""
    root = "../" * chapter.name.count("/")
    (staged / NOTEBOOKS).mkdir(exist_ok=True)
    (staged / NOTEBOOKS / chapter.notebook).write_bytes(chapter_notebook(book, chapter, numbers))
    links = f'<a href="{root}{NOTEBOOKS}/{chapter.notebook}" download>Download as a notebook</a>'
    if any((staged / "book").glob(f"{GET_STARTED}.*")):
        links += f' <a href="{root}{GET_STARTED}.html">How to run it</a>'
    for cell in page.cells:
        if cell.cell_type == "markdown" and myst.TITLE.search(cell.source):
            cell.source = myst.TITLE.sub(rf'\g<0>\n\n<p class="qt-chapter-tools">{links}</p>\n', cell.source, 1)
            return


def add_downloads(staged: Path, site: Path) -> None:
    write_wheel(site / FULL_WHEEL, is_light=False)
    write_wheel(site / LIGHT_WHEEL, is_light=True)
    if (staged / NOTEBOOKS).exists():
        shutil.copytree(staged / NOTEBOOKS, site / NOTEBOOKS)
    # _static/downloads.js writes the site's address into a notebook. From the disk it may load only scripts.
    for path in list(site.rglob("*.ipynb")):
        script = f"document.currentScript.notebook = {json.dumps(path.read_text(encoding='utf-8'))};\n"
        path.with_suffix(".ipynb.js").write_text(script, encoding="utf-8")
