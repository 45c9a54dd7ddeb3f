"""The process in which a student's cells run: IPython, reading a cell per line and answering with a line of JSON.

A Jupyter kernel spends two seconds on starting and stopping, and needs sockets. This needs two pipes, which also cross
a sandbox's wall. Nothing that it says is trusted: the most a student can forge is an answer.
"""

import builtins
import io
import json
import os
import re
import signal
import sys
from base64 import b64encode
from typing import Any, NoReturn

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from qteach.course.execution.protocol import MOST_IMAGES, MOST_RECORDS, MOST_TEXT, RECORD, UNCOUNTED
from qteach.course.execution.screenless import keep_plots_inline

INSTALLER = r"\b(pip3?|conda|mamba|apt(-get)?)\b.*\binstall\b"
PICTURES = ["image/png", "image/jpeg"]
TEXTS = ["text/markdown", "text/latex", "text/plain"]


class InputWanted(BaseException):
    """Not an ``Exception``, so that a loop which asks again after every error ends too."""


class OutOfTime(BaseException):
    """Interrupts a cell that has had its time. Unlike killing the worker, this keeps what the cell has answered."""


class Capture(io.TextIOBase):
    """What one cell shows, cut to size as it comes."""

    encoding = "utf-8"

    def __init__(self) -> None:
        self.reply: dict[str, Any] = {}
        self.clear()

    def clear(self) -> None:
        self.reply = {"text": "", "images": [], "result": "", "error": "", "traceback": "", "records": []}

    def writable(self) -> bool:
        return True

    def write(self, text: str) -> int:
        room = MOST_TEXT - len(self.reply["text"])
        if room >= 0:
            self.reply["text"] += text if len(text) <= room else text[:room] + "\n[output cut]\n"
        return len(text)

    def show(self, data: dict[str, Any]) -> None:
        if RECORD in data:
            self.reply["records"] = [*self.reply["records"], data[RECORD]][-MOST_RECORDS:]
        elif image := _first(data, PICTURES):
            text = b64encode(image).decode() if isinstance(image, bytes) else image
            if sum(map(len, self.reply["images"])) + len(text) <= MOST_IMAGES:
                self.reply["images"].append(text)
            else:
                self.write("[picture cut]\n")
        else:
            self.write(f"{_first(data, TEXTS)}\n")


def _first(data: dict[str, Any], types: list[str]) -> Any:
    return next((data[name] for name in types if name in data), "")


CAPTURE = Capture()


class Publisher(DisplayPublisher):
    def publish(self, data: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        CAPTURE.show(data)

    def clear_output(self, wait: bool = False) -> None:
        """Nobody is watching, so nothing needs clearing."""


class Hook(DisplayHook):
    def write_output_prompt(self) -> None:
        """There are no prompts."""

    def write_format_data(self, data: dict[str, Any], metadata: Any = None) -> None:
        if _first(data, PICTURES):
            CAPTURE.show(data)
        CAPTURE.reply["result"] = data.get("text/plain", "")[:MOST_TEXT]


class Shell(InteractiveShell):
    def _showtraceback(self, etype: Any, evalue: Any, stb: list[str]) -> None:
        CAPTURE.reply["traceback"] = "\n".join(stb)[-MOST_TEXT:]

    def enable_gui(self, gui: str | None = None) -> None:
        """There is no screen."""

    def system(self, command: str) -> None:
        if re.search(INSTALLER, command):
            print("[nothing is installed while marking]")
        else:
            self.system_piped(command)


def _ask(prompt: object = "") -> NoReturn:
    raise InputWanted


def _interrupt(*_: object) -> NoReturn:
    raise OutOfTime


def _allow(seconds: float) -> None:
    """Interrupt the cell after this much processor time; 0 means never."""
    if sys.platform != "win32":
        signal.signal(signal.SIGPROF, _interrupt)
        signal.setitimer(signal.ITIMER_PROF, seconds)


def _skip(line: str) -> None:
    """Stands in for the magics that install packages, or choose how things are shown."""


def _still(widget: Any) -> Any:
    """Jupyter computes just the setting on show. A page's fragment would need every one."""
    return widget._printed()


def start() -> Shell:
    config = Config()
    config.HistoryManager.enabled = False
    config.InteractiveShell.xmode = "Plain"
    shell: Shell = Shell.instance(config=config, displayhook_class=Hook, display_pub_class=Publisher)
    shell.display_formatter.active_types = [*TEXTS, *PICTURES]
    shell.display_formatter.mimebundle_formatter.for_type_by_name("qteach.widgets.base", "Widget", _still)
    for name in ("pip", "conda", "mamba", "micromamba", "uv", "matplotlib", "config"):
        shell.magics_manager.magics["line"][name] = _skip
    shell.user_ns.update(exit=sys.exit, quit=sys.exit)
    builtins.input = _ask
    keep_plots_inline()
    # As in Jupyter, a student's queue.py comes after the standard library and before installed packages.
    sys.path.insert(next((i for i, path in enumerate(sys.path) if path.endswith("-packages")), 0), "")
    return shell


def main() -> None:
    # Take the pipes for ourselves, so that a cell which reads or writes the standard streams cannot disturb them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    shell, pid = start(), os.getpid()
    for descriptor in (0, 1, 2):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    for line in requests:
        CAPTURE.clear()
        sys.stdout = sys.stderr = CAPTURE
        source, seconds = json.loads(line)
        _allow(seconds)
        result = shell.run_cell(source, store_history=not source.startswith(UNCOUNTED))
        _allow(0)
        if os.getpid() != pid:  # the cell forked, and this is the copy
            os._exit(0)
        if (error := result.error_before_exec or result.error_in_exec) is not None:
            name = "MemoryError" if isinstance(error, MemoryError) else type(error).__name__
            CAPTURE.reply["error"] = f"{name}: {error}"[:300]
        replies.write(json.dumps(CAPTURE.reply, default=str).encode() + b"\n")
        replies.flush()
    os._exit(0)
