"""What ``qteach practice`` copies: the assignments, the chapters as notebooks, and a page that lists them."""

from itertools import groupby

from qteach._support import locations
from qteach.course.authoring.shipped import ASSIGNMENTS
from qteach.publishing import prose_numbers
from qteach.publishing.chapter_notebooks import cell, chapter_notebook, notebook_bytes
from qteach.publishing.contents import Book

START = "00-start-here.ipynb"
WELCOME = """\
# Markov chains, queues and networks

Click a chapter to read it with its code, or an assignment to practise on numbers of your own. In either, \
**Shift+Enter** runs a cell, and *Run All Cells* in the *Run* menu runs them all. These are your own copies: change \
them freely. To get a fresh one, rename yours and run `qteach practice` again."""


def practice_files() -> dict[str, bytes]:
    """The content of each file, by its path in the student's folder."""
    book, numbers = Book(locations.shipped("book")), prose_numbers.recorded()
    files = {path.name: path.read_bytes() for path in sorted(locations.shipped("exercises").glob("*/*.ipynb"))}
    for name, chapter in book.chapters.items():
        files[f"chapters/{chapter.notebook}"] = chapter_notebook(book, chapter, numbers.get(name, []), has_links=True)
    return files | {START: notebook_bytes([cell("markdown", WELCOME), cell("markdown", _table(book))])}


def chapters_of(assignment: str) -> set[int]:
    """The chapters that one of the course's own assignments draws on."""
    return {int(id[:2]) for id in ASSIGNMENTS[assignment][1]}


def _table(book: Book) -> str:
    """Each assignment beside the chapters that it goes with."""
    homes = {number: name for name in ASSIGNMENTS for number in chapters_of(name)}
    rows = ["| Read | Then do |", "|:--|:--|"]
    for name, chapters in groupby(book.chapters.values(), lambda chapter: homes.get(chapter.number)):
        links = (f"[{chapter.number}. {chapter.title}](chapters/{chapter.notebook})" for chapter in chapters)
        assignment = f"[Assignment {int(name[2:4])}: {ASSIGNMENTS[name][0]}]({name}.ipynb)" if name else ""
        rows.append(f"| {'<br>'.join(links)} | {assignment} |")
    return "\n".join(rows)
