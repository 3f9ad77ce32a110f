"""One-line changes to a labelled message."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from . import message
from .errors import FlowError

SYNTAX = re.compile(
    r"(?P<label>[^\s:]+): +(?:in (?P<scope>\S+) )?"
    r"(?P<verb>replace-all|replace|drop|add|set|body|mark|after|then)(?: (?P<argument>.*))?", re.DOTALL)
SEQUENCE_VERBS = ("mark", "after", "then")  # they leave the text as it is


@dataclass(frozen=True)
class Edit:
    source: str
    label: str
    scope: str
    verb: str
    argument: str

    @staticmethod
    def parse(source: str) -> "Edit":
        match = SYNTAX.fullmatch(source)
        if not match or (match["scope"] and not match["verb"].startswith("replace")):
            raise FlowError(f"cannot read the edit {source!r}")
        argument = (match["argument"] or "").replace("\\n", "\n")
        return Edit(source, match["label"], match["scope"] or "", match["verb"], argument)

    def apply(self, text: str, expand: Callable[[str], str]) -> str:
        """An edit that changes nothing is an error, so that no test passes by a typing slip."""
        edited = self._edit(text, expand(self.argument))
        if edited == text:
            raise FlowError(f"the edit {self.source!r} changes nothing in:\n{text}")
        return edited

    def _edit(self, text: str, argument: str) -> str:
        head, body = message.split(text)
        if self.verb == "drop":
            return message.join(message.header_pattern(argument).sub("", head), body)
        if self.verb == "add":
            return message.join(f"{head}\n{argument}", body)
        if self.verb == "set":
            first, *rest = message.header_pattern(argument.partition(":")[0].strip()).split(head)[::2]
            return message.join(f"{first}\n{argument}{''.join(rest)}", body)
        if self.verb == "body":
            return message.join(head, argument)
        return self._replace(text, argument)

    def _replace(self, text: str, argument: str) -> str:
        old, arrow, new = argument.partition(" =>")
        if not arrow or not old:
            raise FlowError(f"the edit {self.source!r} needs 'OLD => NEW'")
        new = new.removeprefix(" ")
        count = -1 if self.verb == "replace-all" else 1
        if not self.scope:
            return text.replace(old, new, count)
        head, body = message.split(text)
        if self.scope == "body":
            return message.join(head, body.replace(old, new, count))
        for match in reversed(self._headers_with(old, head)):
            head = head[:match.start(1)] + match[1].replace(old, new, count) + head[match.end(1):]
        return message.join(head, body)

    def _headers_with(self, old: str, head: str) -> list[re.Match[str]]:
        found = [match for match in message.header_pattern(self.scope).finditer(head) if old in match[1]]
        return found if self.verb == "replace-all" else found[:1]
