"""The first inputs of each fuzz target, in the form that its file in tests/fuzz describes."""

import gzip
import json
import os
import re
import struct
import subprocess
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from tracegen import Options, Trace, generate, packets
from tracegen.keys import KEY_FORMS
from tracegen.packets import Endpoint
from tracegen.player import Sent
from tracegen.wire import START_MICROSECONDS, Frame
from tracegen.workloads import rtp_and_downloads

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "samples"
SHARED = ROOT.parent / "shared"
FLOWS = ("registration", "sms", "faults", "calls")
# These follow a registration.
EPISODES = ("mo-cancelled", "mo-forked", "mt-cancelled", "reregister", "reauthenticate", "deregister")
RECORDS_PER_SEED = 4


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


def capture_of(*ip_packets: bytes) -> bytes:
    return Trace([Frame(START_MICROSECONDS + 20_000 * index, packets.ethernet(packet, True))
                  for index, packet in enumerate(ip_packets)], []).pcap()


def carried_and_media() -> Iterator[bytes]:
    """SIP in HEP and TZSP, an ICMP error for it, and the RTP that it announces."""
    trace = generate("call", Options(esp=False))
    handset = trace.handsets[0]
    ue, pcscf = Endpoint(handset.address.packed, 5060), Endpoint(handset.pcscf.packed, 5060)
    probe, collector = Endpoint(bytes((203, 0, 113, 8)), 40000), Endpoint(bytes((203, 0, 113, 9)), 37008)
    register, invite, progress = (trace.frames[trace.frame(label) - 1].data
                                  for label in ("register", "invite", "invite-183"))
    copy = packets.hep(ue, pcscf, trace.messages[trace.frame("register")].data)
    for payload in (copy, b"\1\0\0\1\0\x0a\1\x55\1" + register):
        yield capture_of(packets.ip(probe.address, collector.address, packets.UDP,
                                    packets.udp(probe, collector, payload)))
    yield capture_of(*(packets.ip(probe.address, collector.address, packets.TCP,
                                  packets.tcp(probe, collector, at, 0, packets.ACK, copy[at:at + 500]))
                       for at in range(0, len(copy), 500)))
    unreachable = packets.ip(pcscf.address, ue.address, 1, b"\3\3" + bytes(6) + register[14:80])
    yield capture_of(register[14:], unreachable)
    media = [packet for packet, _ in islice(rtp_and_downloads(handset), 40) if len(packet) < 100]
    yield capture_of(invite[14:], *media)
    yield capture_of(invite[14:], progress[14:], *media)


def capture_seeds(_build: Path) -> Iterator[bytes]:
    whole = [path.read_bytes() for path in sorted(SAMPLES.glob("*.pcap"))]
    # A changed packet fails its integrity check, so most seeds have no cipher.
    whole += [generate("call", options).pcap() for options in (
        Options(ealg="null", transport="tcp", scatter=True), Options(ip=6, mtu=600, esp=False, gtp=True),
        Options(esp=False, transport="tcp", duplicates=0.3), Options(ealg="null", mtu=500, gtp=True))]
    yield from whole
    yield gzip.compress(whole[-1], mtime=0)
    yield as_log(next(conversations()))
    yield from carried_and_media()
    for capture in (*whole, *shared("captures/*/*.pcap*", "cases/inputs/*/*.pcap", "cases/causes/*/*.pcap")):
        yield from excerpts(capture)


def entry(sent: Sent, carriage: int) -> bytes:
    protected = "unprotected" not in sent.marks
    route = 8 * protected if sent.sender == "ue" else 16 * protected + 1
    return b"@@" + bytes((route, carriage | protected, 3)) + sent.data


def long_dialogue_seeds(_build: Path) -> Iterator[bytes]:
    for messages in conversations():
        for first in range(0, len(messages), 4):
            yield b"".join(entry(sent, 0) for sent in messages[first:])


def dialogue_seeds(_build: Path) -> Iterator[bytes]:
    for messages in conversations():
        for first in range(len(messages)):
            for count in (1, 2):
                yield b"".join(entry(sent, 12 * (first % 4 == 3)) for sent in messages[first:first + count])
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
    for log in shared("cases/*/*/*.log", "cases/*/*/*.txt"):
        yield b"\x20\x20" + log[:3000]


