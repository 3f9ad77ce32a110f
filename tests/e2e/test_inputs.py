"""Pipes, packed files, folders and rotated parts, and what `decrypt` keeps of a file."""

import bz2
import io
import json
import lzma
import random
import signal
import struct
import subprocess
import tarfile
import zipfile
from dataclasses import replace

import pytest

from esp_packets import tshark
from support import HANG_SECONDS, IMSLINT, SAMPLES, check, imslint
from tracegen import generate

KEYS = ("--keys", SAMPLES / "call.esp_sa")
CALL = (SAMPLES / "call.pcap").read_bytes()
NO_MODULE = {"IMSLINT_WIRESHARK_MODULE": "/nowhere/module.so"}


class Pcapng:
    def __init__(self, order="<"):
        self.order, self.bytes = order, b""
        self.block(0x0A0D0D0A, "IHHq", (0x1A2B3C4D, 1, 0, -1), options={1: b"about the file"})

    def block(self, kind, layout, fields, data=b"", options=None):
        body = struct.pack(self.order + layout, *fields) + data + bytes(-len(data) % 4)
        for code, value in (options or {}).items():
            body += struct.pack(self.order + "HH", code, len(value)) + value + bytes(-len(value) % 4)
        size = struct.pack(self.order + "I", len(body) + 12)
        self.bytes += struct.pack(self.order + "I", kind) + size + body + size

    def interface(self, link_type, name):
        self.block(1, "HHI", (link_type, 0, 0), options={2: name, 9: b"\x09"})

    def packet(self, interface, micros, data, comment=b""):
        self.block(6, "5I", (interface, *divmod(micros * 1000 + 789, 2**32), len(data), len(data)), data,
                   {1: comment} if comment else {})


def message_count(run):
    assert run.code == 0, run.stderr
    return len(run.report["messages"])


def zipped(name, content):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr(name, content)
    return out.getvalue()


def as_snoop(folder):
    subprocess.run(["editcap", "-F", "snoop", SAMPLES / "call.pcap", folder / "trace"], check=True)
    return (folder / "trace").read_bytes()


@pytest.mark.parametrize("order", "<>")
def test_an_interface_may_be_described_late_on_a_pipe(order):
    trace, file = generate("call"), Pcapng(order)
    file.interface(1, b"eth0")
    for _ in range(100):
        file.packet(0, trace.frames[0].time, bytes(12) + b"\x08\x06" + bytes(1400))
    file.interface(101, b"rmnet0")
    for frame in trace.frames:
        file.packet(1, frame.time, frame.data[14:])
    assert message_count(check("-", *KEYS, stdin=file.bytes, env=NO_MODULE)) == len(trace.messages)


def test_a_pipe_that_must_be_copied_goes_to_tmpdir(tmp_path):
    snoop = as_snoop(tmp_path)
    assert message_count(check("-", *KEYS, stdin=snoop, env={"TMPDIR": str(tmp_path)})) > 0
    run = check("-", *KEYS, stdin=snoop, env={"TMPDIR": "/nowhere"})
    assert run.code == 2 and "/nowhere" in run.stderr and "TMPDIR" in run.stderr


