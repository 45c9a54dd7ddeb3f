"""Putting a submission back into the shape of the released notebook, without losing anything the student wrote.

The result has every nbgrader cell once, in the released order. Locked cells are the instructor's again, answer cells
hold the student's text, and each cell that the student added follows the one that it followed before.
"""

import copy
import re
from collections import defaultdict
from dataclasses import dataclass, field

from qteach.course.notebook.cells import SETUP, grade_id, problem_of
from qteach.course.notebook.reading import Cell
from qteach.course.notebook.setting_up import SETUP_CALL
from qteach.problems.formats import Data

TOP = ""  # the place of the cells above the first nbgrader cell
ID_CELL = re.compile(r"student_id *=.*")


@dataclass
class Restored:
    """``cells`` is the restored notebook, and ``handed_in`` the student's own, with the ids of the cells recognised.

    ``originals`` has the student's cell for each place in ``cells`` that holds one, and ``added`` the places of those
    that are in no released cell. ``untouched`` names the answer cells left as released. ``doubts`` says, by cell, what
    could not be made out.
    """

    cells: list[Data] = field(default_factory=list)
    handed_in: list[Data] = field(default_factory=list)
    originals: dict[int, Cell] = field(default_factory=dict)
    added: list[int] = field(default_factory=list)
    untouched: set[str] = field(default_factory=set)
    doubts: dict[str, str] = field(default_factory=dict)
    recognised: bool = False
    reordered: bool = False
    answered: int = 0


def restore(template: list[Data], submitted: list[Cell]) -> Restored:
    """``template`` holds the released notebook's cells, with any hidden tests put back."""
    slots = {grade_id(cell): cell for cell in template if grade_id(cell)}
    claims = defaultdict(list)
    for index, cell in enumerate(submitted):
        if name := _identify(cell, slots):
            claims[name].append(index)
    chosen = {name: _best(slots[name], submitted, indices) for name, indices in claims.items()}
    own = _own_cells(submitted, slots, claims, chosen)
    released = {_squeezed(cell["source"]) for cell in template}

    order = [chosen[name] for name in slots if name in chosen]
    # Every assignment has a title and a set-up cell, so those do not show that this is the right one.
    result = Restored(
        recognised=any(not name.startswith("qteach_") for name in claims), reordered=order != sorted(order)
    )
    names = {index: name for name, index in chosen.items()}
    for index, cell in enumerate(submitted):
        result.handed_in.append(_plain(cell) | {"metadata": {"nbgrader": {"grade_id": names.get(index, "")}}})

    def is_new(cell: Cell) -> bool:
        return _squeezed(cell.source) not in released and not ID_CELL.fullmatch(cell.source.strip())

    def keep(cells: list[Cell]) -> None:
        for cell in cells:
            result.added += [len(result.cells)] if is_new(cell) else []
            result.originals[len(result.cells)] = cell
            result.cells.append(_plain(cell))

    above = own[TOP]
    for name, slot in slots.items():
        restored = copy.deepcopy(slot)
        found = submitted[chosen[name]] if name in chosen else None
        if not _is_answer(slot):
            # Not every editor honours a lock, and an import or an answer typed into such a cell is real work.
            keep(above + ([found] if found and not _same(found, slot) else []))
        else:
            alike = [cell for cell in above if cell.kind == slot["cell_type"] and is_new(cell)]
            if found is None and len(alike) == 1 and above[-1] is alike[0]:
                found = above.pop()  # nothing identifies it, but it stands alone where the answer belongs
            elif found and (found.kind, slot["cell_type"]) == ("code", "markdown") and not _same(found, slot):
                own[name].insert(0, found)  # a written answer that has been turned into code must run, for its plot
                found = Cell("markdown", slot["source"])
            keep(above)
            if found is None or _same(found, slot):
                result.untouched.add(name)
            else:
                restored["source"] = found.source
                result.answered += 1
            versions = {_squeezed(submitted[index].source) for index in claims.get(name, [])}
            if found is None:
                result.doubts[name] = "its answer cell is missing"
            elif len(versions - {_squeezed(slot["source"])}) > 1:
                result.doubts[name] = "its answer cell appears in different versions"
            elif name in result.untouched and not name.startswith("written_") and any(map(is_new, alike + own[name])):
                result.doubts[name] = "its answer cell is untouched, but a cell was added beside it"
        if found and (_is_answer(slot) or _same(found, slot)):
            result.originals[len(result.cells)] = found
        result.cells.append(restored)
        above = own[name]
    keep(above)
    for number, restored in enumerate(result.cells):
        restored["id"] = f"cell-{number}"
    return result


def sections(cells: list[Data]) -> list[str]:
    """For each cell, the id of the problem that it stands in, or "". A cell with no id goes with the one above it."""
    owners = [""]
    for cell in cells:
        owners.append(problem_of(grade_id(cell)) if grade_id(cell) else owners[-1])
    return owners[1:]


def _identify(cell: Cell, slots: dict[str, Data]) -> str:
    """Which released cell this is. Its text comes first, since a copied cell keeps the metadata of its original."""
    if SETUP_CALL.search(cell.source):
        return SETUP
    if cell.kind == "code":
        named = re.findall(r"""(?:homework\.given\(\s*|# Your answer to )["']([a-z0-9-]+)["']""", cell.source)
        if len(set(named)) == 1 and f"answer_{named[0]}" in slots:
            return f"answer_{named[0]}"
    if cell.name in slots:
        return cell.name
    for name, slot in slots.items():
        if cell.id == slot.get("id"):
            return name
    heading = cell.source.strip().partition("\n")[0]
    matches = [
        name
        for name, slot in slots.items()
        if _same(cell, slot) or (name.startswith("written_") and heading.startswith(slot["source"].partition("\n")[0]))
    ]
    return matches[0] if len(matches) == 1 else ""


def _best(slot: Data, submitted: list[Cell], indices: list[int]) -> int:
    """Among the copies of a cell: one that was worked on, then the original, then the first."""

    def merit(index: int) -> tuple[bool, bool]:
        cell = submitted[index]
        return _same(cell, slot) != _is_answer(slot), cell.id == slot.get("id")

    return max(indices, key=merit)


def _own_cells(
    submitted: list[Cell], slots: dict[str, Data], claims: dict[str, list[int]], chosen: dict[str, int]
) -> dict[str, list[Cell]]:
    """The cells that the student added, by the nbgrader cell above them. Unchanged copies of a cell are dropped."""
    claimed = {index: name for name, indices in claims.items() for index in indices}
    own: dict[str, list[Cell]] = defaultdict(list)
    place = TOP
    for index, cell in enumerate(submitted):
        name = claimed.get(index)
        if name and chosen[name] == index:
            place = name
        elif (cell.source.strip() or cell.pictures) and not (name and _same(cell, slots[name])):
            own[place].append(cell)
    return own


def _plain(cell: Cell) -> Data:
    outputs: Data = {"execution_count": None, "outputs": []} if cell.kind == "code" else {}
    return {"cell_type": cell.kind, "metadata": {}, "source": cell.source} | outputs


def _is_answer(slot: Data) -> bool:
    return bool(slot["metadata"]["nbgrader"].get("solution"))


def _same(cell: Cell, slot: Data) -> bool:
    """Whether a cell is as it was released. A test may be with its hidden part or without."""
    versions = [slot["source"], slot["metadata"].get("qteach", {}).get("released", slot["source"])]
    return _squeezed(cell.source) in map(_squeezed, versions)


def _squeezed(source: str) -> str:
    return "".join(source.split())
