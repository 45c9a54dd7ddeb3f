"""Font lists and compiled code, made once and copied to every worker that needs them.

Workers cannot share a folder, or one submission could affect the next. Left to themselves they would each spend
seconds on making these again.
"""

import hashlib
import re
import shutil
import sys
import threading
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from qteach._support import locations
from qteach.course.execution.executor import Lost, Worker
from qteach.course.execution.sandbox import Sandbox

# Package -> the signs that a notebook will use it, and code that fills its cache.
WARM_UPS = {
    "matplotlib": (r"matplotlib|\.plot\(", "import matplotlib.pyplot"),
    "numba": (r"\bsimulate\(", "from qteach.simulation.compiled_engine.compiling import load; assert load()"),
}
WARM_UP_SECONDS = 300
_LOCK = threading.Lock()


def cached_files(steps: list[str], sandbox: Sandbox) -> dict[str, Path]:
    """The files to copy into a worker that will run these steps, by their place in its scratch folder."""
    files: dict[str, Path] = {}
    for package, (signs, code) in WARM_UPS.items():
        if any(re.search(signs, step) for step in steps):
            with _LOCK, suppress(OSError, Lost, PackageNotFoundError):  # without a cache, marking is only slower
                folder = locations.cache() / "kernels" / _key(package)
                if not folder.exists():
                    _fill(folder, code, sandbox)
                found = (path for path in folder.rglob("*") if path.is_file())
                files |= {f"cache/{path.relative_to(folder).as_posix()}": path for path in found}
    return files


def _fill(folder: Path, code: str, sandbox: Sandbox) -> None:
    folder.parent.mkdir(parents=True, exist_ok=True)
    with Worker(sandbox, {}) as worker, locations.scratch(folder.parent) as draft:
        (worker.scratch / "cache").mkdir(exist_ok=True)
        if not worker.run(code, WARM_UP_SECONDS).error:
            Path(shutil.copytree(worker.scratch / "cache", Path(draft, "cache"))).rename(folder)


@cache
def _key(package: str) -> str:
    sources = sorted((locations.PACKAGE / "simulation").rglob("*.py")) if package == "numba" else []
    state = [sys.prefix, sys.version, version(package), *((path, path.stat().st_mtime) for path in sources)]
    return f"{package}-{hashlib.sha256(repr(state).encode()).hexdigest()[:16]}"
