"""What a kernel can reach. The files and the server are the tests' own."""

import os
import socket
from dataclasses import replace

import pytest

from qteach._support.locations import PACKAGE, shipped
from qteach.course.execution.executor import execute
from qteach.course.execution.sandbox import Sandbox, why_not_isolated
from qteach.course.folder import Course
from tests.support.course import Notebook, marks, qteach


@pytest.fixture
def bubblewrap():
    if why := why_not_isolated():
        pytest.skip(why)


def test_an_isolated_kernel_reaches_nothing_that_an_open_one_does(course, bubblewrap, monkeypatch):
    monkeypatch.setenv("COURSE_PASSPHRASE", "swordfish")
    theirs = Notebook.solved(course).hand_in(course, "bo")
    private = ["solutions/hw/hw.ipynb", "solutions/hw.json.bz2", "problems/mine.py", "gradebook.db", theirs]
    private += [PACKAGE / "bank" / "ch07_mm1.py", shipped("solutions") / "hw04-mm1.json.bz2"]
    with socket.create_server(("127.0.0.1", 0)) as server:
        attempts = [f"open({str(course / path)!r}, 'rb').read(1)" for path in private]
        attempts += [
            f"open({str(course / 'left-behind')!r}, 'w').close()",
            f"socket.create_connection({server.getsockname()!r}, timeout=5).close()",
            f"assert 'pytest' in open('/proc/{os.getpid()}/cmdline').read() or os.kill({os.getpid()}, 0) is None",
        ]
        steps = ["import os, socket", "print(dict(os.environ)); open('mine.txt', 'w').close()", *attempts]
        sandbox = Course.find(course).sandbox()
        inside = execute(steps, sandbox, {})
        assert not (course / "left-behind").exists()
        outside = execute(steps, replace(sandbox, isolated=False), {})
    assert [step for step, outcome in zip(steps, inside, strict=True) if outcome.error] == attempts
    assert [outcome.error for outcome in outside] == [""] * len(steps)
    assert "PATH" in inside[1].text
    assert "swordfish" not in inside[1].text + outside[1].text


def test_a_course_inside_pythons_own_folders_is_still_hidden(bubblewrap):
    secret = PACKAGE / "course" / "authoring" / "templates"
    steps = ["import os", f"os.listdir({str(secret)!r})", f"os.access({str(PACKAGE)!r}, os.W_OK)"]
    _, listing, writable = execute(steps, Sandbox(isolated=True, hidden=(secret,)), {})
    assert (listing.result, writable.result) == ("[]", "False")


def test_without_bubblewrap_the_run_says_so_first_and_limits_still_apply(course, monkeypatch):
    with (course / "nbgrader_config.py").open("a") as config:
        config.write("c.Grading.seconds_per_cell = 1\n")
    notebook = Notebook.solved(course, "ann")
    notebook.add("answer_switch", "import time; time.sleep(1000)")
    notebook.hand_in(course, "ann")
    monkeypatch.setenv("PATH", "")
    why_not_isolated.cache_clear()
    try:
        assert qteach(course, "grade", "hw").startswith("WARNING: submissions are NOT isolated")
    finally:
        why_not_isolated.cache_clear()
    assert marks(course)["ann"]["score"] == "7"


def test_files_are_limited_one_by_one_and_together():
    steps = [
        "import time",
        "open('big', 'wb').write(bytes(3 * 2**20))",
        "for name in 'abc': open(name, 'wb').write(bytes(2**20))\ntime.sleep(60)",
        "1 + 1",
    ]
    _, one, many, after = execute(steps, Sandbox(disk_mb=2, isolated=not why_not_isolated()), {})
    assert "File too large" in one.error
    assert (many.stopped, after.result) == ("wrote more than 2 MB of files", "2")
