"""A SIP message as text, with LF line ends until it is encoded."""

import re
from collections.abc import Mapping
from functools import cache

from .aka import digest_response

# Filled in last, so that they stay right when a message is edited.
LATE_PLACEHOLDERS = ("length", "aka_response", "digest_response")
AUTH_PARAMETER = re.compile(r'([\w-]+)=(?:"([^"]*)"|([^,\s]*))')


@cache
def header_pattern(name: str) -> re.Pattern[str]:
    """Matches a header with the line break before it. Group 1 is its value."""
    return re.compile(rf"\n{re.escape(name)}[ \t]*:[ \t]*(.*(?:\n[ \t].*)*)", re.IGNORECASE)


def split(text: str) -> tuple[str, str]:
    head, _, body = text.partition("\n\n")
    return head, body


def join(head: str, body: str) -> str:
    return f"{head}\n\n{body}" if body else head


def header_values(text: str, name: str) -> list[str]:
    return header_pattern(name).findall(split(text)[0])


def to_bytes(text: str) -> bytes:
    return text.replace("\n", "\r\n").encode("utf-8", "surrogateescape")


def encode_body(body: str) -> bytes:
    if "@hex " not in body:
        return to_bytes(body + "\n") if body else b""
    return b"".join(bytes.fromhex(line[5:]) if line.startswith("@hex ") else to_bytes(line + "\n")
                    for line in body.split("\n"))


def finish(text: str, passwords: Mapping[str, bytes]) -> str:
    """Fills in the late placeholders; `passwords` has one for each kind of response."""
    head, body = split(text)
    content = encode_body(body)
    head = head.replace("${length}", str(len(content)))
    for name, password in passwords.items():
        placeholder = "${" + name + "}"
        if placeholder in head:
            line = next(line for line in re.split(r"\n(?![ \t])", head) if placeholder in line)
            fields = {key.lower(): quoted or bare for key, quoted, bare in AUTH_PARAMETER.findall(line)}
            response = digest_response(head.partition(" ")[0], fields, password, content)
            head = head.replace(placeholder, response)
    return join(head, body)


def encode(text: str) -> bytes:
    head, body = split(text)
    return to_bytes(head + "\n\n") + encode_body(body)
