"""The student's commands."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import click

from qteach.locations import shipped


@click.command(epilog="Example: qteach practice my-queues")
@click.argument("folder", metavar="[DIR]", default="qteach-practice", type=click.Path(file_okay=False, path_type=Path))
@click.option("--no-browser", is_flag=True, help="Start JupyterLab without opening a browser.")
@click.option("--copy-only", is_flag=True, help="Copy the notebooks and stop, to open them in another editor.")
def practice(folder: Path, no_browser: bool, copy_only: bool) -> None:
    """Copy the student notebooks to DIR and open JupyterLab.

    DIR is qteach-practice unless you name another. Notebooks that are already there are kept as they are.
    """
    folder.mkdir(parents=True, exist_ok=True)
    notebooks = sorted(shipped("exercises").glob("*/*.ipynb"))
    fresh = [path for path in notebooks if not (folder / path.name).exists()]
    for path in fresh:
        shutil.copyfile(path, folder / path.name)
    click.echo(f"Notebooks in {folder}: {len(fresh)} copied, {len(notebooks) - len(fresh)} already there and kept.")
    if not copy_only:
        options = ["--no-browser"] * no_browser
        if sys.platform != "win32" and os.geteuid() == 0:  # usual in a container, and JupyterLab would refuse to start
            click.echo("You are root, so the notebooks will run as root too.")
            options.append("--allow-root")
        lab = subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=folder)
        while lab.returncode is None:
            try:
                lab.wait()
            except KeyboardInterrupt:  # JupyterLab gets the same Ctrl-C, and asks whether to stop
                continue
        sys.exit(lab.returncode)


@click.command(epilog="Example: qteach check hw04-mm1.ipynb")
@click.argument("notebook", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def check(notebook: Path) -> None:
    """Mark your own notebook.

    It is run from the top, as the marker will run it, and is not changed. For a graded assignment this only tells you
    which answers were recorded.
    """
    from qteach.course.checking import check_notebook

    click.echo("\n".join(check_notebook(notebook)))
