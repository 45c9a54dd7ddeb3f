"""Starting JupyterLab, for the commands that open something in it."""

import os
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path


def run_jupyterlab(
    folder: Path, options: list[str], *, port: int | None, no_browser: bool, environment: Mapping[str, str] = os.environ
) -> int:
    """Wait until it stops, and return its exit status."""
    options = [*options, *["--no-browser"] * no_browser, *[f"--port={port}"] * (port is not None)]
    if sys.platform != "win32" and os.geteuid() == 0:  # usual in a container, and JupyterLab would refuse to start
        print("You are root, so the notebooks will run as root too.")
        options.append("--allow-root")
    lab = subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=folder, env=environment)
    while lab.returncode is None:
        with suppress(KeyboardInterrupt):  # JupyterLab gets the same Ctrl-C, and asks whether to stop
            lab.wait()
    return lab.returncode
