"""The course's problems, a file per chapter. An id starts with its chapter's number, as in ``07-pharmacy``."""

import pkgutil
import re
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path

from qteach.errors import UserError
from qteach.problems import Problem
from qteach.problems.files import problems_in, read_folder


def chapters() -> list[int]:
    """The numbers of the chapters that have problems."""
    return sorted({int(module.name[2:4]) for module in pkgutil.iter_modules(__path__) if module.name.startswith("ch")})


def of_chapter(chapter: int) -> list[Problem]:
    """One chapter's problems. Only that chapter's files are loaded."""
    names = [module.name for module in pkgutil.iter_modules(__path__) if module.name.startswith(f"ch{chapter:02}")]
    return [found for name in names for found in problems_in(import_module(f"{__name__}.{name}"))]


def catalogue(own: Path | None = None, faults: dict[Path, str] | None = None) -> dict[str, Problem]:
    """Every problem by id: the bank's, then those in an instructor's ``own`` folder, which win if an id is in both."""
    shipped = {found.id: found for chapter in chapters() for found in of_chapter(chapter)}
    return shipped | (read_folder(own, faults) if own else {})


def find(id: str, own: Path | None = None) -> Problem:
    """The problem with this id."""
    likely = {found.id: found for found in of_chapter(int(id[:2]))} if re.match(r"[0-9]{2}-", id) else {}
    faults: dict[Path, str] = {}
    mine = read_folder(own, faults) if own else {}
    # A faulty file hides no other. But it may have been meant to define this problem, or to replace the bank's.
    suspects = [why for path, why in faults.items() if id not in likely or id.encode() in path.read_bytes()]
    if id not in mine and suspects:
        raise UserError("\n".join(suspects))
    if found := mine.get(id) or likely.get(id):
        return found
    guess = "".join(f"Did you mean '{other}'? " for other in get_close_matches(id, catalogue(own), n=1))
    raise UserError(f"There is no problem '{id}'. {guess}`qteach problems` lists them.")
