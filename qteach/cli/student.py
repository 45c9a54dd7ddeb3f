"""The student's commands."""

import os
import re
import sys
from importlib.util import find_spec
from pathlib import Path

import click
from click.core import ParameterSource

from qteach._support.locations import shipped
from qteach.cli.jupyterlab import run_jupyterlab
from qteach.errors import UserError

LAB_SETTINGS = Path(__file__).with_name("lab")  # hides nbgrader's tools for instructors and for a hub's exchange


@click.command(epilog="Example: qteach practice my-queues")
@click.argument("folder", metavar="[DIR]", default="qteach-practice", type=click.Path(file_okay=False, path_type=Path))
@click.option("--port", type=click.IntRange(0, 65535), help="The first port that JupyterLab tries. [default: 8888]")
@click.option("--no-browser", is_flag=True, help="Start JupyterLab without opening a browser.")
@click.option("--copy-only", is_flag=True, help="Copy the notebooks and stop, to open them in another editor.")
def practice(folder: Path, port: int | None, no_browser: bool, copy_only: bool) -> None:
    """Copy the assignments and chapters to DIR and open JupyterLab.

    DIR is qteach-practice, or this folder if the notebooks are here. Those already there are kept as they are.
    """
    from qteach.publishing.practice import START, practice_files

    notebooks = sorted(shipped("exercises").glob("*/*.ipynb"))
    is_named = click.get_current_context().get_parameter_source("folder") != ParameterSource.DEFAULT
    if not is_named and not folder.exists() and all(Path(path.name).exists() for path in notebooks):
        folder = Path()
    elif not folder.exists() and re.match(r"hw\d", str(folder)):
        click.echo(f"{folder} is taken as a new folder for all the notebooks. For your usual ones: qteach practice")
    files = practice_files()
    fresh = [name for name in files if not (folder / name).exists()]
    for name in fresh:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(files[name])
    kept = len(files) - len(fresh)
    click.echo(f"Notebooks in {folder.resolve()}: {len(fresh)} copied, {kept} already there and kept.")
    if copy_only:
        return
    if find_spec("jupyterlab") is None:
        raise UserError(f"JupyterLab is not installed. Open {START} in your editor, or run: pip install jupyterlab")
    settings = os.pathsep.join(filter(None, [os.environ.get("JUPYTER_CONFIG_PATH"), str(LAB_SETTINGS)]))
    options, environment = [f"--LabApp.default_url=/lab/tree/{START}"], os.environ | {"JUPYTER_CONFIG_PATH": settings}
    sys.exit(run_jupyterlab(folder, options, port=port, no_browser=no_browser, environment=environment))


@click.command(epilog="Example: qteach check qteach-practice/hw04-mm1.ipynb")
@click.argument("notebook", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def check(notebook: Path) -> None:
    """Mark your own notebook.

    It is run from the top, as the marker will run it, and is not changed. For a graded assignment this only tells you
    which answers were recorded.
    """
    from qteach.course.grading.checking import check_notebook

    click.echo("\n".join(check_notebook(notebook)))
