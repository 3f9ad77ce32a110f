"""SIP in HEP and TLS, and ESP and tunnels away from their ports."""

import datetime
import ssl
import struct

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from carriers import HSS, PCSCF, RAW_IP, SCSCF, UE, call_messages, ip_packets, over_tcp, pcap
from esp_packets import Sa
from support import check
from tracegen import Options, generate, packets
from tracegen.packets import Endpoint, hep

DECODERS = pytest.mark.parametrize("decoder", ["auto", "wireshark"])
EPDG = Endpoint(bytes([203, 0, 113, 50]), 4500)
WIFI = Endpoint(bytes([203, 0, 113, 51]), 4500)


@pytest.fixture
def run(tmp_path):
    def run(frames, keys="", decoder="auto"):
        (tmp_path / "a.pcap").write_bytes(pcap(RAW_IP, frames))
        (tmp_path / "keys").write_text(keys)
        return check(tmp_path / "a.pcap", "--keys", tmp_path / "keys", "--decoder", decoder)
    return run


def datagram(source, destination, data):
    segment = packets.udp(source, destination, data)
    return packets.ip(source.address, destination.address, packets.UDP, segment)


def assert_passes_whole(done, count):
    assert (done.code, len(done.report["messages"])) == (0, count), done.stderr


def esp_on_port(packet, port):
    if packet[9] != packets.ESP:
        return packet
    return datagram(Endpoint(packet[12:16], port), Endpoint(packet[16:20], port), packet[20:])


@pytest.mark.parametrize("start", ["", "subscribe"])
@pytest.mark.parametrize("form", ["esp_sa", "ck_ik"])
def test_esp_in_udp_on_another_port(form, start, run):
    trace = generate("registration", Options(start=start))
    frames = [esp_on_port(packet, 4501) for packet in ip_packets(trace)]
    for decoder in ("auto", "wireshark"):
        assert_passes_whole(run(frames, trace.keys(form), decoder), len(trace.messages))


def test_negotiated_esp_on_another_port_without_keys_is_incomplete(run):
    done = run([esp_on_port(packet, 10000) for packet in ip_packets(generate("registration"))])
    assert done.code == 3 and "there is no key" in done.stderr and "IKE" not in done.stderr


def test_what_only_looks_like_esp_is_left_alone(run):
    trace = generate("registration")
    ends = UE._replace(port=9000), PCSCF._replace(port=9000)
    counters = [datagram(*ends, struct.pack("!II40x", 0xC0FFEE, count)) for count in range(1, 20)]
    done = run(ip_packets(trace) + counters, trace.keys("ck_ik"))
    assert_passes_whole(done, len(trace.messages))
    assert done.report["captures"][0]["esp"]["no_key"] == 0


@pytest.mark.parametrize("ealg", ["null", "aes-cbc"])
@pytest.mark.parametrize("tunnel", [False, True])
def test_filler_after_the_payload_of_esp(ealg, tunnel, run):
    sa = Sa.derived(0x4000, ealg, "hmac-sha-1-96", b"c" * 16, b"i" * 16)
    trace = generate("registration", Options(esp=False, ip=6))
    frames = [packets.ip(WIFI.address, EPDG.address, 50, sa.seal(41, packet + bytes(64))) if tunnel
              else packets.ip(packet[8:24], packet[24:40], 50, sa.seal(17, packet[40:] + bytes(64)))
              for packet in ip_packets(trace)]
    keys = f"ck={'63' * 16} ik={'69' * 16}" * (ealg != "null")
    assert len(run(frames, keys).report["messages"]) == len(trace.messages)


def gtp(port, inner):
    return datagram(HSS._replace(port=port), SCSCF._replace(port=port),
                    struct.pack("!BBHI", 0x30, 255, len(inner), 7) + inner)


