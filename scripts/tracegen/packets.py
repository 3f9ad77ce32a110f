"""Ethernet, IP, UDP, TCP and GTP-U headers. An address is its 4 or 16 bytes."""

import struct
from collections.abc import Callable
from typing import NamedTuple

TCP, UDP, IPV6_FRAGMENT, ESP = 6, 17, 44, 50
SYN, PSH, ACK = 0x02, 0x08, 0x10
GTP_PORT = 2152
BASE_STATION, GATEWAY = bytes([203, 0, 113, 101]), bytes([203, 0, 113, 102])
HANDSET_MAC, ROUTER_MAC = bytes.fromhex("00005e005301"), bytes.fromhex("00005e005302")  # RFC 7042


class Endpoint(NamedTuple):
    address: bytes
    port: int


def checksum(data: bytes) -> int:
    # The one's complement sum of the 16-bit words is the whole number modulo 0xffff.
    return 0xFFFF - (int.from_bytes(data + bytes(len(data) % 2), "big") % 0xFFFF or 0xFFFF)


def transport_checksum(source: Endpoint, destination: Endpoint, protocol: int, segment: bytes) -> int:
    return checksum(source.address + destination.address + struct.pack("!HH", protocol, len(segment))
                    + segment)


def udp(source: Endpoint, destination: Endpoint, payload: bytes) -> bytes:
    header = struct.pack("!HHH", source.port, destination.port, 8 + len(payload))
    total = transport_checksum(source, destination, UDP, header + bytes(2) + payload) or 0xFFFF
    return header + struct.pack("!H", total) + payload


def tcp(source: Endpoint, destination: Endpoint, sequence: int, acknowledged: int, flags: int,
        payload: bytes = b"") -> bytes:
    header = struct.pack("!HHIIBBH", source.port, destination.port, sequence % 2**32, acknowledged % 2**32,
                         5 << 4, flags, 65535)
    total = transport_checksum(source, destination, TCP, header + bytes(4) + payload)
    return header + struct.pack("!HH", total, 0) + payload


def ip(source: bytes, destination: bytes, protocol: int, payload: bytes, identification: int = 0,
       fragment: int = 0) -> bytes:
    if len(source) == 16:
        return struct.pack("!IHBB", 6 << 28, len(payload), protocol, 64) + source + destination + payload
    header = struct.pack("!BBHHHBB", 0x45, 0, 20 + len(payload), identification % 2**16, fragment, 64,
                         protocol)
    addresses = source + destination
    return header + struct.pack("!H", checksum(header + addresses)) + addresses + payload


def ip_fragments(source: bytes, destination: bytes, protocol: int, payload: bytes, identification: int,
                 next_mtu: Callable[[], int]) -> list[bytes]:
    """One packet if it fits the first MTU; each further fragment asks for its own."""
    ipv6 = len(source) == 16
    mtu = next_mtu()
    if len(payload) + (40 if ipv6 else 20) <= mtu:
        return [ip(source, destination, protocol, payload, identification)]
    fragments = []
    offset = 0
    while offset < len(payload):
        part = payload[offset:offset + (mtu - (48 if ipv6 else 20)) // 8 * 8]
        more = offset + len(part) < len(payload)
        if ipv6:
            header = struct.pack("!BBHI", protocol, 0, offset | more, identification)
            fragments.append(ip(source, destination, IPV6_FRAGMENT, header + part))
        else:
            flags_and_offset = more << 13 | offset // 8
            fragments.append(ip(source, destination, protocol, part, identification, flags_and_offset))
        offset += len(part)
        mtu = next_mtu()
    return fragments


def gtp(packet: bytes, tunnel: int, uplink: bool) -> bytes:
    source, destination = (BASE_STATION, GATEWAY) if uplink else (GATEWAY, BASE_STATION)
    payload = struct.pack("!BBHI", 0x30, 0xFF, len(packet), tunnel) + packet
    datagram = udp(Endpoint(source, GTP_PORT), Endpoint(destination, GTP_PORT), payload)
    return ip(source, destination, UDP, datagram)


def hep(source: Endpoint, destination: Endpoint, text: bytes, protocol: int = UDP, payload_chunk: int = 15,
        kind: int = 1) -> bytes:
    """A probe's copy of a message in HEP 3."""
    ends = (3, 4) if len(source.address) == 4 else (5, 6)
    chunks = {2: bytes([protocol]), ends[0]: source.address, ends[1]: destination.address,
              7: struct.pack("!H", source.port), 8: struct.pack("!H", destination.port),
              9: struct.pack("!I", 1_700_000_000), 10: struct.pack("!I", 250), 11: bytes([kind]),
              payload_chunk: text}
    body = b"".join(struct.pack("!HHH", 0, key, 6 + len(value)) + value for key, value in chunks.items())
    return b"HEP3" + struct.pack("!H", 6 + len(body)) + body


def ethernet(packet: bytes, uplink: bool) -> bytes:
    addresses = ROUTER_MAC + HANDSET_MAC if uplink else HANDSET_MAC + ROUTER_MAC
    return addresses + (b"\x86\xdd" if packet[0] >> 4 == 6 else b"\x08\x00") + packet
