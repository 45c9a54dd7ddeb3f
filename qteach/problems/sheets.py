"""One variant of a compiled problem as Markdown, for reading rather than for answering."""

from qteach.problems.compiling import key_of
from qteach.problems.formats import Case, Compiled, Spec
from qteach.problems.templates import fill, show


def question_text(compiled: Compiled, variant: int) -> str:
    """The statement and its parts, with this variant's numbers."""
    given = compiled["variants"][variant]["given"]
    blocks = [fill(compiled["statement"], given)]
    for label, spec in zip(labels(compiled), compiled["parts"], strict=True):
        blocks.append(f"{label}{fill(spec['prompt'], given)}" + (f" *({note})*" if (note := answer_note(spec)) else ""))
        items = [text for _, text in spec.get("options", [])] + examples(spec)
        if items:
            blocks.append("\n".join(f"- {item}" for item in items))
    return "\n\n".join(blocks)


def answers_text(compiled: Compiled, variant: int) -> str:
    """The hint, each answer with its slips, and the worked solution."""
    drawn = compiled["variants"][variant]
    lines = []
    for spec in compiled["parts"]:
        if spec["kind"] not in ("function", "written"):
            key = key_of(compiled, variant, spec["name"])
            lines.append(f"- `{spec['name']}` = {show(key['value'], 6)} {spec.get('unit', '')}".rstrip())
            lines += [f"  - if {show(slip['value'])}: {slip['message']}" for slip in key["slips"]]
    answers = "**Answers.**\n\n" + "\n".join(lines) + "\n\n" if lines else ""
    return f"**Hint.** {drawn['hint']}\n\n{answers}**Solution.** {solution_text(compiled, variant)}"


def solution_text(compiled: Compiled, variant: int) -> str:
    """The worked solution, followed by the model answer where the task was to write code."""
    text: str = compiled["variants"][variant]["solution"]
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
    if spec["kind"] in ("choice", "written"):
        return ""
    if spec["tolerance"] == 0:
        return "exactly"
    each = "each entry " if spec["kind"] == "array" else ""
    return f"{each}within {100 * spec['tolerance']:g}%"


def answer_note(spec: Spec) -> str:
    """The unit and the tolerance of a part."""
    return ", ".join(filter(None, [spec.get("unit"), tolerance_note(spec)]))


def call_text(spec: Spec, case: Case) -> str:
    """A call of a function part, as Python."""
    return f"{spec['name']}({', '.join(map(repr, case['arguments']))})"


def examples(spec: Spec) -> list[str]:
    """A function part's examples, one to a line."""
    return [f"`{call_text(spec, case)}` gives `{case['value']!r}`" for case in spec.get("examples", [])]
