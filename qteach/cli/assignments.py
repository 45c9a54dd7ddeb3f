"""The instructor's commands for setting work."""

from functools import partial
from pathlib import Path

import click

from qteach.errors import UserError
from qteach.problems.formats import Policy

COUNT = 6


def _joined(context: click.Context, option: click.Parameter, lists: tuple[str, ...]) -> str:
    return ",".join(dict.fromkeys(text.strip(", ") for text in lists))


list_option = partial(click.option, multiple=True, callback=_joined)


@click.command(epilog="Example: qteach init queues-101")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def init(folder: Path) -> None:
    """Start an nbgrader course in DIR."""
    from qteach.course.authoring.creating import init_course
    from qteach.course.folder import CONFIG

    init_course(folder)
    if outer := [parent for parent in folder.resolve().parents if (parent / CONFIG).exists()]:
        click.echo(f"Note that this is inside another course, {outer[0]}. The two share nothing.")
    click.echo(f"Made a course in {folder}, with an example problem in problems/. Next, in that folder:")
    click.echo("  qteach new hw1 --chapters 7 --count 4 --graded")


@click.command(epilog="Example: qteach new hw1 --chapters 7,8 --count 6 --graded")
@click.argument("name")
@list_option("--chapters", metavar="N,N", help="Draw problems from these chapters, as in 7,8 or 7-9. May be repeated.")
@click.option("--count", type=click.IntRange(min=1), help=f"How many to draw from the chapters.  [default: {COUNT}]")
@list_option("--problems", metavar="ID,ID", help="Set exactly these problems, from the bank or from problems/.")
@click.option("--seed", default=0, show_default=True, help="Another seed draws other problems and numbers.")
@click.option("--graded", is_flag=True, help="Leave the keys out, so that checks do not say what is right.")
@click.option("--strict", is_flag=True, help="Give each part all its marks or none, with no partial credit.")
@click.option("--title", help="The notebook's heading.  [default: NAME]")
@click.option("--force", is_flag=True, help="Overwrite notebooks that have been edited or handed in.")
def new(
    name: str,
    chapters: str,
    count: int | None,
    problems: str,
    seed: int,
    graded: bool,
    strict: bool,
    title: str | None,
    force: bool,
) -> None:
    """Make an assignment from chapters or from problem ids."""
    if bool(chapters) == bool(problems) or (problems and count):
        raise UserError("Give either --chapters, with --count if you like, or --problems.")
    from qteach import bank
    from qteach.course.authoring.creating import choose, new_assignment
    from qteach.course.folder import Course
    from qteach.course.notebook.pool import numbers_in
    from qteach.course.notebook.reading import setup_in

    course = Course.find()
    own = course.root / "problems"
    if chapters:
        chosen = choose(_numbers(chapters), count or COUNT, seed, own)
    else:
        chosen = [bank.find(id.strip(), own) for id in problems.split(",")]
    warnings = _audited([problem.id for problem in chosen], own, refuse=graded)
    released = course.notebook("release", name)
    before = setup_in(released)
    pool = new_assignment(
        course, name, chosen, title=title, seed=seed, graded=graded, force=force, policy="strict" if strict else "fair"
    )
    for number, problem in enumerate(pool["problems"], 1):
        points, variants = sum(spec["points"] for spec in problem["parts"]), len(problem["variants"])
        click.echo(f"{number:>3}. {problem['id']}: {problem['title']} (marks: {points:g}, variants: {variants})")
    click.echo(f"For students: {released.relative_to(course.root)}")
    click.echo(f"For you:      {course.notebook('source', name).relative_to(course.root)}")
    if not graded:
        click.echo("This is for practice: the students' notebook holds the keys. For marks that count, add --graded.")
    if before and (now := setup_in(released)) and numbers_in(before[1]) != numbers_in(now[1]):
        click.echo(f"WARNING: this replaced a different {name}. Copies that students already have no longer match it.")
    click.echo(warnings, nl=False)


@click.command(epilog="Example: qteach rekey hw1")
@click.argument("name")
@click.option("--fair", "policy", flag_value="fair", help="From now on, give partial credit.")
@click.option("--strict", "policy", flag_value="strict", help="From now on, give each part all its marks or none.")
def rekey(name: str, policy: Policy | None) -> None:
    """Correct an assignment's keys, and keep everyone's numbers.

    Mend the problem's file first. Keys, tolerances, slips, hints and solutions are worked out again. The questions,
    and your edits to the notebooks, stay as they are.
    """
    from qteach.course.authoring.rekeying import rekey_assignment
    from qteach.course.folder import Course

    course = Course.find()
    if changed := rekey_assignment(course, name, click.echo, policy):
        click.echo(f"Corrected: {', '.join(changed)}. Nobody's numbers have changed. Next: qteach grade {name}")
        click.echo(_audited(changed, course.root / "problems", refuse=False), nl=False)
    else:
        click.echo(f"The keys of {name} already agree with its problems' files. Nothing was changed.")


def _audited(ids: list[str], own: Path, *, refuse: bool) -> str:
    """Warnings on the instructor's own problems, which may never have been audited. ``refuse`` stops at a wrong key."""
    from qteach.problems.audit import audit
    from qteach.problems.audit_marks import WrongKey
    from qteach.problems.files import read_folder

    unread: dict[Path, str] = {}
    lines = []
    for id, definition in read_folder(own, unread).items():
        if id in ids and (faults := audit(definition)):
            if refuse and (wrong := [fault for fault in faults if isinstance(fault, WrongKey)]):
                raise UserError(f"{id} would be marked wrongly, so nothing was written. {wrong[0]}")
            lines.append(f"{id} fails its audit (qteach problems {id} --audit). {faults[0]}")
    return "".join(f"WARNING: {line}\n" for line in [*lines, *unread.values()])


def _numbers(text: str) -> list[int]:
    """
    >>> _numbers("2, 7-9")
    [2, 7, 8, 9]
    """
    numbers: list[int] = []
    for piece in text.split(","):
        first, _, last = (end.strip() for end in piece.partition("-"))
        if not (first.isdecimal() and (last or first).isdecimal() and int(first) <= int(last or first) < 100):
            raise UserError(f"--chapters takes chapter numbers, as in 7,8 or 7-9, and not '{piece}'.")
        numbers += range(int(first), int(last or first) + 1)
    return numbers