def header_seeds(_build: Path) -> Iterator[bytes]:
    messages = [sent.data for conversation in conversations() for sent in conversation]
    for text in (*messages, *shared("vectors/rfc4475/*.dat", "cases/verdicts/*/*.log")):
        for name, value in re.findall(rb"(?m)^([\w-]+):(.*?)\r?$", text):
            yield b"%s:%s\n%s" % (name, value, value.swapcase())
    for name in re.findall(rb'"([A-Z][\w-]+)"', (ROOT / "src/sip/header_id.cpp").read_bytes()):
        yield name + b": a;b=1\n<sip:a@b>"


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


def standing_alone(file: dict[str, Any], names: dict[str, list[dict[str, Any]]]) -> bytes:
    """A rule file with the definitions of the names that it uses."""
    words = set(re.findall(r"[\w-]+", json.dumps(file)))
    while True:
        used = {kind: [each for each in known if each["name"] in words] for kind, known in names.items()}
        used = {kind: [{**each, "text": "x"} for each in some] for kind, some in used.items() if some}
        if (more := set(re.findall(r"[\w-]+", json.dumps(used)))) <= words:
            return b"T" + json.dumps({**used, **file}, separators=(",", ":")).encode()
        words |= more


def rule_seeds() -> Iterator[bytes]:
    """Each row is a table of its own that covers every message, so that a changed row is also run."""
    paths = sorted(ROOT.glob("rules/**/*.json"), key=lambda path: (path.parent.name != "common", path))
    files = [json.loads(path.read_text()) for path in paths]
    names = {kind: [each for file in files for each in file.get(kind, ())]
             for kind in ("selectors", "facts", "capabilities", "parameters")}
    for file in files:
        for definition in (*file.get("conditions", ()), *file.get("facts", ())):
            yield b"C" + definition["when"].encode()
        if "steps" in file:
            steps = [{key: step[key] for key in step if key != "table"} for step in file["steps"]]
            rows = [{"id": f"Sequence/{check}", "check": check, "text": "x"}
                    for check in ("no-step-missing", "nothing-unexpected")]
            yield standing_alone({"table": "X", "title": "x", "calls": file.get("calls", {}), "steps": steps,
                                  "rows": rows}, names)
        for row in (row for rows in (file.get("rows", ()), *file.get("groups", {}).values()) for row in rows):
            if "select" in row:
                yield b"S" + row["select"].encode()
                row = {**{key: row[key] for key in row if key not in ("when", "erratum", "ref")}, "text": "x"}
                table = {"table": "X", "title": "x", "covers": {"all": True}, "rows": [row]}
                yield standing_alone(table, names)


def settings_seeds(build: Path) -> Iterator[bytes]:
    yield from rule_seeds()
    yield b"P" + (SAMPLES / "ir92-voice.profile.json").read_bytes()
    yield b'P{"release": "Rel-12", "ixit": {"px_CalleeUri": ["sip:bob@example.com"]}}'
    yield b'W{"schema": 1, "waivers": [{"rule": "A.*/Via*", "ue": "192.*", "model": "*", "reason": "known"}]}'
    report = build / "seed-report.json"
    for capture in sorted(SAMPLES.glob("*.pcap")):
        subprocess.run([build / "capture_fuzzer", capture], check=True, capture_output=True,
                       env={**os.environ, "IMSLINT_FUZZ_REPORT": str(report)})
        whole = json.loads(report.read_bytes())
        for kept in ("messages", "findings"), ("messages", "calls", "registrations", "short_messages"):
            lists = {name: value[:name in ("captures", *kept)] for name, value in whole.items()
                     if isinstance(value, list)}
            yield b"R" + json.dumps({**whole, **lists}, separators=(",", ":")).encode()


class Target(NamedTuple):
    seeds: Callable[[Path], Iterator[bytes]]
    max_bytes: int
    program: str = ""  # if it is not that of its own name


TARGETS = {
    "capture": Target(capture_seeds, 4096), "dialogue": Target(dialogue_seeds, 2048),
    "long-dialogue": Target(long_dialogue_seeds, 32768, "dialogue"), "settings": Target(settings_seeds, 8192),
    "text": Target(text_seeds, 4096), "header": Target(header_seeds, 1024), "body": Target(body_seeds, 8192),
    "keys": Target(key_seeds, 4096)}
