"""Which ESP is read, with which keys, and what is said about the rest."""

import hashlib
import re

import pytest

from esp_packets import Sa, address, esp_in_udp, pcapng, sip_packet, tshark
from support import imslint
from tracegen.aka import test_sim as sim_of
from tracegen.aka import test_vector as vector_of
from tracegen.packets import ip

UE, PCSCF, SCSCF = address("192.0.2.1"), address("198.51.100.1"), address("198.51.100.2")
STRANGER, GATEWAY = address("203.0.113.1"), address("203.0.113.2")
FIRST, SECOND = vector_of(1, 1), vector_of(1, 2)
SIM = f"k={sim_of(1).k.hex()} opc={sim_of(1).opc.hex()}\n"
SUITES = [(ealg, alg) for ealg in ("null", "aes-cbc", "des-ede3-cbc")
          for alg in ("hmac-md5-96", "hmac-sha-1-96", "hmac-sha2-256-128")]
SUITES += [("aes-gcm", "null"), ("null", "aes-gmac")]
USUAL = ("aes-cbc", "hmac-sha-1-96")


def message(start_line, cseq, *headers):
    return "\r\n".join([start_line, f"Via: SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK{cseq}", "Call-ID: c",
                        "From: <sip:u@example.com>;tag=1", "To: <sip:u@example.com>",
                        f"CSeq: {cseq} REGISTER", *headers, "Content-Length: 0", "", ""])


def mechanism(spi, suite):
    return f"ipsec-3gpp;alg={suite[1]};ealg={suite[0]};spi-c={spi};spi-s={spi + 1};port-c=5061;port-s=5062"


def register(cseq, suite=USUAL):
    return message("REGISTER sip:example.com SIP/2.0", cseq, f"Security-Client: {mechanism(1000, suite)}")


def challenge(cseq, vector, *headers, with_keys=False):
    keys = f',ck="{vector.ck.hex()}",ik="{vector.ik.hex()}"' if with_keys else ""
    return message("SIP/2.0 401 Unauthorized", cseq,
                   f'WWW-Authenticate: Digest nonce="{vector.nonce}",algorithm=AKAv1-MD5{keys}', *headers)


def sas(vector, suite=USUAL):
    return [Sa.derived(spi, *suite, vector.ck, vector.ik) for spi in (2001, 1001)]


def exchange(cseq, up, down):
    return [sip_packet(UE, PCSCF, register(cseq), up),
            sip_packet(PCSCF, UE, message("SIP/2.0 200 OK", cseq), down)]


def registration(vector=FIRST, suite=USUAL, cseq=1, inside=(None, None), core_leg=False):
    """Two messages in clear or inside older SAs, then two inside the new SAs, which have fixed SPIs."""
    server = f"Security-Server: {mechanism(2000, ('null', 'other'))};q=0.9, {mechanism(2000, suite)};q=0.1"
    core = [sip_packet(SCSCF, PCSCF, challenge(cseq, vector, with_keys=True))] if core_leg else []
    return [sip_packet(UE, PCSCF, register(cseq, suite), inside[0]), *core,
            sip_packet(PCSCF, UE, challenge(cseq, vector, server), inside[1]),
            *exchange(cseq + 1, *sas(vector, suite))]


def pair(vector):
    return f"ck={vector.ck.hex()} ik={vector.ik.hex()}\n"


def entry(sa, cipher, integrity, spi=None, tail=""):
    return (f'"IPv4","*","*","{spi or sa.spi}","{cipher}","0x{sa.cipher_key.hex()}",'
            f'"{integrity}","0x{sa.integrity_key.hex()}"{tail}\n')


def counts(run):
    """ESP packets: all, read, verified."""
    read, packets, verified = re.search(r"(\d+) of (\d+) ESP packets read, (\d+)", run.stderr).groups()
    return int(packets), int(read), int(verified)


@pytest.fixture
def run(tmp_path):
    def run(packets, keys="", *arguments, command="keys", secrets=None):
        (tmp_path / "in.pcapng").write_bytes(pcapng(packets, secrets))
        (tmp_path / "keys.txt").write_text(keys)
        return imslint(command, "in.pcapng", "--keys", "keys.txt", *arguments, cwd=tmp_path)
    return run


@pytest.mark.parametrize("suite", SUITES, ids="+".join)
def test_each_suite_is_derived_with_and_without_its_registration(run, suite):
    packets = registration(suite=suite)
    from_sim = run(packets, SIM)
    assert (from_sim.code, counts(from_sim), len(from_sim.stdout.splitlines())) == (0, (2, 2, 2), 4)
    assert counts(run(packets[2:], pair(SECOND) + pair(FIRST))) == (2, 2, 2)
    keyless = run(packets)
    assert (keyless.code, counts(keyless)) == ((0, (2, 2, 0)) if suite[0] == "null" else (3, (2, 0, 0)))


