"""A problem's pictures and data sets. In a variant's Markdown they are data addresses, so a page stays one file."""

import base64
import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote

from qteach.errors import UserError
from qteach.problems.formats import Compiled

PICTURE = re.compile(r"!\[((?:<<.*?>>|[^\]])*+)\]\(<?([^()<>]+?)>?\)")  # a placeholder may hold brackets
ADDRESS = re.compile(r"data:(image/(?:png|jpeg|gif|svg\+xml)|text/csv);base64,([A-Za-z0-9+/=]+)")
DOWNLOAD = re.compile(r"\[([^\]]*)\]\(data:text/csv[^)]*\)")
TYPES = {".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".gif": "image/gif", ".svg": "image/svg+xml"}
SIGNATURES = {"image/png": b"\x89PNG", "image/jpeg": b"\xff\xd8", "image/gif": b"GIF8"}
LARGEST_KB = 1000


def address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def pictures_in(texts: Iterable[str]) -> dict[str, str]:
    """The name of each picture that the texts show, with its alt text."""
    return {found[2]: found[1] for text in texts for found in PICTURE.finditer(text)}


def read_picture(name: str, folder: Path) -> str:
    """The address of a picture in a file beside the problem's."""
    path = folder / unquote(name)
    if path.suffix.lower() not in TYPES or not path.is_file():
        raise UserError(f"'{name[:80]}' is not in `figures`, nor a PNG, JPEG, GIF or SVG file in {folder}.")
    if path.stat().st_size > 1000 * LARGEST_KB:
        raise UserError(f"{path.name} is larger than {LARGEST_KB} KB. Scale it down: a page is 800 pixels wide.")
    content = path.read_bytes()
    kind = next((kind for kind, start in SIGNATURES.items() if content.startswith(start)), None)
    if kind is None and b"<svg" not in content.replace(b"\0", b""):
        raise UserError(f"{path.name} is not a PNG, JPEG, GIF or SVG picture. Export it again as one.")
    return address(kind or TYPES[".svg"], content)


def embedded(problem: Compiled, variant: int, text: str) -> str:
    """The text, with each of the problem's pictures in it."""
    drawn = problem["variants"][variant].get("figures", {})
    known = problem.get("pictures", {}) | {name: address(TYPES[".svg"], svg.encode()) for name, svg in drawn.items()}
    return PICTURE.sub(lambda found: f"![{found[1]}]({known[found[2]]})" if found[2] in known else found[0], text)


def in_words(text: str) -> str:
    """The text for a place that can hold neither a picture nor a file."""
    return PICTURE.sub(r"*(Picture: \1)*", DOWNLOAD.sub(r"`\1`", text))


def file_name(problem: Compiled, name: str) -> str:
    return f"{problem['id']}-{name}.csv"


def data_files(problem: Compiled, variant: int) -> dict[str, str]:
    """The variant's data sets as CSV, by file name."""
    files = {}
    for name, columns in problem.get("datasets", {}).items():
        rows = [row if isinstance(row, list) else [row] for row in problem["variants"][variant]["given"][name]]
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows([columns, *rows])
        files[file_name(problem, name)] = text.getvalue()
    return files
