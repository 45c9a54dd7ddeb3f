"""Reading the problems that an instructor keeps in Python files."""

import math
import sys
import tokenize
import traceback
from pathlib import Path
from types import ModuleType

import numpy as np

import qteach
from qteach.errors import UserError
from qteach.problems.definition import Problem


def problems_in(module: ModuleType) -> list[Problem]:
    """A module's problems, in the order they are written."""
    return [value for value in vars(module).values() if isinstance(value, Problem)]


def read_file(path: Path) -> list[Problem]:
    """Run one file and return its problems. An error in it is reported with its line."""
    module = ModuleType(f"qteach_problems_{path.stem}")
    vars(module).update(__file__=str(path), qt=qteach, np=np, math=math)  # as in a notebook, they need no import
    sys.modules[module.__name__] = module
    try:
        with tokenize.open(path) as file:
            source = file.read()
        if "\0" in source:
            raise UnicodeError
    except (SyntaxError, UnicodeError) as error:
        raise UserError(f"{path} is not UTF-8 text. Save it again as UTF-8.") from error
    try:
        exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    except SyntaxError as error:
        raise UserError(f"{path}, line {error.lineno}: {error.msg}") from error
    except Exception as error:
        raise UserError(explained(error, str(path))) from error
    return problems_in(module)


def explained(error: Exception, file: str) -> str:
    """An error in an author's code, with the last line of their file that it passed through."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    cause = str(error) if isinstance(error, UserError) else f"{type(error).__name__}: {error}"
    cause = cause if len(cause) <= 500 else f"{cause[:500]} …"
    return f"{file}, line {lines[-1]}: {cause}" if lines else cause


def read_folder(folder: Path, faults: dict[Path, str] | None = None) -> dict[str, Problem]:
    """The problems of every ``*.py`` file in a folder, by id. A missing folder has none.

    A file that cannot be read is noted in ``faults``. Without that, it is an error, which names every such file.
    """
    found: dict[str, Problem] = {}
    failed = {} if faults is None else faults
    for path in sorted(folder.glob("[!.]*.py")):
        try:
            definitions = read_file(path)
        except UserError as error:
            failed[path], definitions = str(error), []
        for definition in definitions:
            if definition.id in found:
                raise UserError(f"{path} uses the id '{definition.id}' again. Give each problem its own.")
            found[definition.id] = definition
    if failed and faults is None:
        raise UserError("\n".join(failed.values()))
    return found
