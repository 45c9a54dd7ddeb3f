"""Running cells one after another, so that a cell which hangs, crashes or eats the memory costs only itself.

A cell that cannot be interrupted has its worker killed. A new one runs the earlier cells again, and carries on.
"""

import json
import os
import queue
import shutil
import signal
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

from qteach._support.locations import scratch
from qteach.course.execution.protocol import MOST_REPLY, MOST_TEXT, Record
from qteach.course.execution.sandbox import Sandbox
from qteach.errors import UserError

PULSE = 0.2  # seconds between looks at a running cell
GRACE = 1  # seconds that a cell has to obey its interruption
IDLE = 4  # a cell that sleeps or waits may take this many times its limit by the clock
START_SECONDS = 60
MOST_OUTPUT = 5_000_000  # characters kept for a whole notebook
ENDINGS = {
    "SystemExit": "called exit()",
    "InputWanted": "waited for input(), which nobody can answer",
    "OutOfTime": "ran for more than {:g} seconds",
}


@dataclass
class Outcome:
    """What running a cell gave. ``stopped`` completes "the cell ..." if it ended in more than an ordinary error."""

    text: str = ""
    images: list[str] = field(default_factory=list)
    result: str = ""
    error: str = ""
    traceback: str = ""
    records: list[Record] = field(default_factory=list)
    stopped: str = ""


class Lost(Exception):
    """The worker cannot go on. The message completes "the cell ..."."""


def execute(steps: list[str], sandbox: Sandbox, files: Mapping[str, Path]) -> list[Outcome]:
    """Run the steps, of which the first is the marker's own. ``files`` are copied in, under their keys."""
    outcomes: dict[int, Outcome] = {}
    fatal: set[int] = set()
    deadline = time.monotonic() + START_SECONDS + sandbox.total_seconds
    room = MOST_OUTPUT
    while len(outcomes) < len(steps):
        with Worker(sandbox, files) as worker:
            for index, step in enumerate(steps):
                if index in fatal:
                    continue
                if time.monotonic() > deadline:
                    late = f"was not reached in the {sandbox.total_seconds:g} seconds allowed for a notebook"
                    return [outcomes.get(i) or Outcome(stopped=late) for i in range(len(steps))]
                try:
                    outcome = worker.run(step, sandbox.seconds if index else START_SECONDS)
                except Lost as lost:
                    outcome = Outcome(stopped=str(lost))
                    fatal.add(index)
                if index == 0 and (outcome.stopped or outcome.error):
                    raise UserError(f"Python could not start: {outcome.error or worker.last_words or outcome.stopped}")
                if index in fatal:
                    outcomes[index] = outcome
                    break
                if index not in outcomes:
                    room -= len(outcome.text) + len(outcome.traceback) + sum(map(len, outcome.images))
                    if room < 0:
                        outcome.text, outcome.images, outcome.traceback = outcome.text and "[output cut]\n", [], ""
                    outcomes[index] = outcome
    return [outcomes[index] for index in range(len(steps))]


class Worker:
    """One worker process with its scratch folder. Both are gone after the ``with`` block."""

    def __init__(self, sandbox: Sandbox, files: Mapping[str, Path]) -> None:
        self.sandbox, self.last_words = sandbox, ""
        self._folder = ExitStack()
        self.scratch = self._folder.enter_context(scratch())
        (self.scratch / "work").mkdir()
        for name, path in files.items():
            (self.scratch / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, self.scratch / name)
        self._copied = _size(self.scratch)
        self._process = sandbox.launch(self.scratch)
        self._requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._converse, daemon=True).start()

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *error: object) -> None:
        for process in self._family():
            with suppress(psutil.Error):
                process.kill()
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._requests.put(b"")
        self._folder.close()

    def run(self, source: str, seconds: float) -> Outcome:
        self._requests.put(json.dumps([source, seconds]).encode() + b"\n")
        started, spent_before = time.monotonic(), None
        while True:
            if self.sandbox.cancelled.is_set():
                raise KeyboardInterrupt
            with suppress(queue.Empty):
                return self._read(self._replies.get(timeout=PULSE), seconds)
            spent = self._inspect()
            spent_before = spent if spent_before is None else spent_before
            if spent - spent_before > seconds + GRACE or time.monotonic() - started > IDLE * seconds:
                raise Lost(ENDINGS["OutOfTime"].format(seconds))

    def _converse(self) -> None:
        """All that can block on the worker happens in this thread, so the watch on it never stops."""
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        with suppress(OSError), requests, replies:
            while request := self._requests.get():
                with suppress(OSError):
                    requests.write(request)
                    requests.flush()
                line = replies.readline(MOST_REPLY)
                while line.endswith(b"\n") and not line.startswith(b"{"):  # Python's own complaints while starting
                    self.last_words = line.decode(errors="replace").strip()[:300]
                    line = replies.readline(MOST_REPLY)
                self._replies.put(line)

    def _read(self, line: bytes, seconds: float) -> Outcome:
        try:
            reply = json.loads(line)
            texts = {name: str(reply[name])[: 2 * MOST_TEXT] for name in ("text", "result", "error", "traceback")}
            images = [image for image in reply["images"] if _is_base64(image)]
            records: list[Any] = [record for record in reply["records"] if isinstance(record, dict)]
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            raise Lost("crashed Python") from error
        ending = texts["error"].partition(":")[0]
        if ending == "MemoryError":  # what it had taken is still held, so this worker is of no further use
            raise Lost(self._out_of_memory)
        return Outcome(**texts, images=images, records=records, stopped=ENDINGS.get(ending, "").format(seconds))

    @property
    def _out_of_memory(self) -> str:
        return f"needed more than {self.sandbox.memory_mb} MB of memory"

    def _inspect(self) -> float:
        """Enforce the limits that span all of a worker's processes, and return the processor time they have used."""
        family, memory, spent = self._family(), 0, 0.0
        for process in family:
            with suppress(psutil.Error):
                memory += process.memory_info().rss
                spent += sum(process.cpu_times()[:4])
        if len(family) > self.sandbox.processes:
            raise Lost(f"started more than {self.sandbox.processes} processes")
        if memory > self.sandbox.memory_mb * 2**20:
            raise Lost(self._out_of_memory)
        if _size(self.scratch) - self._copied > self.sandbox.disk_mb * 2**20:
            raise Lost(f"wrote more than {self.sandbox.disk_mb} MB of files")
        return spent

    def _family(self) -> list[Any]:
        try:
            root = psutil.Process(self._process.pid)
            return [root, *root.children(recursive=True)]
        except psutil.Error:
            return []


def _is_base64(text: object) -> bool:
    return isinstance(text, str) and text.isascii() and text.translate(dict.fromkeys(b"+/=\n")).isalnum()


def _size(folder: Path) -> int:
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):
                total += os.lstat(os.path.join(parent, name)).st_size
    return total
