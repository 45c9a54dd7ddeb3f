"""The same course for another year, in a new folder: new numbers, the instructor's edits, and no students."""

import hashlib
import json
import re
import shutil
from collections.abc import Callable
from pathlib import Path

from qteach import bank
from qteach._support.locations import write
from qteach.course.authoring.creating import VARIANTS, notebook_digest
from qteach.course.authoring.releasing import release
from qteach.course.folder import CONFIG, Course
from qteach.course.notebook.cells import SECRET, SETUP, grade_id, notebook_bytes, solution_notebook
from qteach.course.notebook.pool import FORMAT, Pool, compress
from qteach.course.term.record import NAME, Rules, Term
from qteach.errors import UserError
from qteach.problems.compiling import compile_problem
from qteach.problems.formats import Data
from qteach.widgets.problem_figures import finished

Say = Callable[[str], None]
STEPS = ("source", "release", "submitted", "autograded", "feedback")
ABOUT_STUDENTS = (".csv", ".tsv", ".xlsx", ".zip", ".html", ".db", ".ipynb")  # at the top: rosters, downloads, marks


def renew_course(old: Course, root: Path, seed: int | None, say: Say) -> Course:
    """Nothing is written in the old course. If anything fails, the new folder is removed."""
    root = root.resolve()
    if root.is_relative_to(old.root):
        raise UserError(f"Next year's course needs a folder outside this one, such as ../{root.name}")
    if root.exists() and any(root.iterdir()):
        raise UserError(f"{root} already holds files. Name a new folder.")
    pools, term = [old.load_pool(name) for name in old.assignments()], Term.load(old)
    try:
        new = _copy(old, root, say)
        for pool in pools:
            _renew_assignment(old, new, pool, seed, say)
        rules = {name: Rules(one.zone, one.penalty_per_day, one.sections) for name, one in term.assignments.items()}
        Term(rules, moodle_zone=term.moodle_zone).save(new)
    except BaseException:
        shutil.rmtree(root, ignore_errors=True)
        raise
    return new


def _copy(old: Course, root: Path, say: Say) -> Course:
    settings = (old.root / CONFIG).read_bytes()
    # nbgrader's exchange files work by this id, and would collect last year's again.
    course_id = re.sub(r"[^A-Za-z0-9_]+", "-", root.name).strip("-").encode()
    write(
        root / CONFIG,
        re.sub(rb"""(?m)^(c\.CourseDirectory\.course_id *= *["'])[^"']*""", rb"\g<1>" + course_id, settings),
    )
    theirs = {
        "collected",
        "marking",
        NAME,
        *(Path(getattr(old.directory, f"{step}_directory")).parts[0] for step in STEPS[1:]),
    }
    left = []
    for path in sorted(old.root.iterdir()):
        if path.name in (CONFIG, "__pycache__", *theirs):
            continue
        if _may_be_about_students(old, path):
            left.append(path.name)
        elif path.is_dir():
            shutil.copytree(path, root / path.name, ignore=shutil.ignore_patterns("__pycache__", ".ipynb_checkpoints"))
        else:
            shutil.copy(path, root)
    new = Course.find(root)
    places = [root / getattr(new.directory, f"{step}_directory") for step in STEPS]
    is_outside = not all(place.resolve().is_relative_to(root) for place in places)
    names_old = re.search(re.escape(str(old.root).encode()) + rb"""["'/\\]""", settings)
    if is_outside or names_old or new.directory.db_url == old.directory.db_url:
        raise UserError(f"{CONFIG} names a fixed folder or gradebook, which both years would share. Make it relative.")
    (root / new.directory.submitted_directory).mkdir(parents=True, exist_ok=True)
    say(
        f"Not copied: students' work, marks and dates{''.join(f', {name}' for name in left if name != 'gradebook.db')}."
    )
    if new.directory.course_id == old.directory.course_id:
        say(f"WARNING: on a JupyterHub, change c.CourseDirectory.course_id in {root / CONFIG}: it is last year's.")
    return new


