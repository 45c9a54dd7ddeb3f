"""Correcting an assignment's keys after it has gone out. Every student keeps their questions and numbers."""

import json
from collections.abc import Callable
from pathlib import Path

from qteach import bank
from qteach._support.locations import write
from qteach.course.authoring.creating import notebook_digest
from qteach.course.folder import Course
from qteach.course.notebook.cells import notebook_bytes, solution_notebook
from qteach.course.notebook.pool import FORMAT, Pool, compress, for_students, to_text
from qteach.course.notebook.setting_up import SETUP_CALL
from qteach.errors import UserError
from qteach.problems.compiling import rekeyed
from qteach.problems.formats import Policy
from qteach.widgets.problem_figures import finished


def rekey_assignment(course: Course, name: str, say: Callable[[str], None], policy: Policy | None = None) -> list[str]:
    """Bring the pool and both notebooks up to date with the definitions. Return the ids of those that changed.

    The policy stays unless one is given. A pool in format 1 has none, and so stays in format 1.
    """
    old = course.load_pool(name)
    problems, changed = [], []
    for problem in old["problems"]:
        definition = bank.find(problem["id"], course.root / "problems")
        corrected = rekeyed(problem, definition)
        if wanted := policy or problem.get("policy"):
            corrected = finished(corrected, definition, wanted)
        problems.append(corrected)
        if corrected != problem:
            changed.append(definition.id)
            if definition.statement != problem["statement"]:
                say(f"WARNING: {definition.id} has been reworded. Its keys must answer the question that students saw.")
    if not changed:
        return []
    new: Pool = old | {"problems": problems, "format": FORMAT if policy else old["format"]}
    pairs = zip(solution_notebook(old)["cells"], solution_notebook(new)["cells"], strict=True)
    rewrites = {(before["id"], before["source"]): now["source"] for before, now in pairs}
    paths = {step: course.notebook(step, name) for step in ("source", "release")}
    notebooks = {step: _rewritten(path, rewrites, new) for step, path in paths.items() if path.exists()}
    for step, content in notebooks.items():
        is_as_generated = notebook_digest(paths[step]) == old["notebooks"][step]
        write(paths[step], content)
        if is_as_generated:  # otherwise `qteach new` must still see that it has been edited
            new["notebooks"][step] = notebook_digest(paths[step])
    write(course.pool(name), compress(new))
    return changed


def _rewritten(path: Path, rewrites: dict[tuple[str, str], str], pool: Pool) -> bytes:
    """A notebook with a new set-up cell. Any other cell is renewed only if the instructor has not edited it."""
    packed = to_text(for_students(pool))
    try:
        notebook = json.loads(path.read_bytes())
        for cell in notebook["cells"]:
            source = "".join(cell["source"])
            source = rewrites.get((cell.get("id"), source), source)
            cell["source"] = SETUP_CALL.sub(lambda found: found[0].replace(found[2], packed), source)
    except (ValueError, LookupError, TypeError) as error:
        raise UserError(f"{path} is damaged. Restore it first. Nothing was changed.") from error
    return notebook_bytes(notebook)
