"""An assignment's frozen problems, who gets which variant, and the share of it all that students receive.

Nothing is drawn or solved after a pool is written, which is why an upgrade cannot change anyone's numbers.
"""

import base64
import bz2
import hashlib
import json
import unicodedata
from typing import NotRequired, TypedDict

from qteach.errors import UserError
from qteach.problems.attachments import pictures_in
from qteach.problems.formats import Compiled, Value, Variant

FORMAT = 2


class Pool(TypedDict):
    """Stored as JSON, compressed. The data in a released notebook has the same form, with less in it."""

    format: int
    name: str
    title: str
    graded: bool
    problems: list[Compiled]
    install_from: NotRequired[str]  # what the set-up cell tells a student to give to pip
    notebooks: NotRequired[dict[str, str]]  # digests of the "source" and the "release" as they were generated


def plain_id(student_id: object) -> str:
    """An id without the differences that typing makes: case, surrounding spaces, and how an accent is encoded."""
    return unicodedata.normalize("NFC", str(student_id)).strip().lower()


def variant_of(assignment: str, problem: Compiled, student_id: object) -> int:
    """Which variant a student gets. The manual states this rule, and it must never change.

    >>> variant_of("hw1", {"id": "kiosk", "variants": range(200)}, " Alice ")
    113
    """
    text = "\n".join([assignment, problem["id"], plain_id(student_id)])
    return int(hashlib.sha256(text.encode(errors="replace")).hexdigest(), 16) % len(problem["variants"])


def for_students(pool: Pool) -> Pool:
    """What goes into the released notebook. Fields are chosen by name, so a new secret stays out by default."""
    problems = [_problem_for_students(problem, pool["graded"]) for problem in pool["problems"]]
    return Pool(format=pool["format"], name=pool["name"], title=pool["title"], graded=pool["graded"], problems=problems)


def _problem_for_students(problem: Compiled, graded: bool) -> Compiled:
    texts = [problem["statement"], *(spec["prompt"] for spec in problem["parts"])]
    open_pictures = pictures_in(texts if graded else [*texts, problem["variants"][0]["hint"]])

    def visible(pictures: dict[str, str]) -> dict[str, str]:
        return {name: picture for name, picture in pictures.items() if name in open_pictures}

    shown = Compiled(
        id=problem["id"], title=problem["title"], statement=problem["statement"], parts=problem["parts"], variants=[]
    )
    for one in problem["variants"]:
        variant = (
            Variant(given=one["given"]) if graded else Variant(given=one["given"], keys=one["keys"], hint=one["hint"])
        )
        shown["variants"].append(variant | {"figures": visible(one["figures"])} if "figures" in one else variant)
    if "pictures" in problem:
        shown["pictures"] = visible(problem["pictures"])
    if "datasets" in problem:
        shown["datasets"] = problem["datasets"]
    if "policy" in problem:
        shown["policy"] = problem["policy"]
    return shown if graded else shown | {"keys": problem["keys"]}


def numbers_in(packed: str) -> list[Value]:
    """The given numbers in a set-up cell's data. New keys, wording or policy leave those as they were."""
    try:
        return [variant["given"] for problem in from_text(packed)["problems"] for variant in problem["variants"]]
    except (UserError, LookupError, TypeError):
        return []


def compress(data: Pool) -> bytes:
    # Unlike zlib, whose forks differ, bzip2 gives the same bytes everywhere.
    return bz2.compress(json.dumps(data, separators=(",", ":")).encode())


def decompress(packed: bytes, what: str) -> Pool:
    try:
        data: Pool = json.loads(bz2.decompress(packed))
        version = int(data["format"])
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise UserError(f"{what} is damaged. Get a fresh copy.") from error
    if version > FORMAT:
        raise UserError(f"{what} was made by a later version of qteach. Upgrade qteach to open it.")
    return data


def to_text(data: Pool) -> str:
    """Data as one line that can stand in a cell."""
    return base64.b64encode(compress(data)).decode()


def from_text(text: str) -> Pool:
    try:
        packed = base64.b64decode(text)
    except ValueError:
        packed = b""
    return decompress(packed, "The notebook's set-up cell")
