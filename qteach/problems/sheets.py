"""One variant of a compiled problem as Markdown, for reading rather than for answering."""

import re

from qteach.problems.attachments import address, data_files, embedded, file_name
from qteach.problems.compiling import key_of
from qteach.problems.formats import Case, Compiled, Key, Slip, Spec
from qteach.problems.given import listed
from qteach.problems.templates import PLACEHOLDER, fill, show


def filled(compiled: Compiled, variant: int, template: str) -> str:
    """A statement or a prompt, with this variant's numbers, pictures and data."""
    links = {
        name: f"[{name}]({address('text/csv', text.encode())})" for name, text in data_files(compiled, variant).items()
    }
    template = PLACEHOLDER.sub(lambda found: links.get(file_name(compiled, found[1].strip()), found[0]), template)
    return embedded(compiled, variant, fill(template, compiled["variants"][variant]["given"]))


def given_text(compiled: Compiled, variant: int) -> str:
    """The given numbers, as the variables that hold them."""
    return ", ".join(f"`{one}`" for one in listed(compiled["variants"][variant]["given"], compiled.get("datasets", ())))


def hint_text(compiled: Compiled, variant: int) -> str:
    return embedded(compiled, variant, compiled["variants"][variant].get("hint", ""))


def question_text(compiled: Compiled, variant: int) -> str:
    """The statement and its parts, with this variant's numbers."""
    blocks = [filled(compiled, variant, compiled["statement"])]
    for label, spec in zip(labels(compiled), compiled["parts"], strict=True):
        blocks.append(label + filled(compiled, variant, with_note(spec["prompt"], answer_note(spec))))
        items = [text for _, text in spec.get("options", [])] + examples(spec)
        if items:
            blocks.append("\n".join(f"- {item}" for item in items))
    return "\n\n".join(blocks)


def answers_text(compiled: Compiled, variant: int) -> str:
    """The hint, each answer with its slips, and the worked solution."""
    lines = []
    for spec in compiled["parts"]:
        if spec["kind"] not in ("function", "written"):
            key = key_of(compiled, variant, spec["name"])
            lines.append(f"- `{spec['name']}` = {answer_text(key, 6)} {spec.get('unit', '')}".rstrip())
            lines += [f"  - {slip_text(key, slip)}" for slip in key["slips"]]
    answers = "**Answers.**\n\n" + "\n".join(lines) + "\n\n" if lines else ""
    return f"**Hint.** {hint_text(compiled, variant)}\n\n{answers}**Solution.** {solution_text(compiled, variant)}"


def answer_text(key: Key, digits: int) -> str:
    text = f"`{key['formula']}`" if "formula" in key else show(key["value"], digits)
    return f"for example, {text}" if "conditions" in key else text


def slip_text(key: Key, slip: Slip) -> str:
    return slip["message"] if "formula" in key else f"if {show(slip['value'])}: {slip['message']}"


def solution_text(compiled: Compiled, variant: int) -> str:
    """The worked solution, followed by the model answer where the task was to write code."""
    text = embedded(compiled, variant, compiled["variants"][variant]["solution"])
    is_code = any(spec["kind"] in ("function", "simulated") for spec in compiled["parts"])
    return f"{text}\n\n```python\n{compiled['code']}\n```" if is_code else text


def labels(compiled: Compiled) -> list[str]:
    """(a), (b), ... to put before the prompts. A lone part needs none."""
    count = len(compiled["parts"])
    return [f"**({chr(ord('a') + i)})** " if count > 1 else "" for i in range(count)]


def tolerance_note(spec: Spec) -> str:
    """How close is close enough, to stand beside the question."""
    if spec["kind"] == "simulated":
        return "within the sampling error of the run"
    if spec["kind"] in ("choice", "written") or spec.get("many"):
        return ""
    if spec["kind"] == "formula":
        return f"a formula in {', '.join(spec['variables'])}"
    if spec["tolerance"] == 0:
        return "exactly"
    each = "each entry " if spec["kind"] == "array" else ""
    return f"{each}within {100 * spec['tolerance']:g}%"


def answer_note(spec: Spec) -> str:
    """The unit and the tolerance of a part."""
    return ", ".join(filter(None, [spec.get("unit"), tolerance_note(spec)]))


def task_text(spec: Spec) -> str:
    """A part's prompt in a notebook, with how to answer it and its marks. It is still a template."""
    unit = spec.get("unit", "")
    notes = [unit if re.match(r"$|(per|an?) (?!cent)", unit) else f"in {unit}", tolerance_note(spec)]
    if spec["kind"] == "function":
        notes = ["without qteach's solvers", f"{tolerance_note(spec)} on each of several unseen inputs"]
    how = "In words" if spec["kind"] == "written" else ", ".join(filter(None, [f"Answer as `{spec['name']}`", *notes]))
    items = [*examples(spec), *(f'`"{word}"`: {text}' for word, text in spec.get("options", []))]
    text = with_note(spec["prompt"], f"{how}; {marks_in_words(spec['points'])}.")
    return "\n".join([text, "", *(f"- {item}" for item in items)]).strip()


def with_note(prompt: str, note: str) -> str:
    """A note runs on from a one-paragraph prompt. It must not become part of a table or a list."""
    gap = "\n\n" if "\n\n" in prompt or "<<table(" in prompt else " "
    return f"{prompt}{gap}*({note})*" if note else prompt


def marks_in_words(points: float) -> str:
    return f"{points:g} mark{'' if points == 1 else 's'}"


def call_text(spec: Spec, case: Case) -> str:
    """A call of a function part, as Python."""
    return f"{spec['name']}({', '.join(map(repr, case['arguments']))})"


def examples(spec: Spec) -> list[str]:
    """A function part's examples, one to a line."""
    return [f"`{call_text(spec, case)}` gives `{case['value']!r}`" for case in spec.get("examples", [])]
