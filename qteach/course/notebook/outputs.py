"""What a notebook's cells show a student, as Markdown: their own question, a check's verdicts, and the summary."""

import re
from collections.abc import Mapping

from qteach.course.notebook.answers import Answer, automatic
from qteach.problems.attachments import DOWNLOAD, in_words
from qteach.problems.formats import Compiled
from qteach.problems.sheets import filled, given_text, labels, marks_in_words, task_text
from qteach.problems.values import shape
from qteach.problems.verdict import Verdict

Verdicts = Mapping[str, Verdict]
# Each has a shape as well as a colour, and its white sign reads on a light theme and on a dark one.
GREEN, BLUE, AMBER, GREY, RED = "#1a7f45", "#1f66b3", "#9a6700", "#6b7480", "#c4352b"
SIGNS = {"right": ("✓", GREEN), "recorded": ("●", BLUE), "missing": ("○", GREY)}


def own_question(problem: Compiled, variant: int, student_id: str) -> str:
    if student_id:
        heading = f"**Your question** (id `{student_id.replace('`', '')}`)"
    else:
        heading = (
            f"{badge('!', RED)} **These are not your numbers.** Type your `student_id` at the top, and run that cell."
        )
    tasks = [label + task_text(spec) for label, spec in zip(labels(problem), problem["parts"], strict=True)]
    text = filled(problem, variant, "\n\n".join([problem["statement"], *tasks]))
    blocks = [heading, DOWNLOAD.sub(r"[\1](\1)", text)]  # the file is beside the notebook
    if numbers := given_text(problem, variant):
        blocks.append(f"In the code: {numbers}.")
    return "\n\n".join(blocks)


def verdict_lines(problem: Compiled, answers: Mapping[str, Answer], verdicts: Verdicts) -> list[str]:
    """Each with the number that it is about: that shows up a variable left over from an earlier try."""
    lines = []
    for label, spec in zip(labels(problem), problem["parts"], strict=True):
        if (name := spec["name"]) in verdicts:
            answer, message = answers[name], verdicts[name].message
            if not message.startswith(f"`{name}`"):
                value = f" = {answer['value']:.6g}" if shape(answer.get("value")) == [] else ""
                message = f"`{name}{value}`: {message}"
            error = f" `{' '.join(answer['error'].replace('`', '').split())}`" if answer.get("error") else ""
            lines.append(f"{_sign(verdicts[name])} {label}{message}{error}")
    return lines


def tally(problems: list[Compiled], results: Mapping[str, Verdicts]) -> str:
    """The marks that these problems have earned or, without the keys, how many of their answers are recorded."""
    pairs = [(spec, results.get(one["id"], {}).get(spec["name"])) for one in problems for spec in automatic(one)]
    if "keys" not in problems[0]:
        return f"{sum(bool(v and v.outcome == 'recorded') for _, v in pairs)} of {len(pairs)} recorded"
    earned = sum(round(verdict.share * spec["points"], 2) for spec, verdict in pairs if verdict)
    return f"{earned:g} of {marks_in_words(sum(spec['points'] for spec, _ in pairs))}"


def summary_text(problems: list[Compiled], results: Mapping[str, Verdicts]) -> str:
    rows = ["| Problem | Parts | So far |", "|:--|:--|:--|"]
    left: dict[str, list[str]] = {"Unanswered, or not checked": [], "To look at again": []}
    left["Written answers, which a person marks and this cell cannot see"] = []
    blank, again, written = left.values()
    for number, problem in enumerate(problems, 1):
        signs = []
        for label, spec in zip(labels(problem), problem["parts"], strict=True):
            verdict = results.get(problem["id"], {}).get(spec["name"], Verdict("missing", ""))
            signs.append(badge("✎", GREY) if spec["kind"] == "written" else _sign(verdict))
            if verdict.outcome not in ("right", "recorded"):
                kind = written if spec["kind"] == "written" else blank if verdict.outcome == "missing" else again
                kind.append(f"{number}{label.strip('* ')}")
        title, so_far = problem["title"].replace("|", r"\|"), tally([problem], results) if automatic(problem) else ""
        rows.append(f"| {number}. {title} | {' '.join(signs)} | {so_far} |")
    notes = [f"{heading}: {', '.join(parts)}." for heading, parts in left.items() if parts]
    return "\n\n".join([f"**In all: {tally(problems, results)}.**", "\n".join(rows), *notes])


def badge(sign: str, color: str) -> str:
    return f'<span style="background-color:{color};color:#fff;padding:1px 6px;border-radius:4px">**{sign}**</span>'


def plain(text: str) -> str:
    return re.sub(r"</?span[^>]*>|\*\*", "", in_words(text))


def show(text: str, hint: str = "") -> None:
    from IPython.display import display

    more = f"\n\n<details><summary>Hint</summary>\n\n{hint}\n\n</details>" if hint else ""
    display({"text/markdown": text + more, "text/plain": plain(text)}, raw=True)


def _sign(verdict: Verdict) -> str:
    return badge(*SIGNS.get(verdict.outcome, ("◐", AMBER) if verdict.share else ("✗", RED)))
