"""The captures that scripts/bench times."""

import heapq
import random
import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from operator import attrgetter
from pathlib import Path

from . import packets
from .handset import Handset
from .keys import key_file
from .options import Options
from .packets import Endpoint
from .trace import stream, write_pcap
from .wire import START_MICROSECONDS, Frame

CALLS = ("mo-call", "mt-call")  # 28 messages
SECONDS_OF_CALLS = 25.6
PCAP_RECORD_HEADER = 16


@dataclass(frozen=True)
class Workload:
    """Each UE registers, then plays `flows` as often as `rounds` says."""

    ues: int
    rounds: int
    flows: tuple[str, ...] = CALLS
    other_bytes: int = 0  # of RTP and data packets
    files: int = 1
    as_log: bool = False  # the messages as logcat prints them, in place of a capture

    def scaled(self, factor: float) -> "Workload":
        if self.rounds > 1:
            return replace(self, rounds=max(1, round(self.rounds * factor)),
                           other_bytes=round(self.other_bytes * factor))
        return replace(self, ues=max(1, round(self.ues * factor)))

    def write(self, capture: Path, keys: Path, esp: bool = True) -> int:
        """Writes one of its files and returns the number of SIP messages in it."""
        flow = "@include registration\n" + "".join(
            f"@include {name} as round{index}\n" for index in range(self.rounds) for name in self.flows)
        frames, handsets = stream(flow, Options(ip=6, ues=self.ues, esp=esp))
        if self.as_log:
            keys.write_text("")
            return write_log(frames, capture)
        other = other_traffic(handsets[0], self.other_bytes, self.rounds * SECONDS_OF_CALLS)
        messages = 0

        def counted() -> Iterator[Frame]:
            nonlocal messages
            for frame in heapq.merge(frames, other, key=attrgetter("time")):
                messages += frame.completes
                yield frame

        with capture.open("wb") as out:
            write_pcap(counted(), out)
        keys.write_text(key_file(handsets))
        return messages


def write_log(frames: Iterator[Frame], log: Path) -> int:
    messages = 0
    with log.open("wb") as out:
        for frame in frames:
            if frame.completes and frame.carries:
                time = datetime.fromtimestamp(frame.time / 1e6, UTC).strftime("%m-%d %H:%M:%S.%f")[:-3]
                out.writelines(b"%s  2211  2290 D Sip: %s\n" % (time.encode(), line)
                               for line in frame.carries.data.splitlines())
                messages += 1
    return messages


def rtp_and_downloads(handset: Handset) -> Iterator[tuple[bytes, bool]]:
    """(packet, is uplink): the RTP of its calls each way, two segments of a TLS download, and their ACK."""
    ue, far = handset.address.packed, handset.core.packed
    voice = Endpoint(ue, 49152), Endpoint(far, 50000)
    client, server = Endpoint(ue, 40000), Endpoint(far, 443)
    noise = random.Random(0)
    count = received = 0
    while True:
        count += 1
        for source, destination in (voice, voice[::-1]):
            rtp = struct.pack("!BBHII", 0x80, 97, count % 2**16, count * 160, source.port)
            datagram = packets.udp(source, destination, rtp + noise.randbytes(32))
            yield packets.ip(source.address, destination.address, packets.UDP, datagram), source.address == ue
        for _ in range(2):
            record = struct.pack("!BHH", 23, 0x0303, 1395) + noise.randbytes(1395)
            segment = packets.tcp(server, client, received, 0, packets.ACK, record)
            received += len(record)
            yield packets.ip(far, ue, packets.TCP, segment), False
        yield packets.ip(ue, far, packets.TCP, packets.tcp(client, server, 0, received, packets.ACK)), True


def other_traffic(handset: Handset, size: int, seconds: float) -> Iterator[Frame]:
    written = 0
    for packet, uplink in rtp_and_downloads(handset):
        if written >= size:
            return
        data = packets.ethernet(packet, uplink)
        yield Frame(START_MICROSECONDS + round(written / size * seconds * 1e6), data)
        written += PCAP_RECORD_HEADER + len(data)


WORKLOADS = {
    "signalling": Workload(ues=20, rounds=98),
    "drive-test": Workload(ues=1, rounds=30, other_bytes=300_000_000),
    "registration": Workload(ues=1, rounds=0),
    "signalling-x10": Workload(ues=20, rounds=980),
    "many-ues": Workload(ues=10_000, rounds=1, flows=("mo-call",)),
    "many-files": Workload(ues=1, rounds=70, files=100),
    "sms": Workload(ues=20, rounds=69, flows=(*CALLS, "mo-sms", "mt-sms")),
    "text-log": Workload(ues=20, rounds=89, as_log=True),
    "text-log-x10": Workload(ues=20, rounds=890, as_log=True),
}