@pytest.mark.parametrize("plain, unique", [
    (("aes-gcm", "null"), ("aes-gcm-us", "null")), (("null", "aes-gmac"), ("null", "aes-gmac-us"))])
def test_each_sa_has_its_own_salt(run, plain, unique):
    # TS 33.203 annex I: the lowest bit is flipped towards the UE, and the next from a server port.
    by_spi = {spi: Sa.derived(spi, *plain, FIRST.ck, FIRST.ik) for spi in (2001, 1001, 2000, 1000)}
    for bits, sa in enumerate(by_spi.values()):
        sa.cipher_key = sa.cipher_key[:-1] + bytes([sa.cipher_key[-1] ^ bits])
    agreement = [
        sip_packet(UE, PCSCF, register(1, unique)),
        sip_packet(PCSCF, UE, challenge(1, FIRST, f"Security-Server: {mechanism(2000, unique)}"))]
    packets = exchange(2, by_spi[2001], by_spi[1000]) + exchange(3, by_spi[2000], by_spi[1001])
    whole = run(agreement + packets, SIM)
    assert counts(whole) == counts(run(packets, pair(FIRST))) == (4, 4, 4)
    assert sorted(run(agreement, SIM).stdout.splitlines()) == sorted(whole.stdout.splitlines())


def test_rows_that_wireshark_loads_do_not_stop_the_run(run):
    up, down = sas(FIRST)
    down.integrity_key = b""
    rows = '"IPv4","*","*","7","BLOWFISH-CBC [RFC2451]","0x00","NULL",""\n'
    done = run(registration(), rows + "".join(entry(sa, "AES-CBC", "HMAC-SHA-1-96") for sa in (up, down)))
    assert (done.code, counts(done)) == (0, (2, 2, 1))
    assert "keys.txt: line 1: the SA was passed over" in done.stderr
    assert "keys.txt: line 3: the authentication key is missing" in done.stderr


@pytest.mark.parametrize("keys", [
    "k=" + "11" * 16 + " op=" + "22" * 16 + "\n" + SIM,
    pair(SECOND) + pair(vector_of(2, 1)) + pair(FIRST),
    "".join(entry(sas(vector)[0], "AES-CBC", "HMAC-SHA-1-96", "*") for vector in (FIRST, SECOND)),
], ids=["sims", "pairs", "wildcards"])
def test_a_challenge_inside_esp_gives_the_same_spis_new_keys(run, keys):
    old = sas(FIRST)
    packets = registration() + registration(SECOND, cseq=3, inside=old) + exchange(2, *old)
    done = run(packets, keys)
    assert (done.code, counts(done)) == (0, (8, 8, 8))
    assert "SPI is reused" in done.stderr


def test_keys_come_from_a_401_on_another_leg(run):
    assert counts(run(registration(core_leg=True))) == (2, 2, 2)


def test_a_wrong_entry_is_reported_although_the_capture_has_the_right_key(run):
    done = run(registration(core_leg=True), entry(sas(SECOND)[0], "AES-CBC", "HMAC-SHA-1-96"))
    assert (done.code, counts(done)) == (0, (2, 2, 2))
    assert "SPI 0x000007d1 has the wrong key" in done.stderr


def test_keys_come_from_a_secrets_block_past_a_bad_line(run):
    lines = '"IPv4","*","*","1","TWOFISH-CBC","0x00","NULL",""\n'
    lines += "".join(entry(sa, "AES-CBC [RFC3602]", "HMAC-SHA-1-96 [RFC2404]") for sa in sas(FIRST))
    done = run(registration(), secrets=lines + "\0")
    assert (done.code, counts(done)) == (0, (2, 2, 2))
    assert "secrets block: the SA was passed over" in done.stderr


@pytest.mark.parametrize("sa, cipher, integrity", [
    (Sa(9, "aes-ctr", bytes(range(36)), "sha512", bytes(range(200))), "AES-CTR", "HMAC-SHA-512-256"),
    (Sa(9, "aes-cbc", bytes(range(24)), "sha384", bytes(range(48)), b"\0\0\0\2"), "AES-CBC",
     "HMAC-SHA-384-192"),
    (Sa(9, "aes-gcm", bytes(range(36)), high=b"\0\0\0\2"), "AES-GCM [RFC4106]", "ANY 128 bit authentication"),
], ids=["ctr", "cbc-esn", "gcm-esn"])
def test_long_keys_and_long_sequence_numbers(run, sa, cipher, integrity):
    keys = entry(sa, cipher, integrity, tail=',"64-bit","2"' if sa.high else "")
    assert counts(run(exchange(1, sa, sa), keys)) == (2, 2, 2)


