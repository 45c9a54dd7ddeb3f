"""The few forms of MyST that the chapters use, for code that reads a page without Sphinx."""

import re

PROBLEMS = "Problems"  # the section whose self-checks are numbered
FRONT_MATTER = re.compile(r"\A---\n.*?\n---\n", re.S)
TITLE = re.compile(r"^# (.*)$", re.M)
HEADING = re.compile(r"^(###?) (.*)$", re.M)
LABEL = re.compile(r"^\(([\w-]+)\)=\n", re.M)
NAME = re.compile(r"^:name: ([\w-]+)$", re.M)  # a box's label
EVAL = re.compile(r"\{eval\}`([^`]+)`")
# A role's name, its text if it has one of its own, and its target.
ROLE = re.compile(r"\{(ref|eq|doc|download)\}`(?:([^`<]*?)\s*<)?([^`<>]+)>?`")
EQUATION_END = re.compile(r"^( *)\$\$ \(([\w-]+)\)$", re.M)
CODE_CELL = re.compile(r"^```\{code-cell\}.*\n(?::tags: \[(.*)\]\n)?((?s:.*?))^```$", re.M)
# A directive's fence, name, title and body. Its options are passed over.
DIRECTIVE = re.compile(r"^(`{3,}|:{3,})\{([\w-]+)\} *(.*)\n(?::[\w-]+:.*\n)*((?s:.*?))^\1$", re.M)


def last_section(text: str) -> str:
    """The heading of the last section that starts in the text, if any does."""
    return next((heading for marks, heading in reversed(HEADING.findall(text)) if marks == "##"), "")


def escaped(text: str) -> str:
    """Text that Markdown will show as it is."""
    return re.sub(r"[\\`*_{}\[\]<>#$&|~]", r"\\\g<0>", text)
