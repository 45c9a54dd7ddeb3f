"""A student's pictures, however they were put in, as attachments that Formgrader and the feedback can show."""

import base64
import io
import re
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import unquote

from PIL import Image, ImageOps

from qteach.course.notebook.cells import PICTURE
from qteach.course.notebook.reading import LARGEST_MB
from qteach.problems.formats import Data

ENDINGS = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".bmp", ".tif", ".tiff", ".svg")
FORMATS = ["PNG", "JPEG", "GIF", "WEBP", "BMP", "TIFF"]  # for some others Pillow would start a program
LONGEST_SIDE = 1600  # pixels: handwriting stays legible, and a phone's photo shrinks tenfold
LARGEST_SVG = 2_000_000  # bytes


class Album:
    """``files`` are those beside the notebook. ``used`` collects the ones shown, and ``missing`` what could not be."""

    def __init__(self, files: Mapping[str, Path]) -> None:
        self._files = files
        self.used: set[Path] = set()
        self.missing: list[str] = []

    def embed(self, text: str, pasted: Mapping[str, str]) -> tuple[str, Data]:
        """Markdown whose every picture is an attachment, and those attachments. ``pasted`` is in base64."""
        attachments: Data = {}
        unused = dict(pasted)

        def attach(name: str, content: bytes) -> str:
            if not (bundle := viewable(content)):
                self.missing.append(name)
                return f"*(A picture is missing here: `{name.replace('`', '')}`.)*"
            attachments[key := f"picture-{len(attachments) + 1}"] = bundle
            return f"![Your picture](attachment:{key})"

        def replace(found: re.Match[str]) -> str:
            address = unquote(found[found.lastindex or 0].strip())
            if address.startswith("data:"):
                return attach("pasted", decoded(address.partition(",")[2]))
            if (name := address.removeprefix("attachment:")) in pasted:
                unused.pop(name, None)
                return attach(name, decoded(pasted[name]))
            return attach(name[:100], self._read(name))

        # A picture in any other form would make Formgrader fail, or fetch it from the web.
        text = re.sub(r"!\[(?!Your picture\]\(attachment:picture-\d+\))", "! [", PICTURE.sub(replace, text))
        return "\n\n".join([text, *(attach(name, decoded(data)) for name, data in unused.items())]), attachments

    def _read(self, name: str) -> bytes:
        """An LMS drops folders, and Windows and macOS ignore case, so the file's own name is enough."""
        wanted = re.split(r"[\\/]", name)[-1].casefold()
        path = self._files.get(name) or next((p for p in self._files.values() if p.name.casefold() == wanted), None)
        if path is None or path.stat().st_size > LARGEST_MB * 2**20:
            return b""
        self.used.add(path)
        return path.read_bytes()


def decoded(text: str) -> bytes:
    try:
        return base64.b64decode(text)
    except ValueError:
        return b""


def viewable(content: bytes) -> dict[str, str]:
    """A picture in base64, under its type: upright, and small enough for a page. Empty if it is not a picture."""
    if b"<svg" in content[:1000] and len(content) <= LARGEST_SVG:
        return {"image/svg+xml": base64.b64encode(content).decode()}  # in an <img>, where its scripts do not run
    file = io.BytesIO()
    try:
        with Image.open(io.BytesIO(content), formats=FORMATS) as image:
            image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
            upright = ImageOps.exif_transpose(image).convert("RGBA")
        on_paper = Image.alpha_composite(Image.new("RGBA", upright.size, "white"), upright)
        on_paper.convert("RGB").save(file, "JPEG", quality=90)
    except Exception:  # each format has errors of its own
        return {}
    return {"image/jpeg": base64.b64encode(file.getvalue()).decode()}
