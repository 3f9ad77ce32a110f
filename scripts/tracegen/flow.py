"""Reads the text of a flow into steps."""

import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from .errors import FlowError

FLOWS = Path(__file__).resolve().parents[2] / "samples" / "flows"
SENDERS = ("ue", "network", "to-core", "from-core")
MARKS = ("unprotected", "clear", "udp", "tcp", "twice", "repeated", "stale", "omit", "unsent", "uncopied")
MESSAGE_DIRECTIVES = ("@copy ", "@hex ")
GUARD = re.compile(r"\?(!?\w+) (.*)")


@dataclass
class Directive:
    place: str
    guard: str
    name: str
    argument: str


@dataclass
class Template:
    place: str
    guard: str
    label: str
    sender: str
    marks: frozenset[str]
    lines: list[tuple[str, str]] = field(default_factory=list)  # guard and text


@dataclass
class Flow:
    folder: Path
    steps: list[Directive | Template]


def check_marks(marks: list[str], place: str) -> frozenset[str]:
    for mark in marks:
        if mark not in MARKS:
            raise FlowError(f"{place}: unknown mark {mark!r}; the marks are {', '.join(MARKS)}")
    return frozenset(marks)


def parse(text: str, name: str, folder: Path) -> Flow:
    steps: list[Directive | Template] = []
    for number, line in enumerate(text.splitlines(), 1):
        if line.startswith("#"):
            continue
        place = f"{name}:{number}"
        guard = ""
        if match := GUARD.fullmatch(line):
            guard, line = match.groups()
        if line.startswith("==="):
            words = line.split()[1:]
            if len(words) < 2 or words[1] not in SENDERS:
                raise FlowError(f"{place}: expected '=== LABEL {'|'.join(SENDERS)} [MARK]...'")
            steps.append(Template(place, guard, words[0], words[1], check_marks(words[2:], place)))
        elif line.startswith("@") and not line.startswith(MESSAGE_DIRECTIVES):
            directive, _, argument = line[1:].partition(" ")
            steps.append(Directive(place, guard, directive, argument.strip()))
        elif steps and isinstance(steps[-1], Template):
            steps[-1].lines.append((guard, line))
        elif line.strip():
            raise FlowError(f"{place}: text outside a message")
    return Flow(folder, steps)


@cache
def load(flow: str | Path, folder: Path = FLOWS, library: Path = FLOWS) -> Flow:
    """`flow` is a path, a name in `folder`, `library` or samples/flows, or text that has a line break."""
    if isinstance(flow, str) and "\n" in flow:
        return parse(flow, "<text>", folder)
    for path in (*(place / f"{flow}.flow" for place in (folder, library, FLOWS)), Path(flow)):
        if path.is_file():
            return parse(path.read_text(encoding="utf-8"), str(path), path.parent)
    raise FlowError(f"no flow named {flow}")
