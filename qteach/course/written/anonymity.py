"""Taking a student's name out of their own text. What is in a picture or a document cannot be taken out."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from qteach.problems.formats import Data

HIDDEN = "‹hidden›"
ALWAYS = [
    r"(?<=student_id)\s*=.*",  # it may be mistyped, or a friend's
    r"(?<=A picture is missing here: `)[^`\n]*",
    r"(?<![\w.+-])[\w.+-]+@[\w-]+\.[\w.-]*\w",
    r"(?:(?<=/home/)|(?<=/Users/)|(?<=\\Users\\))[^/\\\n]+",
]
# Unlike \b, these find a name in ada_plot.png, and do not find the id 125 in the number 0.125.
START, END = r"(?<![^\W_])(?<!\d\.)", r"(?![^\W_])(?!\.\d)"


def hider(person: Data, files: Iterable[str], subject: str) -> Callable[[str], str]:
    """``person`` is from the roster. A word of the ``subject`` is left alone: Little's law is not Ms Little's."""
    person = {field: unicodedata.normalize("NFC", value or "") for field, value in person.items()}
    ordinary = set(re.findall(r"\w+", subject.casefold()))
    first, last = (re.findall(r"[^\W\d_]+", person[field]) for field in ("first_name", "last_name"))
    ids = [person["id"], person["email"].partition("@")[0], person["lms_user_id"]]
    whole = [name.rpartition("/")[2] for name in files] + [id for id in ids if len(id) > 2]
    patterns = [re.escape(text) for text in sorted(whole, key=len, reverse=True) if text.casefold() not in ordinary]
    if first and last:
        patterns += [r"[\W_]{0,3}".join(words) for words in (first + last, last + first)]
    for word in first + last:
        if len(word) > 1 and word.casefold() not in ordinary:
            # Will and Max are names, but will and max are not, except in the name of a file.
            patterns += [f"(?-i:{word.capitalize()}|{word.upper()})", rf"{word}(?=[\w-]*\.[a-z]{{3}})"]
            patterns += [f"(?-i:{word})"] if not word.islower() else []
    found = re.compile("|".join([*ALWAYS, *(START + pattern + END for pattern in patterns)]), re.I)
    return lambda text: found.sub(HIDDEN, unicodedata.normalize("NFC", text))