def test_ctrl_c_ends_a_pipe_and_the_report_is_written():
    # More than a pipe holds, so that the program is reading when the write returns.
    filler = struct.pack("<4I", 0, 0, 1000, 1000) + bytes(12) + b"\x08\x06" + bytes(986)
    with subprocess.Popen([IMSLINT, "check", "-", *KEYS, "--format", "json"], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        process.stdin.write(CALL + filler * 1200)
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        report = json.loads(process.stdout.read())
        assert process.wait(HANG_SECONDS) == 0
    assert len(report["messages"]) == len(generate("call").messages)
    assert [notice["kind"] for notice in report["captures"][0]["notices"]] == ["interrupted"]


def test_xz(tmp_path):
    expected = len(generate("call").messages)
    for packed in (lzma.compress(CALL[:99]) + bytes(4) + lzma.compress(CALL[99:]),
                   lzma.compress(as_snoop(tmp_path))):
        (tmp_path / "upload").write_bytes(packed)
        assert message_count(check(tmp_path / "upload", *KEYS)) == expected
    cut = check("-", *KEYS, stdin=lzma.compress(CALL)[:-200])
    assert cut.code == 3 and "cut short" in cut.stderr and cut.report["messages"]


def test_an_archive_is_refused_by_its_name():
    with tarfile.open(fileobj=(tar := io.BytesIO()), mode="w:gz") as archive:
        archive.add(SAMPLES / "call.pcap", "call.pcap")
    for name, packed in {"zip": zipped("a.pcap", CALL), "bzip2": bz2.compress(CALL),
                         "tar": tar.getvalue()}.items():
        run = check("-", stdin=packed)
        assert run.code == 2 and f"packed with {name}; unpack" in run.stderr


def test_a_folder_is_read_by_content_whatever_the_sizes(tmp_path):
    log = b"radio: no news\n" * 30_000 + generate("registration").messages[1].data
    others = {"Thumbs.db": b"\xd0\xcf\x11\xe0" + bytes(500), "plan.docx": zipped("word/document.xml", "<a/>"),
              "drive.mp4": random.Random(1).randbytes(400_000), "gps.txt": b"48.1,11.5\n" * 40_000,
              "empty": b""}
    for name, content in {**others, "log": log, "packed": lzma.compress(CALL)}.items():
        (tmp_path / name).write_bytes(content)
    as_snoop(tmp_path)
    run = check(tmp_path, *KEYS)
    assert run.code != 2 and all(f"{name}: skipped" in run.stderr for name in others)
    assert [each["file"].split("/")[-1] for each in run.report["captures"]] == ["log", "packed", "trace"]

    (tmp_path / "more.zip").write_bytes(zipped("second.pcap", CALL))
    assert "more.zip: cannot read the capture: it is packed with zip" in check(tmp_path, *KEYS).stderr


@pytest.mark.parametrize("empty", [b"", CALL[:24]], ids=["no-bytes", "header"])
def test_an_empty_part_does_not_disturb_a_rotated_recording(empty, tmp_path):
    trace = generate("calls")
    parts = [replace(trace, frames=trace.frames[30:]).pcap(), empty,
             replace(trace, frames=trace.frames[:30]).pcap()]
    for index, part in enumerate(parts):
        (tmp_path / f"ring{index}").write_bytes(part)
    run = check("--rotated", *sorted(tmp_path.iterdir()), *KEYS)
    assert run.code == 0 and [message["frame"] for message in run.report["messages"]] == list(trace.messages)


@pytest.mark.parametrize("order", "<>")
def test_decrypt_changes_nothing_but_the_esp(order, tmp_path):
    trace, file = generate("call"), Pcapng(order)
    for link_type, name in {1: b"eth0", 9: b"ppp0", 220: b"usbmon1"}.items():
        file.interface(link_type, name)
    # The protected REGISTER stands before the challenge that gives its keys.
    for number, frame in enumerate(trace.frames[2::-1] + trace.frames[3:]):
        on_ppp = number == 5
        file.packet(on_ppp, frame.time, b"\xff\x03\x00\x21" + frame.data[14:] if on_ppp else frame.data,
                    b"note %d" % number)
    file.packet(2, trace.frames[-1].time, bytes(64))
    file.block(5, "3I", (2, 0, 0))
    (tmp_path / "in").write_bytes(file.bytes)
    (tmp_path / "sim").write_text(trace.keys("k_opc"))
    assert imslint("decrypt", "in", "--keys", "sim", "-o", "out", cwd=tmp_path).code == 0

    fields = ("-e", "frame.time_epoch", "-e", "frame.comment", "-e", "frame.interface_name")
    before, after = (tshark(tmp_path / name, *fields, config=tmp_path) for name in ("in", "out"))
    assert after == before and after[0][0].endswith("789") and after[0][1:] == ["note 0", "eth0"]
    assert b"about the file" in (tmp_path / "out").read_bytes()
    run = check(tmp_path / "out")
    assert (message_count(run), run.report["captures"][0]["esp"]["packets"]) == (len(trace.messages), 0)


def test_decrypt_keeps_the_nanoseconds_of_pcap(tmp_path):
    subprocess.run(["editcap", "-F", "nsecpcap", "-t", "0.000000321", SAMPLES / "call.pcap", tmp_path / "in"],
                   check=True)
    assert imslint("decrypt", tmp_path / "in", *KEYS, "-o", tmp_path / "out").code == 0
    before, after = (tshark(tmp_path / name, "-e", "frame.time_epoch", config=tmp_path)
                     for name in ("in", "out"))
    assert after == before and after[0][0].endswith("321")
