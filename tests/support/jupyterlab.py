"""A real JupyterLab on the loopback interface, with all its settings and files in a scratch folder."""

import json
import os
import secrets
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import nbformat
import psutil
from playwright.sync_api import expect

PATIENCE = 180  # seconds; a busy machine is slow to start a server and a kernel

# These would otherwise ask the internet for news, updates and a list of extensions.
OFFLINE = {
    "news_url": None,
    "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
    "extension_manager": "readonly",
}
CONFIG = {
    "ServerApp": {"ip": "127.0.0.1", "port": 0},
    "LabApp": {"expose_app_in_browser": True, **OFFLINE},
}
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},  # draw cells that are off the screen too
}


@dataclass(frozen=True)
class Lab:
    url: str
    token: str
    folder: Path

    def run(self, page, *cells, name="test.ipynb"):
        """Write a notebook of code cells, open it, run it to its end, and return a locator of the cells' outputs."""
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in cells])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
        nbformat.write(notebook, self.folder / name)
        self.open(page, name)
        self.command(page, "notebook:run-all-cells")
        prompt = page.locator(".jp-CodeCell .jp-InputPrompt").nth(len(cells) - 1)
        expect(prompt).to_have_text(f"[{len(cells)}]:", timeout=1000 * PATIENCE)
        return page.locator(".jp-CodeCell .jp-OutputArea")

    def open(self, page, name):
        """Open a notebook of the folder, and wait for its kernel."""
        page.set_default_timeout(1000 * PATIENCE)
        page.goto(f"{self.url}lab/tree/{name}?token={self.token}&reset")
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'", polling=250
        )

    def command(self, page, name, **arguments):
        """Run one of JupyterLab's commands, such as ``apputils:change-theme``."""
        page.evaluate("([name, args]) => { window.jupyterapp.commands.execute(name, args); }", [name, arguments])


@contextmanager
def jupyterlab(scratch, starter=("jupyterlab",)):
    """Start JupyterLab on a free port, with ``python -m`` and the starter. ``lab.folder`` is where that is run."""
    folder, runtime, settings = (Path(scratch, name) for name in ("notebooks", "runtime", "settings"))
    folder.mkdir(parents=True, exist_ok=True)
    for plugin, values in SETTINGS.items():
        path = settings / "@jupyterlab" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    token = secrets.token_hex(16)
    environment = {name: value for name, value in os.environ.items() if name != "QTEACH_OUTPUT"} | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "JUPYTER_TOKEN": token,
        "JUPYTER_RUNTIME_DIR": str(runtime),
        "JUPYTERLAB_SETTINGS_DIR": str(settings),
    }
    for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTERLAB_WORKSPACES_DIR", "IPYTHONDIR"):
        environment[name] = str(Path(scratch, name.lower()))
    config = Path(environment["JUPYTER_CONFIG_DIR"], "jupyter_lab_config.json")
    config.parent.mkdir(exist_ok=True)
    config.write_text(json.dumps(CONFIG))
    command = [sys.executable, "-m", *starter, "--no-browser", *["--allow-root"] * (starter == ("jupyterlab",))]
    log = Path(scratch, "jupyterlab.log")
    with log.open("w") as output:
        server = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
    try:
        yield Lab(_address(server, runtime, log), token, folder)
    finally:
        # The server is the starter's child, or the starter itself. It stops its kernels first.
        started = psutil.Process(server.pid).children() if starter != ("jupyterlab",) and server.poll() is None else []
        for process in started or [server]:
            process.terminate()
        try:
            server.wait(10)
        except subprocess.TimeoutExpired:  # it can hang if it is stopped while a page is still connecting
            for process in [*psutil.Process(server.pid).children(recursive=True), server]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()


def _address(server, runtime, log):
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        if "is running at" in log.read_text():
            about = json.loads(next(runtime.glob("jpserver-*.json")).read_text())
            # It announces itself a moment before it listens.
            with suppress(ConnectionRefusedError), socket.create_connection(("127.0.0.1", about["port"])):
                return about["url"]
        time.sleep(0.2)
    raise RuntimeError(f"JupyterLab did not start:\n{log.read_text()}")
