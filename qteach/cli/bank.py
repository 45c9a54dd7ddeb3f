"""The command that lists, previews and audits problems."""

import webbrowser
from html import escape
from pathlib import Path

import click

from qteach import bank
from qteach._support import locations
from qteach._support.tables import Table
from qteach.errors import UserError
from qteach.problems import Problem
from qteach.problems.attachments import in_words
from qteach.problems.audit import audit as faults_of
from qteach.problems.compiling import compile_problem
from qteach.problems.files import read_file, read_folder
from qteach.problems.sheets import answers_text, question_text

KINDS = ["number", "array", "choice", "formula", "function", "simulated", "written"]
PAGE = """<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{title}</title><link rel="icon" href="data:,">
<meta name="viewport" content="width=device-width, initial-scale=1">
<main style="max-width:48rem;margin:2rem auto;padding:0 1rem">{body}</main>"""


@click.command(epilog="Example: qteach problems 07-pharmacy --variant 3")
@click.argument("id", required=False)
@click.option("--chapter", "chapters", type=int, multiple=True, help="Only this chapter's problems.")
@click.option("--kind", "kinds", type=click.Choice(KINDS), multiple=True, help="Only those with a part of this kind.")
@click.option(
    "--difficulty",
    "levels",
    type=click.IntRange(1, 3),
    multiple=True,
    help="1: quick check, 2: exercise, 3: modelling task.",
)
@click.option("--variant", type=click.IntRange(0), default=0, help="Which numbers to preview, counting from 0.")
@click.option("--browser", is_flag=True, help="Open the preview in your browser, as a student will see it.")
@click.option("--audit", is_flag=True, help="Test the problems in problems/, or those named by ID or --chapter.")
def problems(
    id: str | None,
    chapters: tuple[int, ...],
    kinds: tuple[str, ...],
    levels: tuple[int, ...],
    variant: int,
    browser: bool,
    audit: bool,
) -> None:
    """List the problems, or preview the one named ID.

    Inside a course, your own problems in problems/ are included. Repeat --chapter, --kind or --difficulty to list
    several.
    """
    own, unread = _own_folder(), dict[Path, str]()
    if browser and (audit or not id):
        raise UserError("--browser previews one problem: qteach problems ID --browser")
    if id and id.isdecimal() and id not in read_folder(own, {}):
        raise UserError(f"To list a chapter's problems: qteach problems --chapter {id}")
    if id and id.endswith(".py"):
        raise UserError("Give a problem's id, not its file. `qteach problems --audit` tests every file in problems/.")
    if id and not audit:
        _preview(bank.find(id, own), variant, browser)
        return
    if id:
        pool = [bank.find(id, own)]
    elif audit and not chapters:
        pool = list(read_folder(own, unread).values())
        if unread and not pool:
            raise UserError("\n".join(unread.values()))
        if not pool and own.is_dir():
            raise UserError("There are no problems in problems/. Each is a function under @problem(...) in a .py file.")
        if not pool:
            raise UserError("There is no problems/ folder here. Run this in your course's folder, or name an ID.")
        for path in (path for path in sorted(own.glob("[!.]*.py")) if path not in unread and not read_file(path)):
            click.echo(f"WARNING: {path} defines no problem. Each is a function under @problem(...).")
    else:
        pool = list(bank.catalogue(own, unread).values())
    chosen = [p for p in pool if not chapters or p.chapter in chapters]
    chosen = [p for p in chosen if not levels or p.difficulty in levels]
    chosen = [p for p in chosen if not kinds or set(kinds).intersection(_kinds(p))]
    if not chosen:
        raise UserError("No problem fits. `qteach problems` with no options lists them all.")
    if audit:
        _audit(chosen, unread)
        return
    rows = [[p.id, str(p.chapter or ""), str(p.difficulty), ", ".join(_kinds(p)), p.title] for p in chosen]
    click.echo(Table(f"{len(rows)} problems", ["id", "chapter", "difficulty", "kind", "title"], rows).text())
    if unread:
        raise UserError("\n".join(unread.values()))


def _own_folder() -> Path:
    """The course's problems/, from anywhere in the course. Asking nbgrader would take seconds."""
    here = Path.cwd()
    root = next((folder for folder in (here, *here.parents) if (folder / "nbgrader_config.py").is_file()), here)
    return Path("problems") if root == here else root / "problems"


def _kinds(definition: Problem) -> list[str]:
    return list(dict.fromkeys(part._kind for part in definition.parts))


def _preview(definition: Problem, variant: int, browser: bool) -> None:
    from qteach.widgets.self_check import VARIANTS, SelfCheck

    compiled = compile_problem(definition, variant + (VARIANTS if browser else 1))
    if variant >= len(compiled["variants"]):
        raise UserError(f"{definition.id} has variants 0 to {len(compiled['variants']) - 1} only.")
    widget = SelfCheck(compiled | {"variants": compiled["variants"][variant:]}, definition)
    if browser:
        path = locations.cache() / "previews" / f"{definition.id}.html"
        locations.write(path, PAGE.format(title=escape(definition.title), body=widget._html()).encode())
        click.echo(f"The preview is {path}")
        webbrowser.open(path.as_uri())
    else:
        texts = [f"# {definition.title}", question_text(widget._problem, 0), answers_text(widget._problem, 0)]
        click.echo(in_words("\n\n".join(texts)))


def _audit(chosen: list[Problem], unread: dict[Path, str]) -> None:
    failed = 0
    for definition in chosen:
        faults = faults_of(definition)
        failed += bool(faults)
        click.echo(f"{definition.id}: {'FAILS' if faults else 'passes'}" + "".join(f"\n  - {f}" for f in faults))
    summary = [f"{failed} of {len(chosen)} problems failed the audit."] if failed else []
    if summary or unread:
        raise UserError("\n".join([*summary, *unread.values()]))
