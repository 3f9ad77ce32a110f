"""Reads the case files in tests/rules. The format is in tests/rules/README.md."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

CASES = Path(__file__).resolve().parents[1] / "rules"
COMMON = CASES / "common.txt"
EDITIONS = ("rel9", "rel12", "rel14")
SINGLE_SETTINGS = ("editions", "flow", "mode", "keys", "procedure")
LIST_SETTINGS = ("profile", "options", "set", "edit", "arguments")
SETTING = re.compile(rf"({'|'.join(SINGLE_SETTINGS + LIST_SETTINGS + ('like', 'repeat'))}): *(.*)")
LABELLED = re.compile(r"([^\s:,]+(?:, *[^\s:,]+)*): +(.*)")
VARIABLE = re.compile(r"\$(\w+) *= *(.*)")
REPEAT = re.compile(r"(.*?)(?: \((.*)\))?")
ARGUMENT = re.compile(r"\{(\d)\}")
EXPECTATION = re.compile(r"([+?]?)([^@]+/[^@]+)(?:@(.+))?")


class Expectation(NamedTuple):
    sign: str  # "" for broken, "+" for passed, "?" for inconclusive
    rule: str  # an id, or its end
    label: str


@dataclass
class Case:
    place: str
    editions: tuple = EDITIONS
    label: str = ""
    edits: tuple = ()
    variables: tuple = ()
    expected: tuple = ()
    mode: str = ""  # in place of the section's

    @property
    def conforms(self):
        return all(expectation.sign == "+" for expectation in self.expected)


@dataclass
class Section:
    place: str
    settings: dict
    lines: list = field(default_factory=list)  # the text and place of each case

    @property
    def cases(self):
        cases = []
        for line, place in self.lines:
            try:
                cases += parse_cases(line, place)
            except ValueError as error:
                raise ValueError(f"{place}: {error}") from None
        return cases


def editions_in(words):
    """`rel12` is that edition, and `rel12+` also the later ones."""
    chosen = set()
    for word in words:
        first = EDITIONS.index(word.rstrip("+"))
        chosen.update(EDITIONS[first:] if word.endswith("+") else [word])
    return tuple(edition for edition in EDITIONS if edition in chosen) or EDITIONS


def edits_of(text):
    """The edits of a setting, one for each of its labels."""
    labels, edit = LABELLED.fullmatch(text).groups()
    return [f"{label.strip()}: {edit}" for label in labels.split(",")]


def parse_cases(line, place):
    head, bar, tail = line.partition(" | ")
    if not bar:
        raise ValueError("expected a setting, or 'RULE | LABEL: EDIT'")
    words = head.split()
    editions = editions_in([word for word in words if word.rstrip("+") in EDITIONS])
    wanted = [EXPECTATION.fullmatch(word) for word in words
              if word.rstrip("+") not in (*EDITIONS, "ok", "lab")]
    if not all(wanted) or not (wanted or "ok" in words):
        raise ValueError(f"cannot read the rules in {head!r}")
    first, *others = tail.strip().split(" && ")
    if not (labelled := LABELLED.fullmatch(first)):
        raise ValueError(f"{first!r} does not start with a label")
    for label in re.split(", *", labelled[1]):
        edits, variables = [], []
        for change in (labelled[2], *others):
            if variable := VARIABLE.fullmatch(change):
                variables.append(variable.groups())
            elif change != "as is":
                edits += edits_of(change if LABELLED.fullmatch(change) else f"{label}: {change}")
        expected = tuple(Expectation(match[1], match[2], match[3] or label) for match in wanted)
        case = Case(place, editions, label, tuple(edits), tuple(variables), expected)
        if "lab" in words:
            yield from (replace(case, mode="lab"), replace(case, mode="field", expected=()))
        else:
            yield case


def apply_setting(section, name, value, sections):
    if name == "like":
        section.settings.update(sections[value].settings)
    elif name == "repeat":
        name, arguments = REPEAT.fullmatch(value).groups("")
        values = {str(number): text.strip() for number, text in enumerate(arguments.split(";"), 1)}
        section.lines += [(ARGUMENT.sub(lambda match: values[match[1]], line), place)
                          for line, place in sections[name].lines]
    elif name in LIST_SETTINGS:
        section.settings[name] = (*section.settings.get(name, ()), value)
    else:
        section.settings[name] = value


def sections_by_name(path, known):
    defaults = section = Section(path.name, {})
    sections = {}
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        place = f"{path.name}:{number}"
        if not line.strip() or line.startswith("#"):
            continue
        try:
            if line.startswith("== "):
                if line[3:] in sections:
                    raise ValueError("the name is used twice")
                section = sections[line[3:]] = Section(place, dict(defaults.settings))
            elif setting := SETTING.fullmatch(line):
                apply_setting(section, *setting.groups(), known | sections)
            elif section is defaults:
                raise ValueError("a case before the first section")
            else:
                section.lines.append((line, place))
        except KeyError as error:
            raise ValueError(f"{place}: no earlier section, or no argument, is named {error}") from None
        except ValueError as error:
            raise ValueError(f"{place}: {error}") from None
    return sections


def read_sections(path):
    sections = sections_by_name(path, sections_by_name(COMMON, {}))
    return [section for section in sections.values() if "flow" in section.settings]
