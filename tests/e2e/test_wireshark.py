"""What libwiretap and epan read, when they are loaded, and that both decoders agree."""

import gzip
import random
import struct
import subprocess

import pytest

import carriers
from carriers import RAW_IP, call_messages, ip_packets, pcap
from support import SAMPLES, check
from tracegen import Options, generate
from tracegen.aka import test_vector as aka_vector
from tracegen.keys import KEY_FORMS

KEYS = ("--keys", SAMPLES / "call.esp_sa")
WIRESHARK = ("--decoder", "wireshark")
NO_MODULE = {"IMSLINT_WIRESHARK_MODULE": "/nowhere/module.so"}


def write(folder, contents):
    """Writes {name: bytes} and gives the paths."""
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    return [folder / name for name in contents]


def per_capture(report, *fields):
    return [[tuple(message[field] for field in fields) for message in report["messages"]
             if message["capture"] == index] for index in range(len(report["captures"]))]


def notices(capture):
    return {notice["kind"] for notice in capture["notices"]}


def start_lines(messages):
    return [(text.split(b"\r\n")[0].decode(),) for _, _, text in messages]


def loads_libwireshark(*arguments):
    return "libwireshark" in check(*arguments, env={"LD_DEBUG": "files"}).stderr


def assert_decoders_agree(*arguments):
    fast, epan = (check(*arguments, *decoder).report for decoder in ((), WIRESHARK))
    for part in ("messages", "findings", "dialogs", "verdict"):
        assert epan[part] == fast[part]
    assert [each["esp"] for each in epan["captures"]] == [each["esp"] for each in fast["captures"]]
    return epan


def test_decoders_agree_on_the_samples():
    report = assert_decoders_agree(*sorted(SAMPLES.glob("*.pcap")), *KEYS)
    assert all(per_capture(report, "frame")) and report["findings"]


def test_decoders_agree_on_the_public_captures(shared):
    report = assert_decoders_agree(*sorted(shared.glob("captures/ims/*cap*")),
                                   *sorted(shared.glob("captures/sip/*cap*")))
    assert all(per_capture(report, "frame")[:7])


def test_decoders_agree_on_public_esp(shared):
    folder = shared / "captures" / "esp"
    for name in ("ipsec_esp_capture_1.pcap", "ipsec_esp_capture_2.pcap", "ipsec_ikev2_esp.pcapng"):
        report = assert_decoders_agree(folder / name, "--keys", (folder / name).with_suffix(".esp_sa"))
        assert report["captures"][0]["esp"]["decrypted"] > 0


@pytest.mark.parametrize("form", KEY_FORMS)
def test_every_key_form_works_through_epan(form, tmp_path):
    trace = generate("registration")
    capture, keys = write(tmp_path, {"a.pcap": trace.pcap(), "keys": trace.keys(form).encode()})
    run = check(capture, "--keys", keys, *WIRESHARK)
    assert (run.code, len(run.report["messages"])) == (0, len(trace.messages))


def test_epan_joins_fragments_and_segments(judge):
    traces = {index: generate("call", options) for index, options in enumerate([
        Options(mtu=300, gtp=True), Options(ip=6, mtu=400, duplicates=0.5), Options(mtu=300, scatter=True),
        Options(transport="tcp", mss=100), Options(ip=6, transport="tcp", esp=False, duplicates=0.5)])}
    for outcome in judge(traces, *WIRESHARK, keys="k_opc").values():
        assert [message["frame"] for message in outcome.messages] == list(outcome.trace.messages)
        assert not outcome.with_verdict("fail", "warn") and not outcome.capture["notices"]


@pytest.mark.parametrize("options", [Options(mtu=900), Options(transport="tcp")], ids=["udp", "tcp"])
def test_a_packet_that_epan_misses_is_no_failure(options, judge):
    trace = generate("registration", options)
    traces = {number: trace.without(number) for number in range(1, len(trace.frames) + 1)}
    outcomes = judge(traces, *WIRESHARK)
    assert [lost for lost, outcome in outcomes.items() if outcome.with_verdict("fail")] == []
    kinds = set().union(*(notices(outcome.capture) for outcome in outcomes.values()))
    assert ("tcp-gap" if options.transport == "tcp" else "lost-fragment") in kinds


def test_a_message_survives_the_end_of_an_epan_session(tmp_path):
    trace = generate("registration", Options(esp=False, mtu=200))
    filler = carriers.packets.ip(carriers.HSS.address, carriers.SCSCF.address, 253, b"x")
    [path] = write(tmp_path, {"a.pcap": pcap(RAW_IP, [filler] * 19_997 + ip_packets(trace))})
    assert len(check(path, *WIRESHARK).report["messages"]) == len(trace.messages)


def test_only_sms_loads_libwireshark_among_the_samples():
    assert not loads_libwireshark(SAMPLES / "call.pcap", SAMPLES / "faults.pcap", *KEYS)
    assert loads_libwireshark(SAMPLES / "sms.pcap", *KEYS)


