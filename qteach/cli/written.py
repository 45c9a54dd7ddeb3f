"""The instructor's command for marking written answers."""

import os
import sys

import click

from qteach.cli.jupyterlab import run_jupyterlab
from qteach.errors import UserError

EXTENSION = "qteach.course.written"


@click.command(epilog="Example: qteach mark hw1")
@click.argument("name")
@click.option("--port", type=click.IntRange(0, 65535), help="The first port that the server tries. [default: 8888]")
@click.option("--no-browser", is_flag=True, help="Print the page's address without opening a browser.")
def mark(name: str, port: int | None, no_browser: bool) -> None:
    """Mark written answers, a question at a time.

    This opens a page in JupyterLab's server, beside Formgrader. Run `qteach grade NAME` first, and again afterwards to
    put the marks and comments in the feedback.
    """
    from qteach.course.folder import Course
    from qteach.course.written.submissions import Submissions

    course, page = Course.find(), f"qteach/mark/{name}"
    submissions = Submissions(course, name)
    with course.gradebook() as gradebook:
        submissions.refresh(gradebook)
    if not submissions.ready:
        raise UserError(f"{name} has no graded work yet. First run: qteach grade {name}")
    if prefix := os.environ.get("JUPYTERHUB_SERVICE_PREFIX"):  # a browser could not reach a second server
        click.echo(f"On this hub, open {prefix}{page}")
        click.echo("The first time, add this line to ~/.jupyter/jupyter_server_config.py and restart your server:")
        click.echo(f'c.ServerApp.jpserver_extensions = {{"{EXTENSION}": True}}')
        return
    options = [
        f"--ServerApp.jpserver_extensions={EXTENSION}=True",
        f"--ServerApp.root_dir={course.root}",
        f"--LabApp.default_url=/{page}",
    ]
    sys.exit(run_jupyterlab(course.root, options, port=port, no_browser=no_browser))
