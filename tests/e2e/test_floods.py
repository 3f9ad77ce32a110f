"""Each limit on state is passed by far, under a cap on processor time and memory."""

import json
import subprocess

import pytest

from carriers import PCSCF, UE
from support import HANG_SECONDS, IMSLINT
from tracegen import Trace, packets
from tracegen.packets import Endpoint
from tracegen.wire import START_MICROSECONDS, Frame

CPU_SECONDS = 60
MEMORY_MIB = 400


def request(number, method, from_ue=True, user="a", more="", body=""):
    source, destination = (UE, PCSCF) if from_ue else (PCSCF, UE)
    host = "192.0.2.1" if from_ue else "198.51.100.1"
    text = (f"{method} sip:example.net SIP/2.0\r\nVia: SIP/2.0/UDP {host};branch=z9hG4bK{number}\r\n"
            f"Max-Forwards: 70\r\nFrom: <sip:{user}@example.net>;tag=1\r\nTo: <sip:{user}@example.net>\r\n"
            f"Call-ID: {number}\r\nCSeq: 1 {method}\r\n{more}Content-Length: {len(body)}\r\n\r\n{body}")
    datagram = packets.udp(source, destination, text.encode())
    return packets.ethernet(packets.ip(source.address, destination.address, packets.UDP, datagram), from_ue)


def in_a_second(frames):
    return [Frame(START_MICROSECONDS + index, data) for index, data in enumerate(frames)]


def late_frame():
    frames = in_a_second([request(0, "OPTIONS", more=f"Subject: {'x' * 1200}\r\n")] * 80_000)
    return [*frames, Frame(START_MICROSECONDS - 1_000_000, request(1, "OPTIONS"))]


def unanswered_requests():
    return in_a_second(request(number, "INVITE", from_ue=number == 0) for number in range(30_000))


def registrations():
    return in_a_second(request(number, "REGISTER", user=f"u{number}") for number in range(25_000))


def streams():
    def offer(number):
        return (f"v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 10.0.{number >> 8}.{number & 255}\r\n"
                "t=0 0\r\n" + "".join(f"m=audio {4000 + 2 * index} RTP/AVP 0\r\n" for index in range(16)))

    calls = [request(number, "INVITE", more="Content-Type: application/sdp\r\n", body=offer(number))
             for number in range(8000)]
    announced = Endpoint(bytes((10, 0, 0, 0)), 4000)
    rtp = packets.udp(PCSCF._replace(port=4000), announced, b"\x80" + bytes(43))
    media = packets.ethernet(packets.ip(PCSCF.address, announced.address, packets.UDP, rtp), False)
    return in_a_second([calls[0], media, *calls[1:]])


@pytest.mark.parametrize("flood, notices", [
    (late_frame, {"order-limit"}), (unanswered_requests, {"duty-limit", "dialog-limit"}),
    (registrations, {"registration-limit", "session-limit"}), (streams, {"media-limit"})])
def test_a_flood_gives_its_notices_within_the_caps(plain_build, tmp_path, flood, notices):
    (tmp_path / "flood.pcap").write_bytes(Trace(flood(), []).pcap())
    command = ["time", "-f", "%M", "-o", "peak", "prlimit", f"--cpu={CPU_SECONDS}", IMSLINT, "check",
               "flood.pcap", "--ue", "192.0.2.1", "--jobs", "2", "--fail-on", "never", "--message-text",
               "none",
               "-o", "report.json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=HANG_SECONDS)
    assert done.returncode in (0, 3), done.stderr
    assert int((tmp_path / "peak").read_text().split()[-1]) < MEMORY_MIB * 1024
    # The report is large, and has each entry on a line of its own.
    with (tmp_path / "report.json").open() as report:
        capture = json.loads(next(line for line in report if '"notices":' in line).rstrip(",\n"))
    assert notices <= {notice["kind"] for notice in capture["notices"]}
