"""qteach's wheels, packed from the copy that is running, so that making them needs no checkout and no network.

The two hold the same files. The light one asks pip only for what a notebook needs, and names the rest as an extra.
"""

import base64
import csv
import hashlib
import io
import re
import zipfile
from importlib.metadata import distribution
from pathlib import Path

from qteach import __version__
from qteach._support import locations
from qteach.course.authoring.shipped import ASSIGNMENTS
from qteach.publishing import store

# Whatever versions of these are there will do. To upgrade them under a running Colab would break it.
HOSTS = {"ipython", "ipywidgets", "matplotlib-inline", "psutil", "python-dateutil", "traitlets"}
LIGHT = HOSTS | {
    "anywidget",
    "click",
    "latex2mathml",
    "lazy-loader",
    "markdown-it-py",
    "matplotlib",
    "mdit-py-plugins",
    "numpy",
    "pillow",
    "platformdirs",
    "pyyaml",
    "scipy",
    "tqdm",
}
FULL = '; extra == "full"'
ABOUT = f"qteach-{__version__}.dist-info"
FORMAT = "Wheel-Version: 1.0\nGenerator: qteach\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def write_wheel(path: Path, *, is_light: bool) -> None:
    files = {name: source.read_bytes() for name, source in _sources().items()}
    for name in ("entry_points.txt", "licenses/LICENSE"):
        files[f"{ABOUT}/{name}"] = _installed(name).encode()
    files[f"{ABOUT}/METADATA"] = metadata(is_light=is_light).encode()
    files[f"{ABOUT}/WHEEL"] = FORMAT.encode()
    files[f"{ABOUT}/RECORD"] = _record(files).encode()
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # with no date, so that the same files make the same wheel
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)


def metadata(*, is_light: bool) -> str:
    """The same whichever of the two wheels is the one installed."""
    head, _, description = _installed("METADATA").partition("\n\n")
    lines = [line for line in head.splitlines() if not line.startswith(("Requires-Dist:", "Provides-Extra:"))]
    declared = re.findall(r"^Requires-Dist: (.*)", head, re.M)
    needs = [need.removesuffix(FULL) for need in declared if need.endswith(FULL)]
    needs = needs or [need for need in declared if "extra ==" not in need]
    if is_light:
        light = [_name(need) if _name(need) in HOSTS else need for need in needs if _name(need) in LIGHT]
        needs = light + [need + FULL for need in needs]
        lines.append("Provides-Extra: full")
    return "\n".join([*lines, *(f"Requires-Dist: {need}" for need in needs), "", description])


def _name(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0]


def _installed(name: str) -> str:
    return distribution("qteach").read_text(name) or ""


def _sources() -> dict[str, Path]:
    """Each file, by its place in the wheel."""
    folders = {f"qteach/_data/{name}": locations.shipped(name) for name in ("book", "exercises", "solutions")}
    sources = {}
    for place, folder in ({"qteach": locations.PACKAGE} | folders).items():
        for path in store.files_in(folder):
            inside = path.relative_to(folder)
            # A checkout can be used as a course, and an instructor's own assignments and keys must not be published.
            is_own = place.endswith(("exercises", "solutions")) and inside.parts[0].split(".")[0] not in ASSIGNMENTS
            if not is_own and not any(part.startswith(".") for part in inside.parts):
                sources[f"{place}/{inside.as_posix()}"] = path
    return sources


def _record(files: dict[str, bytes]) -> str:
    text = io.StringIO()
    rows = csv.writer(text, lineterminator="\n")
    for name, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        rows.writerow([name, f"sha256={digest}", len(content)])
    rows.writerow([f"{ABOUT}/RECORD", "", ""])
    return text.getvalue()
