"""Puts the messages of one UE into frames."""

import random
import zlib
from typing import NamedTuple

from . import packets
from .handset import Handset
from .options import Options
from .packets import ACK, PSH, SYN, Endpoint
from .player import Sent

START_MICROSECONDS = 1_704_067_200_000_000  # 2024-01-01T00:00:00Z
UE_STAGGER_MICROSECONDS = 3_001
FRAME_MICROSECONDS = 10
LARGEST_PACKET = 65535
# Until a transaction times out, with a T1 of 0.5 s and a T2 of 4 s (RFC 3261 17.1.2.2).
REPEAT_MICROSECONDS = (500_000, 1_000_000, 2_000_000, *[4_000_000] * 7)


class Frame(NamedTuple):
    time: int  # microseconds since 1970
    data: bytes
    carries: Sent | None = None  # the message of which it holds a part
    completes: bool = False  # whether that message is whole for the first time here


class Wire:
    def __init__(self, handset: Handset, options: Options) -> None:
        self._handset = handset
        self._options = options
        self._random = random.Random(options.seed << 20 | handset.number)
        self._next_byte: dict[tuple[Endpoint, Endpoint], int] = {}  # TCP, for each direction
        # On the core leg all UEs share two addresses, so their fragments need distinct identifications.
        self._identification = handset.number << 8
        self._start = START_MICROSECONDS + (handset.number - options.first_ue) * UE_STAGGER_MICROSECONDS
        self._time = 0
        self._in_esp = False

    def send(self, sent: Sent) -> list[Frame]:
        """A message marked `omit` gives no frame, but it moves the sequence numbers on."""
        protected = sent.sender in ("ue", "network") and "unprotected" not in sent.marks
        self._in_esp = (protected and self._options.esp and "clear" not in sent.marks
                        and self._handset.in_use is not None)
        self._time = max(self._time, self._start + sent.time)
        over_tcp = sent.transport == "tcp"
        source, destination = self._handset.endpoints(sent.sender, protected, over_tcp and sent.is_response,
                                                      "stale" in sent.marks)
        if over_tcp and sent.sender.endswith("-core"):
            source, destination = (self._own_core_port(end) for end in (source, destination))
        frames = self._connect(source, destination) if over_tcp else []
        protocol = packets.TCP if over_tcp else packets.UDP
        segments = (self._segments(source, destination, sent.data) if over_tcp
                    else [packets.udp(source, destination, sent.data)])
        pauses = REPEAT_MICROSECONDS if "repeated" in sent.marks else (0,) if "twice" in sent.marks else ()
        for attempt, pause in enumerate((0, *pauses)):
            self._time += pause
            parts = [part for segment in segments
                     for part in self._ip(source, destination, protocol, segment)]
            if self._options.scatter:
                self._random.shuffle(parts)
            for index, part in enumerate(parts, 1):
                frames += self._capture(part, source, sent, attempt == 0 and index == len(parts))
        if over_tcp:
            frames += self._control(destination, source, ACK)
        return [] if "omit" in sent.marks else frames

    def _own_core_port(self, end: Endpoint) -> Endpoint:
        """Gives each UE's core leg a TCP connection to itself."""
        at_pcscf = end.address == self._handset.pcscf.packed
        return Endpoint(end.address, 20000 + self._handset.number) if at_pcscf else end

    def _connect(self, client: Endpoint, server: Endpoint) -> list[Frame]:
        if (client, server) in self._next_byte:
            return []
        for direction in ((client, server), (server, client)):
            self._next_byte[direction] = zlib.crc32(repr(direction).encode())
        return (self._control(client, server, SYN) + self._control(server, client, SYN | ACK)
                + self._control(client, server, ACK))

    def _segment(self, source: Endpoint, destination: Endpoint, flags: int, payload: bytes = b"") -> bytes:
        sequence = self._next_byte[source, destination]
        self._next_byte[source, destination] += 1 if flags & SYN else len(payload)
        acknowledged = self._next_byte[destination, source] if flags & ACK else 0
        return packets.tcp(source, destination, sequence, acknowledged, flags, payload)

    def _control(self, source: Endpoint, destination: Endpoint, flags: int) -> list[Frame]:
        parts = self._ip(source, destination, packets.TCP, self._segment(source, destination, flags))
        return [frame for part in parts for frame in self._capture(part, source, None, False)]

    def _segments(self, source: Endpoint, destination: Endpoint, data: bytes) -> list[bytes]:
        segments = []
        while data:
            size = self._random.randint(1, self._options.mss) if self._options.scatter else self._options.mss
            payload, data = data[:size], data[size:]
            segments.append(self._segment(source, destination, ACK if data else ACK | PSH, payload))
        return segments

    def _ip(self, source: Endpoint, destination: Endpoint, protocol: int, payload: bytes) -> list[bytes]:
        if self._in_esp and (association := self._handset.association(source, destination)):
            protocol, payload = packets.ESP, association.protect(protocol, payload)
        self._identification += 1
        return packets.ip_fragments(source.address, destination.address, protocol, payload,
                                    self._identification, self._mtu)

    def _mtu(self) -> int:
        if self._options.scatter and self._options.mtu:
            return self._random.randint(68, self._options.mtu)
        return self._options.mtu or LARGEST_PACKET

    def _capture(self, packet: bytes, source: Endpoint, sent: Sent | None, completes: bool) -> list[Frame]:
        uplink = source.address == self._handset.address.packed
        if self._options.gtp and not (sent and sent.sender.endswith("-core")):
            packet = packets.gtp(packet, 2 * self._handset.number + uplink, uplink)
        data = packets.ethernet(packet, uplink)
        self._time += FRAME_MICROSECONDS
        frames = [Frame(self._time, data, sent, completes)]
        if self._random.random() < self._options.duplicates:
            frames.append(Frame(self._time + 1, data, sent))
        return frames
