"""Wraps generated SIP in the link types and carriers that only libwireshark reads."""

import struct
import zlib
from ipaddress import ip_address

from tracegen import Options, generate, packets
from tracegen.packets import ACK, Endpoint
from tracegen.wire import START_MICROSECONDS

ETHERNET_HEADER = 14
RAW_IP = 101
EXPORTED_PDU = 252
SCTP = 132
UE = Endpoint(ip_address("192.0.2.1").packed, 5060)
PCSCF = Endpoint(ip_address("198.51.100.1").packed, 5060)
HSS = Endpoint(ip_address("203.0.113.9").packed, 3869)
SCSCF = Endpoint(ip_address("203.0.113.8").packed, 40000)


def pcap(link_type, frames):
    records = (struct.pack("<IIII", *divmod(START_MICROSECONDS + index * 1000, 1_000_000),
                           len(frame), len(frame)) + frame for index, frame in enumerate(frames))
    return struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 262144, link_type) + b"".join(records)


def ip_packets(trace):
    return [frame.data[ETHERNET_HEADER:] for frame in trace.frames]


def call_messages():
    """(source, destination, text) of each message of a registration and a call."""
    return [(*((UE, PCSCF) if sent.sender == "ue" else (PCSCF, UE)), sent.data)
            for sent in generate("call", Options(esp=False)).messages.values()]


def padded(data):
    return data + bytes(-len(data) % 4)


def exported(source, destination, text, protocol=b"sip"):
    tags = {12: padded(protocol), 20: source.address, 21: destination.address, 24: struct.pack("!I", 3),
            25: struct.pack("!I", source.port), 26: struct.pack("!I", destination.port), 0: b""}
    return b"".join(struct.pack("!HH", tag, len(value)) + value for tag, value in tags.items()) + text


def over_sctp(messages, chunk_size=900):
    sent, frames = {}, []
    for number, (source, destination, text) in enumerate(messages):
        for at in range(0, len(text), chunk_size):
            part = text[at:at + chunk_size]
            flags = 2 * (at == 0) + (at + chunk_size >= len(text))
            sent[source] = sent.get(source, 100) + 1
            chunk = struct.pack("!BBHIHHI", 0, flags, 16 + len(part), sent[source], 0, number % 2**16, 0)
            header = struct.pack("!HHII", source.port, destination.port, zlib.crc32(source.address), 0)
            packet = header + padded(chunk + part)
            frames.append(packets.ip(source.address, destination.address, SCTP, packet))
    return frames


def over_tcp(messages, segment_size=900):
    sent, frames = {}, []
    for source, destination, text in messages:
        for at in range(0, len(text), segment_size):
            part = text[at:at + segment_size]
            sequence = sent.setdefault(source, 1000)
            segment = packets.tcp(source, destination, sequence, sent.get(destination, 1000), ACK, part)
            sent[source] += len(part)
            frames.append(packets.ip(source.address, destination.address, packets.TCP, segment))
    return frames


def websocket_frame(first_byte, payload, masked):
    """RFC 6455 5.2."""
    mask = b"\x11\x22\x33\x44" if masked else b""
    size = len(payload)
    length = struct.pack("!BH", masked << 7 | 126, size) if size > 125 else bytes([masked << 7 | size])
    if masked:
        payload = bytes(byte ^ mask[index % 4] for index, byte in enumerate(payload))
    return bytes([first_byte]) + length + mask + payload


def over_websocket(messages, upgrade=True, fragments=False, deflate=False):
    headers = b"Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Protocol: sip\r\n"
    headers += b"Sec-WebSocket-Extensions: permessage-deflate\r\n" * deflate + b"\r\n"
    stream = [(UE, PCSCF, b"GET / HTTP/1.1\r\nHost: example.com\r\n" + headers),
              (PCSCF, UE, b"HTTP/1.1 101 Switching Protocols\r\n" + headers)] * upgrade
    compressors = {end: zlib.compressobj(wbits=-15) for end in (UE, PCSCF)}
    for source, destination, text in messages:
        parts = [(0x01, text[:200]), (0x80, text[200:])] if fragments else [(0x81, text)]
        if deflate:
            compressor = compressors[source]
            parts = [(0xC1, (compressor.compress(text) + compressor.flush(zlib.Z_SYNC_FLUSH))[:-4])]
        stream += [(source, destination, websocket_frame(*part, source == UE)) for part in parts]
    client = {UE: UE._replace(port=50000), PCSCF: PCSCF}
    return over_tcp([(client[source], client[destination], data) for source, destination, data in stream])


def cx_answer(*vectors):
    """A Multimedia-Auth-Answer (TS 29.229 6.1.8), as (source, destination, bytes)."""
    def avp(code, value):
        return struct.pack("!III", code, 0xC0 << 24 | 12 + len(value), 10415) + padded(value)

    body = b"".join(avp(612, avp(608, b"Digest-AKAv1-MD5") + avp(609, vector.rand + vector.autn)
                        + avp(610, vector.res) + avp(625, vector.ck) + avp(626, vector.ik))
                    for vector in vectors)
    header = struct.pack("!IIIII", 1 << 24 | 20 + len(body), 0x40 << 24 | 303, 16777216, 1, 1)
    return HSS, SCSCF, header + body
