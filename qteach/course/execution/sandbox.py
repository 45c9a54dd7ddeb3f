"""Where a worker runs: its limits, its environment and, with bubblewrap, the little of the machine that it can see."""

import os
import shutil
import subprocess
import sys
import threading
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import psutil

from qteach._support.locations import PACKAGE
from qteach.course.execution.screenless import INLINE

SYSTEM = ["/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64", "/nix/store"]
SETTINGS = ["/etc/alternatives", "/etc/fonts", "/etc/ld.so.cache", "/etc/localtime"]
OF_PYTHON = ["bin", "lib", "lib64", "share", "pyvenv.cfg"]  # not the whole prefix, which may be the course's own folder
NEEDED = ["SYSTEMROOT", "WINDIR", "COMSPEC", "PATHEXT", "LD_LIBRARY_PATH"]  # for Python to start at all
INSIDE = Path("/tmp")

# Limits are set by the worker itself before it reads a cell, since a threaded parent cannot safely do so after a fork.
BOOT = """\
import sys
sys.path += {paths!r}
if sys.platform != "win32":
    import resource
    for name, most in {limits!r}.items():
        try:
            resource.setrlimit(getattr(resource, name), (most, most))
        except (ValueError, OSError):
            pass
from qteach.course.execution.worker import main
main()
"""


@dataclass(frozen=True)
class Sandbox:
    """How to run one notebook.

    ``seconds`` is processor time per cell, so that a busy machine fails nobody. ``hidden`` lists what must stay out of
    sight even if it lies inside Python's own folders. With ``home`` set, a student is checking their own work: the
    worker runs in that folder, with their own environment.
    """

    seconds: float = 30
    memory_mb: int = 2048
    processes: int = 32
    disk_mb: int = 256
    isolated: bool = False
    hidden: tuple[Path, ...] = ()
    home: Path | None = None
    cancelled: threading.Event = field(default_factory=threading.Event)

    @property
    def total_seconds(self) -> float:
        """How long a whole notebook may take by the clock."""
        return 40 * self.seconds

    def launch(self, scratch: Path) -> "subprocess.Popen[bytes]":
        """Start a worker that works in ``scratch/work`` and keeps its caches in ``scratch/cache``."""
        limits = {
            "RLIMIT_DATA": self.memory_mb * 2**20,
            "RLIMIT_FSIZE": self.disk_mb * 2**20,
            "RLIMIT_CORE": 0,
            # The last two are backstops: for a worker whose marker was killed, and for forks faster than the watch.
            "RLIMIT_CPU": int(self.total_seconds) + 1,
            "RLIMIT_NPROC": _tasks() + 32 * self.processes,
        }
        paths = [*_package_folders(), str(PACKAGE.parent)]
        command = [sys.executable, "-P", "-c", BOOT.format(paths=paths, limits=limits)]
        if self.isolated:
            command = [*_bubblewrap(scratch, self.hidden), *command]
        return subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=self.home or scratch / "work",
            env=self._environment(INSIDE if self.isolated else scratch),
            start_new_session=True,
        )

    def _environment(self, scratch: Path) -> dict[str, str]:
        ours = {
            "IPYTHONDIR": str(scratch / "work" / ".ipython"),
            "MPLBACKEND": INLINE,
            "PYTHONUTF8": "1",
            **dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"], "1"),
        }
        if self.home:
            return {**os.environ, **ours}
        return {
            **{name: os.environ[name] for name in NEEDED if name in os.environ},
            **dict.fromkeys(["HOME", "USERPROFILE", "TMPDIR", "TEMP"], str(scratch / "work")),
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.defpath]),
            "MPLCONFIGDIR": str(scratch / "cache" / "matplotlib"),
            "NUMBA_CACHE_DIR": str(scratch / "cache" / "numba"),
            "QTEACH_CACHE": str(scratch / "cache" / "qteach"),
            "NBGRADER_EXECUTION": "autograde",
            "PYTHONDONTWRITEBYTECODE": "1",
            "PYTHONHASHSEED": "0",
            **ours,
        }


@cache
def why_not_isolated() -> str:
    """Why bubblewrap cannot be used on this machine, or "" if it can."""
    if shutil.which("bwrap") is None:
        return "bubblewrap is not installed" if sys.platform == "linux" else "bubblewrap exists only on Linux"
    trial = subprocess.run([*_bubblewrap(None, ()), sys.executable, "-S", "-c", ""], capture_output=True, text=True)
    return f"bubblewrap cannot run here ({trial.stderr.strip()})" if trial.returncode else ""


def _bubblewrap(scratch: Path | None, hidden: tuple[Path, ...]) -> list[str]:
    prefixes = {Path(sys.prefix), Path(sys.base_prefix), Path(sys.executable).resolve().parents[1]}
    python = [str(prefix / name) for prefix in prefixes for name in OF_PYTHON]
    wanted = [*SYSTEM, *SETTINGS, *python, *_package_folders(), str(PACKAGE)]
    visible = {Path(path) for path in wanted if os.path.exists(path) and Path(path).resolve() not in hidden}
    # A link inside a folder that is visible anyway comes along with it, and cannot be mounted over.
    visible = {path for path in visible if not (path.is_symlink() and visible.intersection(path.parents))}
    mounts = {path: ["--ro-bind", str(path), str(path)] for path in visible}
    for secret in (path.resolve() for path in (*hidden, PACKAGE / "_data", PACKAGE / "bank") if path.exists()):
        for path in visible:
            if path.resolve() in secret.parents:
                seen = path / secret.relative_to(path.resolve())
                mounts[seen] = ["--tmpfs", str(seen)] if secret.is_dir() else ["--ro-bind", os.devnull, str(seen)]
    command = [shutil.which("bwrap") or "bwrap", "--unshare-all", "--die-with-parent", "--new-session"]
    command += ["--cap-drop", "ALL", "--proc", "/proc", "--dev", "/dev"]
    if scratch:
        command += ["--bind", str(scratch), str(INSIDE), "--bind", str(scratch / "work"), "/dev/shm"]
        command += ["--chdir", str(INSIDE / "work")]
    for path in sorted(mounts):  # a folder before what lies in it
        command += mounts[path]
    # Whatever stayed writable would be memory that no limit counts.
    for place in [*(mount[1] for mount in mounts.values() if mount[0] == "--tmpfs"), "/dev", "/"]:
        command += ["--remount-ro", place]
    return command


@cache
def _package_folders() -> list[str]:
    """Wherever packages are installed. With another home and no PYTHONPATH, the worker would not find them all."""
    return [os.path.abspath(path) for path in sys.path if any(Path(path).glob("*.dist-info"))]


@cache
def _tasks() -> int:
    """The threads now running on this machine. The system counts a user's all together against the limit."""
    return sum(process.info["num_threads"] or 1 for process in psutil.process_iter(["num_threads"]))