def test_public_captures_without_sms_never_load_libwireshark(shared):
    captures = set(shared.glob("captures/ims/*cap*"))
    with_sms = shared / "captures" / "ims" / "gtp-iphone.pcap"
    assert not loads_libwireshark(*captures - {with_sms})
    assert loads_libwireshark(with_sms)


def test_other_file_formats(tmp_path):
    formats = ("snoop", "netmon2", "commview-ncf", "k12text", "visual", "ngsniffer")
    for name in formats:
        subprocess.run(["editcap", "-F", name, SAMPLES / "faults.pcap", tmp_path / name], check=True)
    [zipped] = write(tmp_path, {"snoop.gz": gzip.compress((tmp_path / "snoop").read_bytes())})
    run = check(SAMPLES / "faults.pcap", *(tmp_path / name for name in formats), zipped, "-", *KEYS,
                stdin=(tmp_path / "snoop").read_bytes())
    expected, *others = per_capture(run.report, "frame", "start_line", "verdict")
    assert expected and others == [expected] * (len(formats) + 2)


def test_a_cut_file_of_another_format_is_incomplete(tmp_path):
    subprocess.run(["editcap", "-F", "snoop", SAMPLES / "call.pcap", tmp_path / "whole"], check=True)
    run = check(*write(tmp_path, {"cut": (tmp_path / "whole").read_bytes()[:-50]}), *KEYS)
    assert run.code == 3 and "cut-file" in notices(run.report["captures"][0]) and run.report["messages"]


LINK_HEADERS = {
    9: b"\xff\x03\x00\x21",  # PPP
    104: b"\x0f\x00\x08\x00",  # Cisco HDLC
    105: b"\x08\x01\x00\x00" + bytes(range(2, 20)) + b"\x00\x00\xaa\xaa\x03\x00\x00\x00\x08\x00",  # 802.11
    204: b"\x01\xff\x03\x00\x21",  # PPP with direction
    carriers.EXPORTED_PDU: b"\x00\x0c\x00\x04ip\x00\x00\x00\x00\x00\x00",
}


def test_other_link_types_alone_and_mixed_with_a_secrets_block(tmp_path):
    trace = generate("call")
    frames = ip_packets(trace)
    alone = write(tmp_path, {f"{kind}.pcap": pcap(kind, [header + frame for frame in frames])
                             for kind, header in LINK_HEADERS.items()})
    expected = [(frame,) for frame in trace.messages]
    assert per_capture(check(*alone, *KEYS).report, "frame") == [expected] * len(alone)

    halves = write(tmp_path, {"first": pcap(RAW_IP, frames[:9]),
                              "second": pcap(9, [LINK_HEADERS[9] + frame for frame in frames[9:]])})
    mixed = subprocess.run(["mergecap", "-a", "-w", "-", *halves], check=True, capture_output=True).stdout
    keys = trace.keys().encode()
    body = struct.pack("<II", 0x45535053, len(keys)) + carriers.padded(keys)
    size = struct.pack("<I", 12 + len(body))
    section_end = struct.unpack_from("<I", mixed, 4)[0]
    mixed = mixed[:section_end] + struct.pack("<I", 10) + size + body + size + mixed[section_end:]
    run = check(*write(tmp_path, {"mixed.pcapng": mixed}), "-", stdin=mixed)
    assert (run.code, per_capture(run.report, "frame")) == (0, [expected] * 2)


def test_a_link_type_that_nothing_knows_is_counted(tmp_path):
    run = check(*write(tmp_path, {"a.pcap": pcap(147, ip_packets(generate("registration")))}))
    assert run.code == 3 and "undecoded" in notices(run.report["captures"][0])


def test_other_carriers(tmp_path):
    messages = call_messages()
    paths = write(tmp_path, {
        "exported": pcap(carriers.EXPORTED_PDU, [carriers.exported(*message) for message in messages]),
        "sctp": pcap(RAW_IP, carriers.over_sctp(messages)),
        "websocket": pcap(RAW_IP, carriers.over_websocket(messages)),
        "no-upgrade": pcap(RAW_IP, carriers.over_websocket(messages, upgrade=False)),
        "fragments": pcap(RAW_IP, carriers.over_websocket(messages, fragments=True)),
        "deflate": pcap(RAW_IP, carriers.over_websocket(messages, deflate=True))})
    report = assert_decoders_agree(*paths)
    assert per_capture(report, "start_line") == [start_lines(messages)] * len(paths)
    assert not any(notices(capture) for capture in report["captures"])


@pytest.mark.parametrize("carry, kind", [(carriers.over_sctp, "sctp-gap"),
                                         (carriers.over_websocket, "tcp-gap")])
