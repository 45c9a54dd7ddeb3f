"""How fast `qteach grade` is beside stock nbgrader, and how it grows with the class.

    python -m tests.benchmarks.bench_grading [--students 40] [--sizes 30,300] [--problems ID,ID]

The submissions are the shipped M/M/1 assignment, solved, with one answer spoiled in every third. The baseline is
`nbgrader autograde`, serial, with its own executor and a Jupyter kernel. It judges the recorded answers with the same
code, since stock nbgrader cannot mark them at all, so the two must give the same marks.
"""

import argparse
import os
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from qteach.course.authoring.shipped import ASSIGNMENTS
from qteach.course.execution.sandbox import why_not_isolated
from qteach.simulation.compiled_engine import compiling
from tests.support.course import Notebook, marks, qteach

STOCK_EXECUTOR = """
from nbformat.v4 import new_code_cell, new_notebook
from nbgrader.preprocessors import Execute

from qteach.course.execution.executor import Outcome
from qteach.course.nbgrader_plugin import Mark
from qteach.course.execution.protocol import RECORD


def run_in_jupyter(steps, files):
    notebook = new_notebook(cells=[new_code_cell(step) for step in steps])
    Execute().preprocess(notebook, {})
    shown = ([output.get("data", {}) for output in cell.outputs] for cell in notebook.cells)
    return [Outcome(records=[data[RECORD] for data in cell if RECORD in data]) for cell in shown]


class StockMark(Mark):
    def executor(self, course):
        return run_in_jupyter


c.Autograde.autograde_preprocessors = [StockMark, *c.Autograde.autograde_preprocessors[1:]]
"""


def class_of(size, empty, root):
    shutil.copytree(empty, root)
    for number in range(size):
        notebook = Notebook.solved(root, f"s{number:03}")
        if number % 3 == 1:
            answer = next(cell for cell in notebook.cells if "homework.given" in cell["source"])
            answer["source"] += "\nW = 0"
        notebook.hand_in(root, f"s{number:03}")
    return root


def measure(root, *command):
    """Seconds by the clock, and the peak memory in MB of the command's own process."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    started, peak = time.perf_counter(), 0
    with (root / "log.txt").open("w") as log:
        run = psutil.Popen(
            [sys.executable, "-m", *command], cwd=root, env=os.environ | {"PATH": path}, stdout=log, stderr=log
        )
        while run.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, run.memory_info().rss)
            time.sleep(0.05)
    if run.returncode:
        sys.exit((root / "log.txt").read_text())
    return time.perf_counter() - started, peak / 2**20


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--students", type=int, default=40, help="for the comparison; 0 leaves it out")
    parser.add_argument("--sizes", default="30,300", help="for the growth; an empty value leaves it out")
    parser.add_argument("--problems", default=",".join(ASSIGNMENTS["hw04-mm1"][1]))
    options = parser.parse_args()
    print(f"Isolation: {why_not_isolated() or 'on'}. Cores: {os.cpu_count()}. Load: {psutil.getloadavg()[0]:.1f}.")
    grade = ["qteach", "grade", "hw", "--jobs", "2"]
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder).resolve()
        qteach(scratch, "init", "empty")
        empty = scratch / "empty"
        qteach(empty, "new", "hw", "--problems", options.problems, "--graded")
        measure(class_of(1, empty, scratch / "warm"), *grade)
        compiling.load()  # so that neither side pays for compiling the simulator

        if options.students:
            ours, theirs = (class_of(options.students, empty, scratch / name) for name in ("ours", "theirs"))
            with (theirs / "nbgrader_config.py").open("a") as config:
                config.write(STOCK_EXECUTOR)
            fast, slow = measure(ours, *grade)[0], measure(theirs, "nbgrader", "autograde", "hw")[0]
            mine, stock = marks(ours), marks(theirs)
            if mine != stock or len({row["score"] for row in mine.values()}) < 2:
                sys.exit(f"The marks differ, or do not tell students apart:\n{mine}\n{stock}")
            print(f"{options.students} submissions, same marks: qteach {fast:.1f} s, stock nbgrader {slow:.1f} s")
            print(f"  {slow / fast:.1f} times as fast (target: 4)")

        sizes = [int(size) for size in options.sizes.split(",") if size]
        runs = [measure(class_of(size, empty, scratch / f"size{size}"), *grade) for size in sizes]
        for size, (seconds, memory) in zip(sizes, runs, strict=True):
            print(f"{size} submissions: {seconds:.1f} s, {seconds / size:.2f} s each, peak {memory:.0f} MB")
        if len(runs) > 1:
            time_ratio, memory_ratio = (last / first for first, last in zip(runs[0], runs[-1], strict=True))
            print(f"  {sizes[-1] / sizes[0]:g} times the class: time x {time_ratio:.1f}, memory x {memory_ratio:.2f}")


if __name__ == "__main__":
    main()
