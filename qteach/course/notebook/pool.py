"""An assignment's frozen problems, who gets which variant, and the share of it all that students receive.

A pool is JSON: ``format``, ``name``, ``title``, ``graded``, ``problems`` (compiled, with every variant) and
``notebooks`` (digests of the two notebooks as they were generated). Nothing is drawn or solved after it is written,
which is why an upgrade cannot change anyone's numbers.
"""

import base64
import bz2
import hashlib
import json
import unicodedata

from qteach.errors import UserError
from qteach.problems.parts import Data

FORMAT = 1


def plain_id(student_id: object) -> str:
    """An id without the differences that typing makes: case, surrounding spaces, and how an accent is encoded."""
    return unicodedata.normalize("NFC", str(student_id)).strip().lower()


def variant_of(assignment: str, problem: Data, student_id: object) -> int:
    """Which variant a student gets. The manual states this rule, and it must never change.

    >>> variant_of("hw1", {"id": "kiosk", "variants": range(200)}, " Alice ")
    113
    """
    text = "\n".join([assignment, problem["id"], plain_id(student_id)])
    return int(hashlib.sha256(text.encode(errors="replace")).hexdigest(), 16) % len(problem["variants"])


def for_students(pool: Data) -> Data:
    """What goes into the released notebook. Fields are chosen by name, so a new secret stays out by default."""
    graded = pool["graded"]
    of_problem = ["id", "title", "statement", "parts"] + ([] if graded else ["keys"])
    of_variant = ["given"] + ([] if graded else ["keys", "hint"])
    problems = [
        {field: problem[field] for field in of_problem}
        | {"variants": [{field: variant[field] for field in of_variant} for variant in problem["variants"]]}
        for problem in pool["problems"]
    ]
    return {"format": FORMAT, "name": pool["name"], "title": pool["title"], "graded": graded, "problems": problems}


def compress(data: Data) -> bytes:
    # Unlike zlib, whose forks differ, bzip2 gives the same bytes everywhere.
    return bz2.compress(json.dumps(data, separators=(",", ":")).encode())


def decompress(packed: bytes, what: str) -> Data:
    try:
        data: Data = json.loads(bz2.decompress(packed))
        version = int(data["format"])
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise UserError(f"{what} is damaged. Get a fresh copy.") from error
    if version > FORMAT:
        raise UserError(f"{what} was made by a later version of qteach. Upgrade qteach to open it.")
    return data


def to_text(data: Data) -> str:
    """Data as one line that can stand in a cell."""
    return base64.b64encode(compress(data)).decode()


def from_text(text: str) -> Data:
    try:
        packed = base64.b64decode(text)
    except ValueError:
        packed = b""
    return decompress(packed, "The notebook's set-up cell")
