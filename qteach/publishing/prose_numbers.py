"""The numbers in the chapters' prose, kept so that ``qteach practice`` need not run the book to copy it.

After changing a chapter's ``eval`` roles or what they give, run in a checkout:

python -m qteach.publishing.prose_numbers [PAGE ...]
"""

import json
import sys
from collections.abc import Sequence

from qteach._support import locations
from qteach.publishing.contents import Book

FILE = "_numbers.json"


def recorded() -> dict[str, list[list[str]]]:
    """For each chapter, the expressions of its prose with what they printed."""
    path = locations.shipped("book") / FILE
    return dict(json.loads(path.read_text(encoding="utf-8"))) if path.exists() else {}


def record(only: Sequence[str] = ()) -> None:
    """Run the chapters with one of these words in their names, or all of them, and keep their numbers."""
    from qteach.publishing.pages import run_page

    book, numbers = Book(locations.shipped("book")), recorded()
    for name in book.chapters:
        if not only or any(word in name for word in only):
            numbers[name] = run_page(book.folder / f"{name}.md", "html")[0].metadata.numbers
    kept = {name: numbers.get(name, []) for name in book.chapters}
    locations.write(book.folder / FILE, (json.dumps(kept, indent=1, ensure_ascii=False) + "\n").encode())


if __name__ == "__main__":
    record(sys.argv[1:])
