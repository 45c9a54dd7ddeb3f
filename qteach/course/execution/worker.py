"""The process in which a student's cells run: IPython, reading a cell per line and answering with a line of JSON.

A Jupyter kernel spends two seconds on starting and stopping, and needs sockets. This needs two pipes, which also cross
a sandbox's wall. Nothing that it says is trusted: the most a student can forge is an answer.
"""

import builtins
import io
import json
import os
import re
import sys
from base64 import b64encode
from typing import Any, NoReturn

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from qteach.course.execution.protocol import MOST_IMAGES, MOST_TEXT, RECORD

INSTALLER = r"\b(pip3?|conda|mamba|apt(-get)?)\b.*\binstall\b"


class InputWanted(BaseException):
    """Not an ``Exception``, so that a loop which asks again after every error ends too."""


class Capture(io.TextIOBase):
    """What one cell shows, cut to size as it comes."""

    encoding = "utf-8"

    def __init__(self) -> None:
        self.reply: dict[str, Any] = {}
        self.clear()

    def clear(self) -> None:
        self.reply = {"text": "", "images": [], "result": "", "error": "", "traceback": ""}

    def writable(self) -> bool:
        return True

    def write(self, text: str) -> int:
        room = MOST_TEXT - len(self.reply["text"])
        if room >= 0:
            self.reply["text"] += text if len(text) <= room else text[:room] + "\n[output cut]\n"
        return len(text)

    def show(self, data: dict[str, Any]) -> None:
        if RECORD in data:
            self.reply["record"] = data[RECORD]
        elif image := data.get("image/png"):
            text = b64encode(image).decode() if isinstance(image, bytes) else image
            if sum(map(len, self.reply["images"])) + len(text) <= MOST_IMAGES:
                self.reply["images"].append(text)
        else:
            self.write(f"{data.get('text/plain', '')}\n")


CAPTURE = Capture()


class Publisher(DisplayPublisher):
    def publish(self, data: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        CAPTURE.show(data)


class Hook(DisplayHook):
    def write_output_prompt(self) -> None:
        """There are no prompts."""

    def write_format_data(self, data: dict[str, Any], metadata: Any = None) -> None:
        if "image/png" in data:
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


def _skip(line: str) -> None:
    """Stands in for the magics that install packages or choose a window system."""


def start() -> Shell:
    config = Config()
    config.HistoryManager.enabled = False
    config.InteractiveShell.cache_size = 0
    config.InteractiveShell.xmode = "Plain"
    shell: Shell = Shell.instance(config=config, displayhook_class=Hook, display_pub_class=Publisher)
    shell.display_formatter.active_types = ["text/plain", "image/png"]
    for name in ("pip", "conda", "mamba", "micromamba", "uv", "matplotlib"):
        shell.register_magic_function(_skip, magic_name=name)
    shell.user_ns.update(exit=sys.exit, quit=sys.exit)
    builtins.input = _ask
    return shell


def main() -> None:
    # Take the pipes for ourselves, so that a cell which reads or writes the standard streams cannot disturb them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    shell, pid = start(), os.getpid()
    for descriptor in (0, 1, 2):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    sys.path.insert(0, os.getcwd())
    for line in requests:
        CAPTURE.clear()
        sys.stdout = sys.stderr = CAPTURE
        result = shell.run_cell(json.loads(line))
        if os.getpid() != pid:  # the cell forked, and this is the copy
            os._exit(0)
        if (error := result.error_before_exec or result.error_in_exec) is not None:
            name = "MemoryError" if isinstance(error, MemoryError) else type(error).__name__
            CAPTURE.reply["error"] = f"{name}: {error}"[:300]
        replies.write(json.dumps(CAPTURE.reply, default=str).encode() + b"\n")
        replies.flush()
    os._exit(0)