@DECODERS
@pytest.mark.parametrize("wrap", [
    lambda frame: gtp(2153, frame[14:]), lambda frame: gtp(2152, frame),
    lambda frame: gtp(2152, b"\x45" + frame[1:]),
    lambda frame: datagram(HSS, SCSCF._replace(port=37008), b"\1\0\0\1\0\x0a\1\x55\1" + frame),
    lambda frame: datagram(HSS, SCSCF, b"\1\0\0\1\1" + frame),
], ids=["gtp-port", "gtp-ethernet", "gtp-mac-like-ip", "tzsp", "tzsp-port"])
def test_tunnels(wrap, decoder, run):
    trace = generate("registration")
    assert_passes_whole(run([wrap(frame.data) for frame in trace.frames], trace.keys(), decoder),
                        len(trace.messages))


def test_sip_behind_an_unknown_header_in_gtp_is_incomplete(run):
    frames = ip_packets(generate("registration", Options(esp=False)))
    done = run(frames + [gtp(2152, b"\x80\0\1" + frames[0])])
    assert done.code == 3 and "SIP in GTP-U" in done.stderr


def tunnel_packets(with_ike):
    ike = datagram(WIFI._replace(port=500), EPDG._replace(port=500),
                   b"\1" * 8 + bytes(8) + struct.pack("!BBBBII", 0, 0x20, 34, 8, 0, 28))
    sa = Sa.derived(0x4000, "aes-cbc", "hmac-sha-1-96", b"t" * 16, b"u" * 16)
    return [ike] * with_ike + [datagram(WIFI, EPDG, sa.seal(4, bytes(100))) for _ in range(3)]


@pytest.mark.parametrize("with_ike", [True, False])
def test_a_tunnel_is_named_and_the_keys_of_a_sim_are_not_called_wrong(with_ike, run):
    done = run(tunnel_packets(with_ike), generate("registration").keys("k_opc"))
    assert done.code == 3 and "IKEv2 tunnel" in done.stderr and "ip xfrm state" in done.stderr
    assert "wrong" not in done.stderr and ("probably" in done.stderr) != with_ike


@DECODERS
def test_a_tunnel_beside_readable_sip_is_unread_ims_if_dns_names_an_epdg(decoder, run):
    question = b"\4epdg\3epc\6mnc001\6mcc001\3pub\x0b3gppnetwork\3org\0\0\1\0\1"
    answer = (struct.pack("!6H", 1, 0x8180, 1, 1, 0, 0) + question
              + struct.pack("!HHHIH", 0xC00C, 1, 1, 60, 4) + EPDG.address)
    frames = ip_packets(generate("registration", Options(esp=False))) + tunnel_packets(True)
    assert run(frames, decoder=decoder).code == 0
    done = run([datagram(HSS._replace(port=53), WIFI._replace(port=40000), answer)] + frames, decoder=decoder)
    assert done.code == 3 and "tunnel to an ePDG" in done.stderr


def mirrored(trace):
    """The HEP packets of a probe that sees each datagram or segment of a trace in clear text."""
    for packet in ip_packets(trace):
        at, size, protocol = (8, 16, packet[6]) if packet[0] >> 4 == 6 else (12, 4, packet[9])
        segment = packet[at + 2 * size:]
        ports = struct.unpack_from("!HH", segment)
        ends = (Endpoint(packet[at + side * size:][:size], ports[side]) for side in (0, 1))
        if data := segment[8 if protocol == packets.UDP else 20:]:
            yield hep(*ends, data, protocol)


@pytest.mark.parametrize("options", [Options(esp=False), Options(esp=False, ip=6, transport="tcp", mss=400)])
@pytest.mark.parametrize("link", ["udp", "tcp"])
def test_hep(link, options, run):
    trace = generate("call", options)
    copies = [*mirrored(trace), hep(UE, PCSCF, b'{"ssrc": 1}', kind=5)]
    frames = (over_tcp([(SCSCF, HSS, b"".join(copies))], 700) if link == "tcp"
              else [datagram(SCSCF, HSS, copy) for copy in copies])
    done = run(frames)
    assert_passes_whole(done, len(trace.messages))
    first = done.report["messages"][0]
    assert (first["time"], first["transport"]) == ("2023-11-14T22:13:20.000250Z", options.transport)