def test_vowifi_is_read_through_both_layers(run, tmp_path):
    tunnel = Sa(7, "aes-gcm", bytes(range(20)))
    packets = [esp_in_udp(STRANGER, GATEWAY, tunnel.seal(4, packet)) for packet in registration()]
    keys = entry(tunnel, "AES-GCM with 16 octet ICV [RFC4106]", "NULL")
    assert counts(run(packets, keys + SIM, "-o", "clear.pcapng", command="decrypt")) == (6, 6, 6)
    assert tshark(tmp_path / "clear.pcapng", "-e", "frame.protocols", config=tmp_path) == [
        ["eth:ethertype:ip:udp:sip"]] * 4
    messages = run(packets, keys + SIM, command="check").report["messages"]
    assert [message["protected"] for message in messages] == [False, False, True, True]
    assert run(packets, keys).code == 3


WRONG_CIPHER_KEY = Sa(0, "aes-cbc", SECOND.ck, "hmac-sha-1-96", FIRST.ik + bytes(4))


@pytest.mark.parametrize("keys", [
    entry(sas(SECOND)[0], "AES-CBC", "HMAC-SHA-1-96", "*"),
    entry(WRONG_CIPHER_KEY, "AES-CBC", "HMAC-SHA-1-96", "*"),
    entry(WRONG_CIPHER_KEY, "NULL", "HMAC-SHA-1-96", "*"),
    entry(WRONG_CIPHER_KEY, "AES-CBC", "ANY 96 bit authentication", "*"),
    pair(SECOND),
    f"k={sim_of(1).k.hex()} op={sim_of(1).opc.hex()}",
], ids=["both", "cipher-key", "cipher", "no-integrity-key", "pair", "sim"])
def test_a_wrong_key_is_reported_as_one(run, keys):
    done = run(registration(), keys, "--fail-on", "never", command="check")
    capture = done.report["captures"][0]
    assert (done.code, len(done.report["messages"])) == (3, 2)
    assert (capture["esp"]["bad_icv"], capture["esp"]["decrypted"]) == (2, 0)
    assert any("wrong key" in notice["text"] for notice in capture["notices"])


def test_an_altered_packet_without_encryption_is_not_read(run):
    packets = registration(suite=("null", "hmac-md5-96"))
    packets[2] = packets[2].replace(b"Call-ID: c", b"Call-ID: d")
    done = run(packets, SIM)
    assert (done.code, counts(done)) == (3, (2, 1, 1))
    assert "failed the integrity check" in done.stderr


def test_missing_keys_are_asked_for_with_spis_and_addresses(run):
    done = run(registration())
    assert done.code == 3
    for part in ("0x000007d1", "0x000003e9", "192.0.2.1", "198.51.100.1", "--keys FILE"):
        assert part in done.stderr


NOISE = b"\0\0\0\5\0\0\0\1" + hashlib.shake_128().digest(92)


@pytest.mark.parametrize("packet, code", [
    (ip(STRANGER, GATEWAY, 50, NOISE), 0),
    (esp_in_udp(UE, GATEWAY, NOISE), 0),
    (ip(UE, GATEWAY, 50, NOISE), 3),
    (ip(STRANGER, PCSCF, 50, NOISE), 3),
    (esp_in_udp(STRANGER, PCSCF, NOISE), 3),
], ids=["other-hosts", "vpn-of-the-ue", "other-pcscf", "other-ue", "other-ue-in-udp"])
def test_unread_esp_is_incomplete_unless_shown_to_be_unrelated(run, packet, code):
    done = run([packet, *registration()], SIM)
    assert (done.code, counts(done), "VPN" in done.stderr) == (code, (3, 2, 2), code == 0)
    assert run([packet], SIM).code == 3


@pytest.mark.parametrize("capture, keys, expected", [
    ("esp/ipsec_esp_capture_1.pcap", "esp/ipsec_esp_capture_1.esp_sa", (240, 240, 160)),
    # 312 frames with two layers each. The packets that ICMP errors quote are not opened.
    ("esp/ipsec_esp_capture_2.pcap", "esp/ipsec_esp_capture_2.esp_sa", (624, 624, 624)),
    ("esp/ipsec_ikev2_esp.pcapng", "esp/ipsec_ikev2_esp.esp_sa", (24, 24, 24)),
    ("esp/08-sunrise-sunset-aes.pcap", "esp/esp-secrets.txt", (8, 8, 0)),
    ("esp/08-sunrise-sunset-esp2.pcap", "esp/esp-secrets.txt", (16, 16, 0)),
    ("esp/espudp1.pcap", "esp/esp-secrets.txt", (8, 0, 0)),
    ("ims/ipsec_reg.pcapng", "ims/ipsec_reg.esp_sa", (42, 42, 42)),
    ("ims/ipsec_reg.pcapng", None, (42, 42, 42)),
])
def test_public_captures(shared, capture, keys, expected):
    folder = shared / "captures"
    done = imslint("keys", folder / capture, *(["--keys", folder / keys] if keys else []))
    assert counts(done) == expected
    assert (done.code, "wrong key" in done.stderr) == ((0, False) if expected[1] else (3, True))
