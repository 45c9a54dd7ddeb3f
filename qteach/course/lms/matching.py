"""Which student a sender is. In any doubt the answer is nobody: work that waits is better than work misplaced."""

import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import IntEnum

from qteach.course.lms.roster import Student
from qteach.course.lms.senders import Sender
from qteach.course.lms.worksheet import Participant
from qteach.course.notebook.pool import plain_id


class Evidence(IntEnum):
    """What a match rests on, from the weakest to the strongest."""

    NONE = 0
    NAME = 1
    NUMBER = 2
    TOLD = 3


@dataclass(frozen=True)
class Match:
    """A student's id, or else the reason why there is none."""

    student: str = ""
    evidence: Evidence = Evidence.NONE
    doubt: str = ""


def letters(name: str) -> str:
    """A name without its case, accents, spaces and punctuation, since an LMS drops some of those from file names.

    >>> letters("O'Brien-Núñez, Zoë")
    'obriennunezzoe'
    """
    pieces = unicodedata.normalize("NFKD", name.casefold())
    return "".join(c for c in pieces if unicodedata.category(c)[0] in "LMN" and not unicodedata.combining(c))


def spellings(name: str) -> set[str]:
    """The letters of a name, with the family name first or last, however many words that has."""
    words = name.split()
    return {letters("".join(words[i:] + words[:i])) for i in range(len(words))} - {""}


def row_of(sender: Sender, worksheet: Mapping[str, Participant]) -> Participant | None:
    """A sender's row. Its name must agree too, since the worksheet might be another assignment's."""
    row = worksheet.get(sender.key) if sender.kind == "moodle" else None
    # Some sites put a group or a user name before the name.
    fits = row and (row.name == sender.name or any(one in letters(sender.name) for one in spellings(row.name)))
    return row if fits else None


class Matcher:
    """``told`` maps a sender, as text, to an id. ``typed`` gives the id that a sender's notebook claims."""

    def __init__(
        self,
        students: list[Student],
        told: Mapping[str, str],
        worksheet: Mapping[str, Participant],
        typed: Mapping[Sender, str],
    ) -> None:
        self._students, self._told, self._worksheet, self._typed = students, told, worksheet, typed
        self._spellings = {student.id: spellings(student.name) for student in students}

    def match_all(self, senders: Collection[Sender], earlier: Mapping[str, str]) -> dict[Sender, Match]:
        """No two senders get one student. ``earlier`` says which sender each student's work came from last time."""
        matches = {sender: self.match(sender) for sender in senders}
        settled = dict(matches)
        for sender, match in matches.items():
            rivals = [
                other
                for other, rival in matches.items()
                if other != sender and rival.student == match.student and rival.evidence >= match.evidence
            ]
            before = earlier.get(match.student, "")
            if match.student and rivals:
                settled[sender] = Match(doubt=f"it seems to be {match.student}'s, but so does {rivals[0]}")
            elif match.evidence == Evidence.NAME and before.startswith(sender.kind) and before != str(sender):
                settled[sender] = Match(doubt=f"the name is {match.student}'s, but their work came from {before}")
        return settled

    def match(self, sender: Sender) -> Match:
        if str(sender) in self._told:
            return Match(self._told[str(sender)], Evidence.TOLD)
        if sender.kind == "unknown":
            return Match(doubt="its name is not from Canvas or Moodle, nor the id of one student")
        if sender.kind == "id":
            return _one([student for student in self._students if plain_id(student.id) == sender.key], "that id")
        if sender.kind == "moodle":
            return self._by_worksheet(sender) if self._worksheet else self._by_name(sender)
        if numbered := [student for student in self._students if student.lms_user_id == sender.key]:
            return _one(numbered, f"the Canvas number {sender.key}")
        return self._by_name(sender)

    def _by_worksheet(self, sender: Sender) -> Match:
        if (row := row_of(sender, self._worksheet)) is None:
            return Match(
                doubt=f"the worksheet, perhaps another assignment's, has no {sender.name} as participant {sender.key}"
            )
        if not row.ids:
            return self._by_name(sender)
        found = [student for student in self._students if {plain_id(student.id), plain_id(student.email)} & row.ids]
        return _one(found, " or ".join(sorted(row.ids)))

    def _by_name(self, sender: Sender) -> Match:
        wanted, typed = letters(sender.name), self._typed.get(sender, "")
        alike = [student for student in self._students if wanted in self._spellings[student.id]]
        if len(alike) > 1:
            # Zoë and Zoe are told apart only where the exact spelling and the notebook's own id agree.
            exact = [student for student in alike if student.name.casefold() == sender.name.casefold()]
            if len(exact) != 1 or plain_id(exact[0].id) != typed:
                return Match(doubt=f"the name could be {' or '.join(student.id for student in alike)}")
            alike = exact
        if not alike:
            number = f"the Canvas number {sender.key} or " if sender.kind == "canvas" else ""
            return Match(doubt=f"nobody on the roster has {number}the name '{sender.name}'")
        if sender.kind == "canvas" and alike[0].lms_user_id:
            return Match(doubt=f"the name is {alike[0].id}'s, but their Canvas number is {alike[0].lms_user_id}")
        # A namesake who is not on the roster shows only in the id that they typed. A classmate's id is another
        # matter, which the marker flags.
        if typed not in {"", plain_id(alike[0].email), *(plain_id(one.id) for one in self._students)}:
            return Match(doubt=f"the name is {alike[0].id}'s, but the id is not")
        return Match(alike[0].id, Evidence.NAME)


def _one(found: list[Student], sign: str) -> Match:
    if len(found) == 1:
        return Match(found[0].id, Evidence.NUMBER)
    who = " and ".join(student.id for student in found)
    return Match(doubt=f"{who} each have {sign}" if found else f"nobody on the roster has {sign}")