def test_hep_that_cannot_be_read_is_incomplete(run):
    copies = list(mirrored(generate("registration", Options(esp=False))))
    whole = [datagram(SCSCF, HSS, copy) for copy in copies]
    stream = over_tcp([(SCSCF, HSS, b"".join(copies))], 700)
    for frames in (whole + [datagram(SCSCF, HSS, copies[0][:-9])], stream[:-3] + stream[-2:],
                   whole + [datagram(SCSCF, HSS, hep(UE, PCSCF, b"\x78\x9c", payload_chunk=16))]):
        done = run(frames)
        assert done.code == 3 and "HEP" in done.stderr


def over_tls(messages, folder, version=ssl.TLSVersion.TLSv1_3, port=5061):
    """The packets of a real session, and its key log."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "example.com")])
    day = datetime.datetime(2024, 1, 1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, day, day)
    certificate = builder.sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    (folder / "server.pem").write_bytes(certificate.public_bytes(pem) + key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))
    client, server = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server.load_cert_chain(folder / "server.pem")
    client.check_hostname, client.verify_mode, client.maximum_version = False, ssl.CERT_NONE, version
    client.keylog_filename = log = folder / f"{port}.log"

    ends = {UE: UE._replace(port=50000), PCSCF: PCSCF._replace(port=port)}
    up, down, stream = ssl.MemoryBIO(), ssl.MemoryBIO(), []
    sent = {UE: ssl.MemoryBIO(), PCSCF: ssl.MemoryBIO()}
    sockets = {UE: client.wrap_bio(down, sent[UE]), PCSCF: server.wrap_bio(up, sent[PCSCF], server_side=True)}

    def carry(source):
        data = sent[source].read()
        (up if source == UE else down).write(data)
        stream.append((ends[source], ends[PCSCF if source == UE else UE], data))

    for end in (UE, PCSCF) * 3:
        try:
            sockets[end].do_handshake()
        except ssl.SSLWantReadError:
            pass
        carry(end)
    for source, _, text in messages:
        sockets[source].write(text[:300])
        sockets[source].write(text[300:] or b"\r\n")
        carry(source)
    return over_tcp(stream), log.read_text()


def tls_messages():
    return [(*ends, text.replace(b"SIP/2.0/UDP", b"SIP/2.0/TLS")) for *ends, text in call_messages()]


@pytest.mark.parametrize("version, port", [(ssl.TLSVersion.TLSv1_2, 5061), (ssl.TLSVersion.TLSv1_3, 5061),
                                           (ssl.TLSVersion.TLSv1_3, 443)])
def test_tls_with_a_key_log(version, port, run, tmp_path):
    messages = tls_messages()
    frames, keys = over_tls(messages, tmp_path, version, port)
    done = run(frames, keys)
    assert [message["start_line"].encode() for message in done.report["messages"]] == [
        text.split(b"\r\n")[0] for _, _, text in messages]
    assert {message["transport"] for message in done.report["messages"]} == {"tls"}
    assert not done.report["incomplete"] and keys.split()[-1] not in done.stdout
    assert not [each for each in done.report["findings"] if "sent-protocol" in each["rule"]]


def test_tls_that_stays_closed_is_incomplete_and_other_tls_is_left_alone(run, tmp_path):
    frames, keys = over_tls(tls_messages(), tmp_path)
    web, web_keys = over_tls([(UE, PCSCF, b"GET / HTTP/1.1\r\n\r\n")], tmp_path, port=443)
    clear = ip_packets(generate("registration", Options(esp=False)))
    assert run(clear + web, web_keys).code == 0
    for done in (run(clear + frames, web_keys), run(frames[:12] + frames[13:], keys)):
        assert "TLS that the key log does not open" in str(done.report["incomplete"])
    assert "leave the option out" in str(run(frames, keys, "wireshark").report["incomplete"])
