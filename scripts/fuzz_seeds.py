"""The first inputs of each fuzz target, in the form that its file in tests/fuzz describes."""

import gzip
import json
import os
import re
import struct
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from tracegen import Options, generate
from tracegen.keys import KEY_FORMS
from tracegen.player import Sent

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "samples"
SHARED = ROOT.parent / "shared"
FLOWS = ("registration", "sms", "faults", "calls")
# These follow a registration.
EPISODES = ("mo-cancelled", "mo-forked", "mt-cancelled", "reregister", "reauthenticate", "deregister")
RECORDS_PER_SEED = 8


def shared(*patterns: str) -> Iterator[bytes]:
    for pattern in patterns:
        for path in sorted(SHARED.glob(pattern)):
            yield gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def conversations() -> Iterator[list[Sent]]:
    for flow in (*FLOWS, *(f"@include register\n@include {episode}\n" for episode in EPISODES)):
        yield list(generate(flow).messages.values())


def excerpts(capture: bytes) -> Iterator[bytes]:
    """Up to 12 short captures from all over a little-endian pcap or pcapng file."""
    is_pcapng = capture.startswith(b"\n\r\r\n")
    at = 0 if is_pcapng else 24
    head, records = capture[:at], []
    while at + 16 <= len(capture):
        kind, block_size, packet_size = struct.unpack_from("<III", capture, at)
        record = capture[at:at + max(12, block_size if is_pcapng else 16 + packet_size)]
        if is_pcapng and kind != 6:
            head += record
        else:
            records.append(record)
        at += len(record)
    for first in range(0, len(records), max(RECORDS_PER_SEED, len(records) // 12)):
        yield head + b"".join(records[first:first + RECORDS_PER_SEED])


def as_log(messages: list[Sent]) -> bytes:
    return b"".join(b"2021-03-04 10:00:01.250 %s\r\n%s\r\n" % (
        b"sending" if sent.sender == "ue" else b"received", sent.data) for sent in messages)


def capture_seeds(_build: Path) -> Iterator[bytes]:
    whole = [path.read_bytes() for path in sorted(SAMPLES.glob("*.pcap"))]
    # A changed packet fails its integrity check, so most seeds have no cipher.
    whole += [generate("call", options).pcap() for options in (
        Options(ealg="null", transport="tcp", scatter=True), Options(ip=6, mtu=600, esp=False, gtp=True),
        Options(esp=False, transport="tcp", duplicates=0.3), Options(ealg="null", mtu=500, gtp=True))]
    yield from whole
    yield gzip.compress(whole[-1], mtime=0)
    yield as_log(next(conversations()))
    for capture in (*whole, *shared("captures/*/*.pcap*")):
        yield from excerpts(capture)


def dialogue_seeds(_build: Path) -> Iterator[bytes]:
    def entry(sent: Sent, carriage: int) -> bytes:
        protected = "unprotected" not in sent.marks
        route = 8 * protected if sent.sender == "ue" else 16 * protected + 1
        return b"@@" + bytes((route, carriage | protected, 3)) + sent.data

    for messages in conversations():
        yield b"".join(entry(sent, 0) for sent in messages)
        for first in range(0, len(messages), 4):
            yield b"".join(entry(sent, 12 * (first % 8 == 4)) for sent in messages[first:first + 6])
    for message in shared("vectors/rfc4475/*.dat"):
        yield b"@@\x00\x0c\x01" + message


def text_seeds(_build: Path) -> Iterator[bytes]:
    for messages in conversations():
        for first in range(0, len(messages), 3):
            yield b"\x10\x41" + b"".join(sent.data for sent in messages[first:first + 3])
            yield b"\x20\x20" + as_log(messages[first:first + 3]).replace(b"\r\n", b"\n  ")
    yield b"\x20\x20" + as_log(next(conversations())[:2]).decode().encode("utf-16")
    for message in shared("vectors/rfc4475/*.dat"):
        yield b"\x08\x31" + message


def body_seeds(_build: Path) -> Iterator[bytes]:
    messages = [sent.data for conversation in conversations() for sent in conversation]
    for message in (*messages, *shared("vectors/rfc4475/*.dat")):
        head, _, body = message.partition(b"\r\n\r\n")
        if named := re.search(rb"(?im)^content-type:\s*([^\r]*)", head):
            yield named[1] + b"\n" + body
            yield (b"multipart/mixed;boundary=b\n--b\r\nContent-Type: %s\r\nContent-ID: <a>\r\n\r\n%s\r\n"
                   b"--b--\r\n" % (named[1], body))
    yield (b"text/xml\n<!DOCTYPE a [<!ENTITY e 'x'>]><p:a xmlns:p='urn:p'><!-- c --><![CDATA[<]]>"
           b"&lt;&#x41;&#66;<?i j?></p:a>")


def key_seeds(_build: Path) -> Iterator[bytes]:
    for options in (Options(), Options(ip=6, ealg="des-ede3-cbc", alg="hmac-md5-96")):
        trace = generate("registration", options)
        for form in KEY_FORMS:
            yield trace.keys(form).encode()
        yield trace.keys().encode("utf-16")
    yield b"username=alice password=\"secret\"\nres=0011223344556677 nonce=" + b"A" * 43 + b"=\n"
    yield (b"ip xfrm state add src 192.0.2.1 dst 198.51.100.1 proto esp spi 0x04000103 \\\n"
           b" aead 'rfc4106(gcm(aes))' 0x" + b"01" * 20 + b" 128\n")
    yield from shared("captures/*/*.esp_sa", "captures/*/*.txt")


def rule_seeds() -> Iterator[bytes]:
    """Each row is a table of its own that covers every message, so that a changed row is also run."""
    for path in sorted(ROOT.glob("rules/**/*.json")):
        content = json.loads(path.read_text())
        if "rel9" in path.parts or path.name in ("facts.json", "C.21.json"):
            yield b"T" + path.read_bytes()
        for definition in (*content.get("conditions", ()), *content.get("facts", ())):
            yield b"C" + definition["when"].encode()
        for row in (row for rows in content.get("groups", {}).values() for row in rows if "select" in row):
            yield b"S" + row["select"].encode()
            yield b"T" + json.dumps({"table": "X", "title": "x", "covers": {"all": True}, "rows": [row]},
                                    separators=(",", ":")).encode()


def settings_seeds(build: Path) -> Iterator[bytes]:
    yield from rule_seeds()
    yield b"P" + (SAMPLES / "ir92-voice.profile.json").read_bytes()
    yield b'P{"release": "Rel-12", "ixit": {"px_CalleeUri": ["sip:bob@example.com"]}}'
    yield b'W{"schema": 1, "waivers": [{"rule": "A.*/Via*", "ue": "192.*", "model": "*", "reason": "known"}]}'
    report = build / "seed-report.json"
    for capture in sorted(SAMPLES.glob("*.pcap")):
        subprocess.run([build / "capture_fuzzer", capture], check=True, capture_output=True,
                       env={**os.environ, "IMSLINT_FUZZ_REPORT": str(report)})
        yield b"R" + json.dumps(json.loads(report.read_bytes()), separators=(",", ":")).encode()


class Target(NamedTuple):
    seeds: Callable[[Path], Iterator[bytes]]
    max_bytes: int


TARGETS = {
    "capture": Target(capture_seeds, 32768), "dialogue": Target(dialogue_seeds, 32768),
    "text": Target(text_seeds, 8192), "body": Target(body_seeds, 8192), "keys": Target(key_seeds, 4096),
    "settings": Target(settings_seeds, 32768)}
