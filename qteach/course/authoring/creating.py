"""Making a course, and making an assignment in it."""

import hashlib
import re
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from random import Random

from nbgrader.api import MissingEntry

from qteach import bank
from qteach._support.locations import write
from qteach.course.authoring.releasing import release
from qteach.course.folder import CONFIG, Course, check_name
from qteach.course.notebook.cells import notebook_bytes, solution_notebook
from qteach.course.notebook.pool import FORMAT, Pool, compress, decompress
from qteach.errors import UserError
from qteach.problems import Problem
from qteach.problems.compiling import compile_problem
from qteach.problems.files import read_folder
from qteach.problems.formats import Policy
from qteach.widgets.problem_figures import finished

TEMPLATES = Path(__file__).parent / "templates"
VARIANTS = 200


def init_course(root: Path) -> None:
    """Lay out a course in a folder, which may already hold other things."""
    if (root / CONFIG).exists():
        raise UserError(f"{root} is already a course: it has an {CONFIG}. Nothing was changed.")
    for folder in ("problems", "solutions", "exercises", "submitted"):
        (root / folder).mkdir(parents=True, exist_ok=True)
    example = root / "problems" / "car_wash.py"
    if not example.exists():
        write(example, (TEMPLATES / "car_wash.py.txt").read_bytes())
    course_id = re.sub(r"[^A-Za-z0-9_]+", "-", root.resolve().name).strip("-") or "queues"
    write(root / CONFIG, (TEMPLATES / f"{CONFIG}.txt").read_bytes().replace(b"COURSE_ID", course_id.encode()))


def choose(chapters: Sequence[int], count: int, seed: int, own: Path) -> list[Problem]:
    """``count`` problems, shared evenly among the chapters and set in order of chapter and difficulty."""
    mine = read_folder(own)
    shuffled = []
    for chapter in dict.fromkeys(chapters):
        found = [problem for problem in bank.of_chapter(chapter) if problem.id not in mine]
        found += [problem for problem in mine.values() if problem.chapter == chapter]
        if not found:
            raise UserError(f"Chapter {chapter} has no problems. `qteach problems` lists those there are.")
        shuffled.append(sorted(found, key=lambda problem: Random(f"{seed}/{problem.id}").random()))
    in_turn = [problem for row in zip_longest(*shuffled) for problem in row if problem]
    if count > len(in_turn):
        raise UserError(f"Those chapters have only {len(in_turn)} problems. Lower --count, or add a chapter.")
    return sorted(in_turn[:count], key=lambda problem: (problem.chapter or 0, problem.difficulty, problem.id))


def new_assignment(
    course: Course,
    name: str,
    problems: Sequence[Problem],
    *,
    title: str | None = None,
    seed: int = 0,
    graded: bool = False,
    force: bool = False,
    policy: Policy = "fair",
) -> Pool:
    """Write the solution notebook, the released notebook and the pool, and return the pool."""
    check_name(name)
    for other in course.assignments():
        if other != name and other.lower() == name.lower():  # macOS and Windows would give them one folder
            raise UserError(f"This course already has {other}. Choose a name that differs by more than case.")
    ids = [problem.id for problem in problems]
    if twice := [id for id in ids if ids.count(id) > 1]:
        raise UserError(f"{twice[0]} is listed twice. An assignment can hold a problem only once.")
    compiled = [finished(compile_problem(problem, VARIANTS, seed), problem, policy) for problem in problems]
    pool = Pool(format=FORMAT, name=name, title=title or name, graded=graded, problems=compiled)
    if install_from := course.settings.install_from:
        pool["install_from"] = install_from
    solution = notebook_bytes(solution_notebook(pool))
    paths = {step: course.notebook(step, name) for step in ("source", "release")}
    if not force:
        _refuse_to_lose_work(course, pool, paths)

    before = {path: path.read_bytes() if path.exists() else None for path in (*paths.values(), course.pool(name))}
    try:
        write(paths["source"], solution)
        release(course, name)
        pool["notebooks"] = {step: notebook_digest(path) for step, path in paths.items()}
        write(course.pool(name), compress(pool))
    except BaseException as error:
        for path, content in before.items():
            if content is None:
                path.unlink(missing_ok=True)
            else:
                write(path, content)
        if isinstance(error, UserError) and "submissions associated" in str(error):
            raise UserError(f"{name} has been graded, so its problems cannot change. Use another name.") from error
        raise
    return pool


def _refuse_to_lose_work(course: Course, pool: Pool, paths: dict[str, Path]) -> None:
    name, stored = pool["name"], course.pool(pool["name"])
    old = decompress(stored.read_bytes(), str(stored)) if stored.exists() else None
    digests = old.pop("notebooks", {}) if old else {}
    for step, path in paths.items():
        if path.exists() and notebook_digest(path) != digests.get(step):
            shown = path.relative_to(course.root)
            raise UserError(f"{shown} has been edited. Choose another name, or pass --force to overwrite it.")
    if old and old != decompress(compress(pool), name) and (course.submitters(name) or _was_graded(course, name)):
        raise UserError(
            f"Students have handed in {name}, and this would change their problems or numbers. "
            f"To correct only its keys: qteach rekey {name}. Otherwise choose another name, or pass --force."
        )


def _was_graded(course: Course, name: str) -> bool:
    with course.gradebook() as gradebook:
        try:
            return bool(gradebook.find_assignment(name).num_submissions)
        except MissingEntry:
            return False


def notebook_digest(path: Path) -> str:
    # Git, on Windows, changes line endings without anyone editing anything.
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