def _may_be_about_students(old: Course, path: Path) -> bool:
    if path.is_file():
        return path.suffix.lower() in ABOUT_STUDENTS
    if path.name in ("problems", Path(old.directory.source_directory).parts[0]):
        return False
    # A hidden folder may be Git's history. The others are an unpacked download, or feedback that was sent.
    return path.name.startswith(".") or any(path.rglob("*.ipynb")) or any(path.glob("*-feedback.html"))


def _renew_assignment(old: Course, new: Course, before: Pool, seed: int | None, say: Say) -> None:
    name = before["name"]
    if seed is None:  # a pool does not keep its seed, and this differs from year to year
        seed = int(hashlib.sha256(old.pool(name).read_bytes()).hexdigest()[:8], 16)
    problems = []
    for problem in before["problems"]:
        definition = bank.find(problem["id"], new.root / "problems")
        problems.append(
            finished(compile_problem(definition, VARIANTS, seed), definition, problem.get("policy", "strict"))
        )
        if [one["given"] for one in problems[-1]["variants"]] == [one["given"] for one in problem["variants"]]:
            say(f"WARNING: in {name}, {problem['id']} has the same numbers as last year.")
    pool = Pool(format=FORMAT, name=name, title=before["title"], graded=before["graded"], problems=problems)
    if install_from := new.settings.install_from:
        pool["install_from"] = install_from

    paths = {step: old.notebook(step, name) for step in ("source", "release")}
    edited = [
        step for step, path in paths.items() if path.exists() and notebook_digest(path) != before["notebooks"][step]
    ]
    notebook = solution_notebook(pool)
    if "source" in edited:
        notebook = _merged(paths["source"], solution_notebook(before), notebook, say)
    elif edited:
        say(f"WARNING: {paths['release']} was edited, but not its solution. Only a solution's edits are carried over.")
    write(new.notebook("source", name), notebook_bytes(notebook))
    release(new, name)
    # For an edited notebook there is no digest, so that `qteach new` still refuses to overwrite it.
    pool["notebooks"] = {
        step: "" if "source" in edited else notebook_digest(new.notebook(step, name)) for step in paths
    }
    write(new.pool(name), compress(pool))
    say(f"{name}: new numbers{', with your edits' * ('source' in edited)}.")


def _merged(path: Path, before: Data, after: Data, say: Say) -> Data:
    """The instructor's notebook, with whatever they left as it was generated ``before`` replaced from ``after``."""
    old, new = ({_key(cell): cell for cell in one["cells"]} for one in (before, after))
    try:
        notebook: Data = json.loads(path.read_bytes())
        cells = [cell | {"source": "".join(cell["source"])} for cell in notebook["cells"]]
        cells = [cell for cell in cells if _key(cell) in new or _key(cell) not in old]
    except (ValueError, LookupError, TypeError) as error:
        raise UserError(f"{path} is damaged. Restore it first.") from error
    for cell in cells:
        if cell["cell_type"] == "code":
            cell |= {"outputs": [], "execution_count": None}  # they show last year's numbers
        if (key := _key(cell)) not in old:
            continue
        if key == SETUP or cell["source"] == old[key]["source"]:
            cell["source"] = new[key]["source"]
            cell |= {"attachments": new[key]["attachments"]} if "attachments" in new[key] else {}
        elif old[key]["source"] != new[key]["source"]:
            why = "it shows last year's numbers" if SECRET in cell["metadata"].get("tags", []) else "its source changed"
            say(f"WARNING: in {path.name}, your version of the cell {cell['source'][:40]!r} is kept, but {why}.")
        for group, field in (("nbgrader", "points"), ("qteach", "blanks")):
            mine, then, now = (one["metadata"].get(group, {}) for one in (cell, old[key], new[key]))
            if field in now and mine.get(field) == then.get(field):
                mine[field] = now[field]
    # A problem may have gained a part. Its cells follow their neighbour, unless the instructor deleted the problem.
    for neighbour, key in zip(new, list(new)[1:], strict=False):
        if key not in old and neighbour in (keys := [_key(cell) for cell in cells]):
            cells.insert(keys.index(neighbour) + 1, new[key])
    return notebook | {"cells": cells}


def _key(cell: Data) -> str:
    return grade_id(cell) or str(cell.get("id"))
