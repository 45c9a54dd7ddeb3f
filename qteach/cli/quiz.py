"""The instructor's command for turning an assignment into a quiz."""

from pathlib import Path

import click

from qteach.cli.options import check_ending
from qteach.errors import UserError

VARIANTS = {"moodle": 20, "qti": 20, "html": 4}
ENDINGS = {"moodle": [".xml"], "qti": [".zip"], "html": [".html", ".htm"]}
FORMS = click.Choice([*VARIANTS, "canvas"], case_sensitive=False)
NEXT = {
    "moodle": "Import it into the question bank as Moodle XML. Add one random question from each category to a quiz,\n"
    "and give it the marks above.",
    "qti": "In Canvas, choose Settings, Import Course Content, QTI .zip file. The quiz arrives unpublished.",
    "html": "Print it from a browser. Each version starts on a new page.",
}


@click.command(epilog="Example: qteach quiz hw1 --to html --out quiz.html")
@click.argument("name")
@click.option("--to", "form", required=True, type=FORMS, help="canvas is another name for qti; html is for paper.")
@click.option("--out", required=True, type=click.Path(dir_okay=False, path_type=Path), help="The file to write.")
@click.option("--variants", type=click.IntRange(min=1), help="How many of each problem.  [default: 20; on paper, 4]")
def quiz(name: str, form: str, out: Path, variants: int | None) -> None:
    """Write an assignment as a quiz for an LMS or for paper."""
    form = "qti" if form == "canvas" else form
    check_ending(out, *ENDINGS[form])
    from qteach._support.locations import write
    from qteach._support.tables import Table
    from qteach.course.folder import Course
    from qteach.course.quiz import moodle, printed, qti
    from qteach.course.quiz.questions import Contents

    pool, contents, count = Course.find().load_pool(name), Contents(), variants or VARIANTS[form]
    if form == "html":
        sheets, key = printed.printed_html(pool, count, contents)
        files = {out: sheets, out.with_stem(f"{out.stem}-key"): key}
    else:
        files = {out: (moodle.moodle_xml if form == "moodle" else qti.qti_zip)(pool, count, contents)}
    if not contents.pools:
        raise UserError(f"This format can hold none of {name}. {' '.join(contents.remarks)}")
    for path, content in files.items():
        write(path, content)
    if form == "html" and contents.files:
        folder = out.with_name(f"{out.stem}-data")
        contents.remarks.append(f"Data sets. The sheets name the files in {folder}, which you must hand out.")
        for file, content in contents.files.items():
            write(folder / file, content)

    rows = [[title, f"{marks:g}", str(number)] for title, marks, number in contents.pools]
    wrote = f"Wrote {' and, for you alone, its answers in '.join(map(str, files))}.\n"
    click.echo(Table(wrote, ["question", "marks", "variants"], rows).text())
    if contents.remarks:
        click.echo("\n  ".join(["\nWhat this format cannot hold:", *contents.remarks]))
    if not pool["graded"]:
        click.echo(f"\nWARNING: {name} is for practice, so the students' notebook holds these answers.")
    click.echo(f"\n{NEXT[form]}")
