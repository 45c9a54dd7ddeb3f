"""What the whole book holds: its chapters, with their numbers, and the labels that pages refer to."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import yaml

from qteach.publishing import myst


@dataclass(frozen=True)
class Chapter:
    name: str  # as in the table of contents: a path without its ending
    number: int
    part: str
    text: str

    @property
    def title(self) -> str:
        return found[1] if (found := myst.TITLE.search(self.text)) else self.name

    @property
    def notebook(self) -> str:
        return f"{Path(self.name).name}.ipynb"


@dataclass(frozen=True)
class Book:
    folder: Path

    @cached_property
    def chapters(self) -> dict[str, Chapter]:
        """The pages of the numbered parts, by name."""
        chapters: dict[str, Chapter] = {}
        for part in yaml.safe_load((self.folder / "_toc.yml").read_text(encoding="utf-8")).get("parts", []):
            for entry in part["chapters"] if part.get("numbered") else []:
                name = re.sub(r"\.(md|ipynb)$", "", entry.get("file", ""))
                path = self.folder / f"{name}.md"
                text = path.read_text(encoding="utf-8") if path.is_file() else ""
                chapters[name] = Chapter(name, len(chapters) + 1, part.get("caption", ""), text)
        return chapters

    @cached_property
    def labels(self) -> dict[str, Chapter]:
        """The chapter that each label is in."""
        return {
            label: chapter
            for chapter in self.chapters.values()
            for label in myst.LABEL.findall(chapter.text) + myst.NAME.findall(chapter.text)
        }

    @cached_property
    def equations(self) -> dict[str, tuple[int, int]]:
        """For each equation's label, its chapter's number and its own."""
        return {
            found[2]: (chapter.number, place)
            for chapter in self.chapters.values()
            for place, found in enumerate(myst.EQUATION_END.finditer(chapter.text), 1)
        }
