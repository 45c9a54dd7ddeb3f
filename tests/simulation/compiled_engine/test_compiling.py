"""When the kernel is compiled, how it is kept, and what happens without it."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import qteach as qt
from qteach._support import locations
from qteach.course.execution.caches import cached_files
from qteach.course.execution.executor import execute
from qteach.course.execution.sandbox import Sandbox, why_not_isolated

pytestmark = pytest.mark.slow

RUN = "print(round(qt.simulate(qt.MM1(1, 2), 20_000, seed=1, engine='compiled').W.value, 9))"
ORIGIN = "from qteach.simulation.compiled_engine import compiling; print(len(compiling.load().stats.cache_hits))"
COMPILED, LOADED = "0", "1"


@pytest.fixture(scope="module")
def answer():
    return str(round(qt.simulate(qt.MM1(1, 2), 20_000, seed=1, engine="python").W.value, 9))


@pytest.fixture(scope="module")
def filled(tmp_path_factory, answer):
    """A cache that two processes filled at once."""
    cache = tmp_path_factory.mktemp("cache")
    with ThreadPoolExecutor() as pool:
        assert list(pool.map(lambda _: python(cache, RUN), range(2))) == [[answer]] * 2
    return cache


def python(cache, *lines, warning="", **settings):
    """What the lines print in a new process."""
    environment = os.environ | {"QTEACH_CACHE": str(cache), "QTEACH_OUTPUT": "html"} | settings
    code = "\n".join(["import sys, qteach as qt", *lines])
    done = subprocess.run([sys.executable, "-P", "-c", code], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count(warning) == 1 if warning else not done.stderr
    return done.stdout.split()


def test_the_next_process_loads_the_kernel(filled, answer):
    assert python(filled, RUN, ORIGIN) == [answer, LOADED]


def test_numba_is_started_only_when_that_repays_the_wait(filled, tmp_path):
    def started(cache, *runs):
        return python(cache, *(f"qt.simulate(qt.MM1(1, 2), {run}); print('numba' in sys.modules)" for run in runs))

    assert started(tmp_path, "400_000, seed=1") == ["False"]
    assert started(filled, "400_000, seed=1") == started(filled, "150_000, seed=1, records=True") == ["True"]
    assert started(filled, *["100_000, seed=1"] * 3) == ["False", "False", "True"]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_made_again(filled, tmp_path, answer, suffix):
    cache = shutil.copytree(filled, tmp_path / "cache")
    (path,) = cache.rglob(f"*.{suffix}")
    whole = path.read_bytes()
    path.write_bytes(whole[:200] + bytes(500) + whole[700:])
    assert python(cache, RUN, ORIGIN) == [answer, COMPILED]
    assert python(cache, ORIGIN) == [LOADED]


def test_a_cache_that_cannot_be_written_is_no_error_and_the_package_is_left_alone(tmp_path, answer):
    (tmp_path / "file").touch()
    assert python(tmp_path / "file", RUN, ORIGIN) == [answer, COMPILED]
    assert not list(locations.PACKAGE.rglob("*.nb[ic]"))


def test_a_change_in_a_file_that_the_kernel_imports_is_noticed(tmp_path):
    package = shutil.copytree(locations.PACKAGE, tmp_path / "qteach", ignore=shutil.ignore_patterns("bank"))
    first = "print(qt.simulate(qt.MM1(1, 2), 500, seed=1, records=True, engine='compiled')._data.outcomes[0].log[0][1])"
    options = {"PYTHONPATH": str(tmp_path), "PYTHONWARNINGS": "ignore"}
    assert python(tmp_path, first, **options) == ["0"]
    events = package / "simulation" / "events.py"
    events.write_text(events.read_text().replace("ARRIVE = 0", "ARRIVE = 99"))
    assert python(tmp_path, first, **options) == ["99"]


@pytest.mark.parametrize(
    ("before", "settings"), [("sys.modules['numba'] = None", {}), ("", {"NUMBA_DISABLE_JIT": "1"})]
)
def test_without_the_kernel_the_python_engine_runs_and_says_so_once(tmp_path, answer, before, settings):
    assert python(tmp_path, before, RUN, RUN, warning="use the Python engine", **settings) == [answer] * 2


@pytest.mark.parametrize("isolated", [False, True])
def test_the_marker_hands_each_notebook_a_compiled_kernel(isolated):
    if isolated and why_not_isolated():
        pytest.skip(why_not_isolated())
    steps, sandbox = ["import qteach as qt", RUN, ORIGIN], Sandbox(isolated=isolated)
    assert execute(steps, sandbox, cached_files(steps, sandbox))[-1].text.split() == [LOADED]
