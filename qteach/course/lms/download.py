"""The files in a download, be it a ZIP archive or a folder. Nothing in it is trusted, not even a name."""

import io
import os
import re
import shutil
import stat
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from qteach.course.notebook.reading import LARGEST_MB
from qteach.errors import UserError

MOST_MB = 4000
MOST_FILES = 50_000
UTF8_NAME = 0x800
LITTER = ("__MACOSX", "__pycache__", ".ipynb_checkpoints", ".git", ".DS_Store", "Thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class Entry:
    """A file. ``path`` is as the download spells it, with ``/`` between folders."""

    path: str
    size: int
    is_link: bool
    open: Callable[[], IO[bytes]]

    @property
    def parts(self) -> list[str]:
        return [part for part in self.path.split("/") if part not in ("", ".")]

    @property
    def escapes(self) -> bool:
        return ".." in self.parts or bool(re.match(r"/|[A-Za-z]:", self.path))

    @property
    def is_litter(self) -> bool:
        """What an operating system, Jupyter or Git leaves lying about."""
        return any(part in LITTER or part.startswith("._") for part in self.parts)

    @property
    def is_hidden(self) -> bool:
        # Moodle begins with the student's name, and someone who has only one may have "." for the other.
        return any(part.startswith(".") and "_assignsubmission_" not in part for part in self.parts)

    @property
    def is_too_large(self) -> bool:
        return self.size > LARGEST_MB * 2**20

    def copy_to(self, target: Path) -> str:
        """Returns why the file could not be copied, or "" if it was."""
        if self.is_link:
            return "it is a link, not a file"
        if self.is_too_large:
            return f"it is larger than {LARGEST_MB} MB"
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            # zipfile never gives more bytes than the archive declares, so the limits on size hold.
            with self.open() as source, target.open("wb") as copy:
                shutil.copyfileobj(source, copy)
        except Exception as error:  # each method of compression has errors of its own
            target.unlink(missing_ok=True)
            return f"it is damaged or cannot be read ({type(error).__name__})"
        return ""


@contextmanager
def open_download(path: Path, most_mb: int = MOST_MB) -> Iterator[list[Entry]]:
    """The files of a download, which can be read inside the ``with`` block."""
    if path.is_dir():
        yield _within_limits(path, list(_walk(path)), most_mb)
        return
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise UserError(f"{path.name} is not a folder or a whole ZIP archive. Download it again.") from error
    with archive:
        entries = [
            Entry(_name(info), info.file_size, stat.S_ISLNK(info.external_attr >> 16), partial(archive.open, info))
            for info in archive.infolist()
        ]
        yield _within_limits(path, [entry for entry in entries if not entry.path.endswith("/")], most_mb)


def safe_name(name: str) -> str:
    """A name that any file system can hold, and that the marker will not take for a hidden file.

    >>> safe_name('what?.ipynb'), safe_name(".ipynb"), len(safe_name("x" * 300 + ".ipynb"))
    ('what_.ipynb', '_.ipynb', 150)
    """
    name = "".join(c if c.isprintable() and c not in '<>:"/\\|?*' else "_" for c in name).rstrip(". ")
    name = name.encode()[-150:].decode(errors="ignore")
    return f"_{name}" if re.match(r"\.|$|(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name, re.I) else name


def _within_limits(path: Path, entries: list[Entry], most_mb: int) -> list[Entry]:
    # A file that is too large is never read, so it need not hold up the rest of the class.
    if (size := sum(entry.size for entry in entries if not entry.is_too_large) / 2**20) > most_mb:
        raise UserError(f"{path.name} holds {size:.0f} MB, and the limit is {most_mb} MB. Collect it in parts.")
    if len(entries) > MOST_FILES:
        raise UserError(f"{path.name} holds {len(entries)} files, and the limit is {MOST_FILES}. Collect it in parts.")
    return sorted((entry for entry in entries if entry.parts), key=lambda entry: entry.path)


def _walk(root: Path) -> Iterator[Entry]:
    def fail(error: OSError) -> None:
        raise error  # or a folder that cannot be read would pass for an empty one

    for parent, folders, names in os.walk(root, onerror=fail):
        for path in (Path(parent, name) for name in folders + names):
            if path.is_symlink() or path.is_file():
                name = unicodedata.normalize("NFC", path.relative_to(root).as_posix())
                yield Entry(name, path.lstat().st_size, path.is_symlink(), partial(io.FileIO, path))


def _name(info: zipfile.ZipInfo) -> str:
    name = info.filename
    if not info.flag_bits & UTF8_NAME:
        # Many programs write UTF-8 without saying so, and zipfile then reads it as the DOS code page.
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return unicodedata.normalize("NFC", name).replace("\\", "/")