def test_a_gap_in_another_carrier_loses_one_message(carry, kind, tmp_path):
    messages = call_messages()
    frames = carry(messages)
    report = check(*write(tmp_path, {f"{lost}.pcap": pcap(RAW_IP, frames[:lost] + frames[lost + 1:])
                                     for lost in range(6, 16)})).report
    assert all(kind in notices(capture) for capture in report["captures"])
    assert {len(found) for found in per_capture(report, "frame")} == {len(messages) - 1}


def test_compressed_websocket_is_not_read_past_a_gap(tmp_path):
    messages = call_messages()
    frames = carriers.over_websocket(messages, deflate=True)
    del frames[4]  # the second REGISTER
    run = check(*write(tmp_path, {"a.pcap": pcap(RAW_IP, frames)}), "--fail-on", "never")
    assert run.code == 3 and [message["sender"] for message in run.report["messages"]].count("ue") == 1


def test_public_sctp_and_websocket(shared):
    folder = shared / "captures" / "sip"
    report = check(folder / "sip_sctp.pcap", folder / "sip_tcp_websocket.pcap").report
    assert [capture["sip"]["messages"] for capture in report["captures"]] == [4, 39]


@pytest.mark.parametrize("carry", [carriers.over_tcp, carriers.over_sctp])
def test_keys_from_a_cx_answer(carry, tmp_path):
    trace = generate("registration")
    answer = carriers.cx_answer(aka_vector(9, 1), trace.handsets[0].vector, aka_vector(9, 2))
    [path] = write(tmp_path, {"a.pcap": pcap(RAW_IP, carry([answer], 100) + ip_packets(trace))})
    run = check(path)
    assert (run.code, len(run.report["messages"])) == (0, len(trace.messages))
    assert not loads_libwireshark(path, *KEYS)
    run = check(path, env=NO_MODULE)
    assert run.code == 3 and "wireshark-unavailable" in notices(run.report["captures"][0])


def test_keys_from_a_cx_answer_that_epan_reads_anyway(tmp_path):
    trace = generate("registration")
    _, scscf, answer = carriers.cx_answer(trace.handsets[0].vector)
    frames = carriers.over_tcp([(carriers.HSS._replace(port=3868), scscf, answer)], 100) + ip_packets(trace)
    assert assert_decoders_agree(*write(tmp_path, {"a.pcap": pcap(RAW_IP, frames)}))["verdict"] == "pass"


@pytest.mark.parametrize("content", [
    b'{"a": [1, 2]}', b"<?xml version='1.0'?><a/>", b"\x89PNG\r\n\x1a\n" + bytes(100), bytes(4096),
    b"ID3\x03" + bytes(500), b"\x30\x03\x02\x01\x01", b"\x7fELF" + bytes(100),
    random.Random(1).randbytes(9000), b"-----BEGIN X-----\nAAAA\n-----END X-----\n",
], ids=["json", "xml", "png", "zeros", "mp3", "ber", "elf", "random", "pem"])
def test_a_file_that_libwiretap_may_open_is_still_no_capture(content, tmp_path):
    run = check(*write(tmp_path, {"file": content}))
    assert run.code == 2 and "no capture file" in run.stderr


def test_without_the_module(tmp_path):
    run = check(SAMPLES / "sms.pcap", *KEYS, env=NO_MODULE)
    assert {finding["verdict"] for finding in run.report["findings"]} == {"inconclusive"}
    assert per_capture(run.report, "table") == per_capture(check(SAMPLES / "sms.pcap", *KEYS).report, "table")
    assert "/nowhere/module.so" in str(run.report["captures"][0]["notices"])

    sctp = pcap(RAW_IP, carriers.over_sctp(call_messages()))
    run = check(*write(tmp_path, {"a.pcap": sctp}), env=NO_MODULE)
    assert run.code == 3 and "wireshark-unavailable" in notices(run.report["captures"][0])

    run = check(SAMPLES / "call.pcap", *WIRESHARK, env=NO_MODULE)
    assert run.code == 2 and "/nowhere/module.so" in run.stderr


def test_the_users_wireshark_settings_are_ignored(tmp_path):
    script = f'io.open("{tmp_path}/ran", "w"):close(); print("plugin")'
    for name, text in {".config/wireshark/disabled_protos": "udp\n", ".config/wireshark/preferences": "?\n",
                       ".config/wireshark/init.lua": script, ".config/wireshark/plugins/a.lua": script,
                       ".local/lib/wireshark/plugins/a.lua": script}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    run = check(SAMPLES / "call.pcap", *KEYS, *WIRESHARK, env={
        "HOME": str(tmp_path), "WIRESHARK_CONFIG_DIR": str(tmp_path / ".config/wireshark"),
        "WIRESHARK_LOG_LEVEL": "noisy"})
    assert (run.code, run.stderr, run.report["verdict"]) == (0, "", "pass")
    assert not (tmp_path / "ran").exists()
