"""The notebook that Formgrader shows. It renders a notebook's HTML, so a student's is defused and outputs hold none."""

import re
from urllib.parse import quote

from qteach.course.execution.executor import Outcome
from qteach.course.grading import pictures
from qteach.course.grading.hand_in import DOCUMENTS, HandIn
from qteach.course.grading.marking import Marked
from qteach.course.grading.master_copy import MasterCopy
from qteach.course.grading.report import Report
from qteach.course.notebook.cells import grade_id
from qteach.course.notebook.reading import Cell
from qteach.course.notebook.setting_up import SETUP_CALL
from qteach.problems.attachments import DOWNLOAD
from qteach.problems.formats import Data
from qteach.problems.sheets import filled

DEFUSED = "<\u200b"  # with a zero-width space after it, "<" opens no tag, and still reads well in a formula
FILES = "files"  # the id of the cell that shows what else was handed in


def marked_cells(master: MasterCopy, hand_in: HandIn, marked: Marked, report: Report) -> list[Data]:
    """The restored cells with their outputs and pictures, and then the student's other files."""
    restored, album = hand_in.restored, pictures.Album(hand_in.files | master.files)
    cells = []
    for place, cell in enumerate(restored.cells):
        original = restored.originals.get(place, Cell(cell["cell_type"], ""))
        cell = cell | {"source": SETUP_CALL.sub(r'homework = qt.Assignment("\1", ...)', cell["source"])}
        if place in restored.added:
            cell["metadata"] = {"qteach": {"added": True}}
        if cell["cell_type"] == "code":
            cells.append(cell | {"outputs": _outputs(cell, original, marked.outcomes.get(place, Outcome()), report)})
        elif grade_id(cell) and not cell["metadata"]["nbgrader"]["solution"]:
            cells += [cell, *_own_question(master, cell, report)]  # the instructor's own
        else:
            cells.append(cell | _as_text(cell["source"], original.pictures, album))
    if album.missing and None in report["scores"].values():
        report["notes"].append(f"A picture in the notebook was not handed in, or cannot be shown: {album.missing[0]}")
    if others := [name for name in hand_in.for_a_person(master) if hand_in.files[name] not in album.used]:
        text = "\n\n".join(["**Also handed in:**", *map(_file_line, others[:50])])
        cells.append({"id": FILES, "metadata": {}} | _as_text(text, {}, album))
    return cells


def remarks_cell(remarks: list[str]) -> Data:
    text = "".join(f"\n    {' '.join(remark.split())}" for remark in remarks)
    return {"cell_type": "markdown", "id": "remarks", "metadata": {}, "source": f"**Marker:**\n{text}"}


def _own_question(master: MasterCopy, cell: Data, report: Report) -> list[Data]:
    """Under a statement with blanks, the statement as this student had it."""
    for marked in (marked for marked in report["problems"] if grade_id(cell) == f"problem_{marked['id']}"):
        problem = next(problem for problem in master.pool["problems"] if problem["id"] == marked["id"])
        if problem["variants"][0]["given"]:
            text = DOWNLOAD.sub(r"`\1`", filled(problem, marked["variant"], problem["statement"]))
            # Formgrader leaves no gap between a table's columns.
            text = re.sub(r"(?m)^\|(?! :--).*", lambda row: row[0].replace("| ", "| &emsp;"), text)
            source = f"**With this student's numbers.** {text}"
            return [{"cell_type": "markdown", "id": f"{cell['id']}-own", "metadata": {}, "source": source}]
    return []


def _as_text(source: str, pasted: dict[str, str], album: pictures.Album) -> Data:
    text, attachments = album.embed(source, pasted)
    # Formgrader would follow a link of any kind, a script too.
    text = re.sub(r"\](?=\((?!attachment:|https?://|[\w%./~-]+\))|:)", "]\u200b", text)
    cell: Data = {"cell_type": "markdown", "source": re.sub(r"<(?=[A-Za-z/!?])", DEFUSED, text)}
    return cell | {"attachments": attachments}


def _file_line(name: str) -> str:
    label, address = f"`{name.replace('`', '')}`", quote(name)
    if name.lower().endswith(pictures.ENDINGS):
        return f"{label}\n\n![]({address})"
    return f"[{label}]({address})" if name.lower().endswith(DOCUMENTS) else f"{label}, which is in `submitted/`"


def _outputs(cell: Data, original: Cell, outcome: Outcome, report: Report) -> list[Data]:
    text = outcome.text + outcome.result
    for problem in report["problems"]:
        if grade_id(cell) == f"check_{problem['id']}":
            text = "\n".join(
                f"{part['name']} = {part['answer'] or '?'}: {part['score']:g}/{part['max_score']:g}. {part['message']}"
                for part in problem["parts"]
            )
    shown = [{"image/jpeg" if image.startswith("/9j/") else "image/png": image} for image in outcome.images]
    if not shown:
        saved = (pictures.viewable(pictures.decoded(image)) for image in original.pictures.values())
        shown = [bundle for bundle in saved if "image/jpeg" in bundle]
        text += "\n[The picture below was saved in the notebook. The marker's run did not draw it.]" if shown else ""
    outputs: list[Data] = [{"output_type": "stream", "name": "stdout", "text": text}] if text else []
    outputs += [{"output_type": "display_data", "data": bundle, "metadata": {}} for bundle in shown]
    if why := f"This cell {outcome.stopped}." if outcome.stopped else outcome.error:
        ename = "Stopped" if outcome.stopped else why.partition(":")[0]
        traceback = why if outcome.stopped else outcome.traceback or why
        outputs.append({"output_type": "error", "ename": ename, "evalue": why, "traceback": [traceback]})
    return outputs
