"""Plays a flow for one UE: follows its directives and fills in and edits its messages."""

import hashlib
import re
from collections import ChainMap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from . import message
from .edits import SEQUENCE_VERBS, Edit
from .errors import FlowError
from .flow import Directive, Flow, Template, check_marks, load, parse
from .handset import Handset
from .options import Options

PLACEHOLDER = re.compile(r"\$\{([^${}]+)\}")
COPY = re.compile(r"\n@copy (\S+) (.*)")
STEP_MICROSECONDS = 20_000


@dataclass(frozen=True)
class Sent:
    label: str
    sender: str
    ue: str  # its address
    data: bytes
    transport: str
    marks: frozenset[str]
    is_response: bool
    time: int  # microseconds from the start of the flow


class Player:
    def __init__(self, handset: Handset, options: Options, edits: Sequence[Edit]) -> None:
        self._handset = handset
        self._options = options
        self._edits = list(edits)
        self._variables = handset.variables
        self._variables.update(options.variables)
        self._variables.update({name: "${" + name + "}" for name in message.LATE_PLACEHOLDERS})
        # For each label in scope, the message as sent and as it was before any edit.
        self._earlier: ChainMap[str, tuple[str, str]] = ChainMap()
        self._prefix = ""
        self._unique = 0
        self._time = 0
        self._unseen = {edit.label for edit in edits} | {options.start, options.until} - {""}

    def play(self, flow: Flow) -> Iterator[Sent]:
        capturing = not self._options.start
        for sent in self._reorder(self._play(flow)):
            self._unseen.discard(sent.label)
            capturing = capturing or sent.label == self._options.start
            if "unsent" not in sent.marks:
                yield sent if capturing else replace(sent, marks=sent.marks | {"omit"})
            if sent.label == self._options.until:
                break
        if self._unseen:
            raise FlowError(f"no message is labelled {', '.join(sorted(self._unseen))}")

    def _reorder(self, messages: Iterator[Sent]) -> Iterator[Sent]:
        """Holds a message that has an `after` edit until the one that it names has gone."""
        held: list[tuple[str, Sent]] = []
        for sent in messages:
            if awaited := self._arguments(sent.label, "after"):
                held.append((awaited[0], sent))
                continue
            ready = [sent]
            for gone in ready:
                yield gone
                ready += [replace(late, time=gone.time) for label, late in held if label == gone.label]
                held = [(label, late) for label, late in held if label != gone.label]
        if held:
            raise FlowError(f"no message after {held[0][1].label} is labelled {held[0][0]}")

    def _arguments(self, label: str, verb: str) -> list[str]:
        return [edit.argument for edit in self._edits if edit.label == label and edit.verb == verb]

    def _play(self, flow: Flow) -> Iterator[Sent]:
        identifier = self._token()
        for step in flow.steps:
            if step.guard and not self._holds(step.guard):
                continue
            self._variables["id"] = identifier
            try:
                if isinstance(step, Template):
                    yield (sent := self._send(step))
                    for text in self._arguments(sent.label, "then"):
                        yield from self._play(parse(text, f"then of {sent.label}", flow.folder))
                elif step.name == "include":
                    yield from self._include(self._expand(step.argument), flow)
                else:
                    self._follow(step)
            except (FlowError, ValueError) as error:
                raise FlowError(f"{step.place}: {error}") from None

    def _include(self, argument: str, parent: Flow) -> Iterator[Sent]:
        argument, _, last = argument.partition(" until ")
        name, _, scope = argument.partition(" as ")
        outer = self._prefix, self._earlier
        if scope:
            self._prefix, self._earlier = f"{self._prefix}{scope}.", self._earlier.new_child()
        last_label = self._prefix + last
        for sent in self._play(load(name, parent.folder, self._options.library)):
            yield sent
            if sent.label == last_label:
                break
        else:
            if last:
                raise FlowError(f"{name} has no message labelled {last}")
        self._prefix, self._earlier = outer

    def _follow(self, directive: Directive) -> None:
        actions = {"new-offer": self._handset.new_offer, "new-challenge": self._handset.new_challenge,
                   "use-sas": self._handset.use_sas, "drop-sas": self._handset.drop_sas,
                   "next-pcscf": self._handset.next_pcscf}
        if directive.name in actions:
            actions[directive.name]()
        elif directive.name == "edit":
            self._edits.append(Edit.parse(self._prefix + directive.argument))
            self._unseen.add(self._edits[-1].label)
        elif directive.name == "increment":
            self._variables[directive.argument] = str(int(self._variables.get(directive.argument, 0)) + 1)
        elif directive.name == "wait":
            self._time += round(float(self._expand(directive.argument)) * 1e6)
        elif directive.name in ("set", "default"):
            name, _, value = (part.strip() for part in directive.argument.partition("="))
            if directive.name == "set" or name not in self._variables:
                self._variables[name] = self._expand(value)
        else:
            raise FlowError(f"unknown directive @{directive.name}")

    def _send(self, template: Template) -> Sent:
        label = self._prefix + template.label
        if template.label in self._earlier.maps[0]:
            raise FlowError(f"the label {label} is used twice; include a flow again with 'as NAME'")
        edits = [edit for edit in self._edits if edit.label == label]
        marks = template.marks.union(*(
            check_marks(edit.argument.split(), edit.source) for edit in edits if edit.verb == "mark"))
        transport = "tcp" if "tcp" in marks else "udp" if "udp" in marks else self._options.transport
        self._variables.update(transport=transport.upper(), branch=f"z9hG4bK{self._token()}")

        lines = [line for guard, line in template.lines if not guard or self._holds(guard)]
        text = original = COPY.sub(self._copy, self._expand("\n".join(lines).strip("\n")))
        for edit in edits:
            if edit.verb not in SEQUENCE_VERBS:
                text = edit.apply(text, self._expand)
        text = message.finish(text, {"aka_response": self._handset.vector.res,
                                     "digest_response": self._variables["password"].encode()})
        self._earlier[template.label] = original if "uncopied" in marks else text, original
        if self._options.respell:
            text = self._options.respell(template.sender, text)
        self._time += STEP_MICROSECONDS
        return Sent(label, template.sender, self._variables["ue_ip"], message.encode(text), transport, marks,
                    original.startswith("SIP/"), self._time)

    def _token(self) -> str:
        self._unique += 1
        return hashlib.sha256(f"{self._handset.number} {self._unique}".encode()).hexdigest()[:12]

    def _holds(self, guard: str) -> bool:
        return bool(self._variables.get(guard.lstrip("!"))) != guard.startswith("!")

    def _expand(self, text: str) -> str:
        return PLACEHOLDER.sub(self._placeholder, text)

    def _placeholder(self, match: re.Match[str]) -> str:
        name = match[1]
        if name in self._variables:
            return self._variables[name]
        label, _, header = name.partition(":")
        if not header:
            raise FlowError(f"unknown placeholder {match[0]}")
        values = self._values(label, header)
        if not values:
            raise FlowError(f"{label} has no {header} header")
        return ", ".join(values)

    def _copy(self, match: re.Match[str]) -> str:
        return "".join(f"\n{header}: {value}"
                       for header in match[2].split() for value in self._values(match[1], header))

    def _values(self, label: str, header: str) -> list[str]:
        if label not in self._earlier:
            raise FlowError(f"no earlier message is labelled {label}")
        sent, original = self._earlier[label]
        # A header that an edit dropped must not go missing from later messages too.
        return message.header_values(sent, header) or message.header_values(original, header)
