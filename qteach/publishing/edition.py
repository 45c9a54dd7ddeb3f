"""An instructor's own edition: some of the chapters, under a title of theirs, with self-checks of their own."""

import html
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from qteach.course.authoring.shipped import ASSIGNMENTS
from qteach.errors import UserError
from qteach.publishing import myst, store
from qteach.publishing.contents import Book, Chapter
from qteach.publishing.practice import chapters_of

ELSEWHERE = " of the full book"
ASSIGNMENT = re.compile(r"^\*\*Assignment\.\*\*\s+\{download\}`[^`]*exercises/([\w-]+)/.*\n(?:.+\n)*", re.M)
ROUTE = re.compile(r"^## The route\n.*?(?=^## |\Z)", re.M | re.S)
END_OF_PROBLEMS = re.compile(r"^\*\*Assignment\.\*\*|^## Further reading|\Z", re.M)
# The digest is there so that the page runs again when a problem's file changes.
SELF_CHECK = """\
```{{code-cell}} ipython3
:tags: [remove-input]

from pathlib import Path

from qteach import bank, self_check

self_check(bank.find({id!r}, Path({folder!r})))  # {digest}
```

"""


@dataclass(frozen=True)
class Edition:
    """With no ``chapters`` it has them all. A self-check is an id, looked for in ``own``, and its chapter."""

    chapters: tuple[int, ...] = ()
    title: str = ""
    self_checks: tuple[tuple[str, int], ...] = ()
    own: Path = Path("problems")

    def has(self, chapter: int) -> bool:
        return not self.chapters or chapter in self.chapters

    def fingerprint(self) -> str:
        return store.fingerprint(repr(self), *([self.own] if self.self_checks else []))


WHOLE = Edition()


def chapter_numbers(text: str, book: Book) -> tuple[int, ...]:
    """The chapters in a list such as ``1-8,10``."""
    numbers: set[int] = set()
    for item in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,4})\s*(?:[-–]\s*([0-9]{1,4})\s*)?", item)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (1, 0)
        if first > last:
            raise UserError(f"'{item}' is not a chapter or a rising range. Write them as in --chapters 1-8,10,15.")
        for number in (first, last):
            if not 1 <= number <= len(book.chapters):
                raise UserError(f"There is no chapter {number}. The book has chapters 1 to {len(book.chapters)}.")
        numbers.update(range(first, last + 1))
    return tuple(sorted(numbers))


def cut(staged: Path, whole: Book, edition: Edition, output: str) -> None:
    """Make a staged copy of the ``whole`` book into the edition, but for its self-checks."""
    if edition.chapters:
        _drop_chapters(staged, whole, edition)
    if edition.title:
        _retitle(staged, edition.title, output)


def add_self_checks(staged: Path, whole: Book, edition: Edition) -> None:
    for id, number in edition.self_checks:
        page = staged / f"{list(whole.chapters)[number - 1]}.md"
        cell = SELF_CHECK.format(id=id, folder=str(edition.own), digest=store.fingerprint(edition.own))
        text = page.read_text(encoding="utf-8")
        end = next(END_OF_PROBLEMS.finditer(text)).start()
        page.write_text(text[:end] + cell + text[end:], encoding="utf-8")


def _drop_chapters(staged: Path, whole: Book, edition: Edition) -> None:
    omitted = {name for name, chapter in whole.chapters.items() if not edition.has(chapter.number)}
    for name in omitted:
        (staged / f"{name}.md").unlink(missing_ok=True)
    for page in staged.rglob("*.md"):
        text = _without_omitted(page.read_text(encoding="utf-8"), whole, edition)
        if page == staged / "index.md":
            text = ROUTE.sub(lambda _: _route(whole, edition), text)
        page.write_text(text, encoding="utf-8")

    contents = _read(staged / "_toc.yml")
    for part in contents["parts"]:
        part["chapters"] = [entry for entry in part["chapters"] if entry.get("file") not in omitted]
    contents["parts"] = [part for part in contents["parts"] if part["chapters"]]
    _write(staged / "_toc.yml", contents)

    settings = _read(staged / "_config.yml")
    settings["sphinx"]["config"]["chapter_numbers"] = {name: each.number for name, each in whole.chapters.items()}
    _write(staged / "_config.yml", settings)


def _without_omitted(text: str, whole: Book, edition: Edition) -> str:
    """A page whose references to omitted chapters are plain text, and which offers no assignment that needs one."""

    def reference(role: re.Match[str]) -> str:
        kind, words, label = role.groups()
        if kind == "eq" and label in whole.equations and not edition.has(whole.equations[label][0]):
            return "({}.{})".format(*whole.equations[label]) + ELSEWHERE
        if kind == "ref" and label in whole.labels and not edition.has(whole.labels[label].number):
            words = words or whole.labels[label].title
            return words if words.isdecimal() else words + ELSEWHERE  # a bare number stands in a table or a list
        return role[0]

    def offer(paragraph: re.Match[str]) -> str:
        fits = paragraph[1] not in ASSIGNMENTS or all(map(edition.has, chapters_of(paragraph[1])))
        return paragraph[0] if fits else ""

    text = myst.ROLE.sub(reference, ASSIGNMENT.sub(offer, text))
    return re.sub(rf"{ELSEWHERE}(\s+(?:of|in|from)\s+chapter \d+{ELSEWHERE})", r"\1", text)


def _route(whole: Book, edition: Edition) -> str:
    """The landing page's guide to the chapters."""
    parts: dict[str, list[Chapter]] = {}
    omitted = []
    for chapter in whole.chapters.values():
        if edition.has(chapter.number):
            parts.setdefault(chapter.part, []).append(chapter)
        else:
            omitted.append(f"{chapter.number}, *{chapter.title}*")
    lines = ["## The route", "", "| part | chapter |", "|---|---|"]
    for part, chapters in parts.items():
        for each in chapters:
            link = f"{{doc}}`{each.number}. {each.title} <{each.name}>`"
            lines.append(f"| {part if each is chapters[0] else ''} | {link} |")
    if omitted:
        lines += ["", f"The chapters have their numbers from the full book, which also has {'; '.join(omitted)}."]
    return "\n".join([*lines, "", ""])


def _retitle(staged: Path, title: str, output: str) -> None:
    from sphinx.util import texescape

    index = staged / "index.md"
    text = myst.TITLE.sub(lambda _: f"# {myst.escaped(title)}", index.read_text(encoding="utf-8"), 1)
    index.write_text(text, encoding="utf-8")
    texescape.init()
    settings = _read(staged / "_config.yml")
    settings["title"] = texescape.escape(title) if output == "print" else title
    settings["sphinx"]["config"]["html_theme_options"]["logo"]["text"] = html.escape(title)
    _write(staged / "_config.yml", settings)


def _read(path: Path) -> Any:
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def _write(path: Path, settings: Any) -> None:
    path.write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")
