"""The samples, and the generator held against tshark and the Milenage test sets."""

import json
import os
import subprocess

import pytest

from support import SAMPLES, check
from tracegen import FlowError, Options, generate
from tracegen.aka import Milenage, digest_response
from tracegen.keys import KEY_FORMS

NAMES = sorted(path.stem for path in SAMPLES.glob("*.pcap"))
KEYS = SAMPLES / "call.esp_sa"


def tshark(folder, capture, keys, *fields):
    """The fields of each frame that has SIP in it, with all checksums and integrity checks on."""
    (folder / "esp_sa").write_text(keys)
    preferences = ("esp.enable_encryption_decode", "esp.enable_authentication_check", "ip.check_checksum",
                   "udp.check_checksum", "tcp.check_checksum")
    command = ["tshark", "-n", "-r", capture, "-Y", "sip", "-T", "fields", "-E", "occurrence=l",
               *(f"-o{name}:TRUE" for name in preferences), *(f"-e{name}" for name in fields)]
    done = subprocess.run(command, capture_output=True, text=True, check=True,
                          env={**os.environ, "WIRESHARK_CONFIG_DIR": str(folder)})
    return [line.split("\t") for line in done.stdout.splitlines()]


@pytest.mark.parametrize("name", NAMES)
def test_a_sample_is_what_the_generator_makes(name):
    trace = generate(name)
    assert (SAMPLES / f"{name}.pcap").read_bytes() == trace.pcap(), "see samples/README.md to regenerate"
    assert set(trace.keys().splitlines()) <= set(KEYS.read_text().splitlines())


@pytest.mark.parametrize("name", NAMES)
def test_tshark_decrypts_a_sample_and_finds_the_same_messages(tmp_path, name):
    capture = SAMPLES / f"{name}.pcap"
    rows = tshark(tmp_path, capture, KEYS.read_text(),
                  "frame.number", "sip.Request-Line", "sip.Status-Line", "sip.Call-ID", "esp.icv_good")
    messages = check(capture, "--keys", KEYS).report["messages"]
    assert len(messages) == len(generate(name).messages)
    assert [(int(frame), request or status, call_id, icv_good == "1")
            for frame, request, status, call_id, icv_good in rows] == [
        (m["frame"], m["start_line"], m["call_id"], m["protected"]) for m in messages]


@pytest.mark.parametrize("name", ["call", "mcptt", "sms"])
def test_a_conforming_sample_passes(name):
    run = check(SAMPLES / f"{name}.pcap", "--keys", KEYS)
    assert (run.code, run.report["verdict"], run.report["findings"]) == (0, "pass", [])


def test_the_faulty_sample_has_the_findings_that_its_readme_lists():
    run = check(SAMPLES / "faults.pcap", "--keys", KEYS)
    assert (run.code, run.report["verdict"]) == (1, "fail")
    assert [(f["frame"], f["header"], f["verdict"]) for f in run.report["findings"]] == [
        (1, "Expires", "fail"), (5, "Security-Association", "fail"), (9, "Route", "fail"),
        (16, "P-Access-Network-Info", "warn"), (21, "Security-Verify", "fail")]


def test_a_sample_without_its_keys_is_incomplete():
    run = check(SAMPLES / "call.pcap")
    assert run.code == 3
    assert run.report["captures"][0]["esp"] == {"packets": 20, "decrypted": 0, "no_key": 20, "bad_icv": 0,
                                                "verified": 0}


@pytest.mark.parametrize("form", [form for form in KEY_FORMS if form != "esp_sa"])
def test_each_key_form_gives_the_same_findings(judge, form):
    traces = {"": generate("@include faults\n@include reauthenticate\n@include mt-call\n")}
    expected, outcome = judge(traces)[""], judge(traces, keys=form)[""]
    assert len(outcome.messages) == len(traces[""].messages)
    assert outcome.findings == expected.findings != []


@pytest.mark.parametrize("options", [
    Options(ip=6, transport="tcp", ealg="des-ede3-cbc", alg="hmac-md5-96", mss=500),
    Options(ip=4, ealg="null", mtu=576, gtp=True, ues=2),
    Options(ip=6, mtu=1280)], ids=["TCP", "IPv4 fragments", "IPv6 fragments"])
def test_tshark_accepts_the_packets_of_the_generator(tmp_path, options):
    trace = generate("@include registration\n@include reauthenticate\n@include mo-call\n", options)
    (tmp_path / "trace.pcap").write_bytes(trace.pcap())
    rows = tshark(tmp_path, tmp_path / "trace.pcap", trace.keys(),
                  "frame.number", f"{options.transport}.checksum.status", "esp.icv_good")
    assert rows == [[str(frame), "1", "" if sent.label in ("register", "register-401") else "1"]
                    for frame, sent in trace.messages.items()]


def test_the_generator_computes_the_milenage_test_sets(shared):
    sets = json.loads((shared / "vectors" / "milenage_ts35208.json").read_text())
    assert len(sets) == 20
    for case in sets:
        value = {name: bytes.fromhex(text) for name, text in case.items() if name != "set"}
        sim = Milenage(value["K"], value["OP"])
        vector = sim.vector(value["RAND"], value["SQN"], value["AMF"])
        assert (sim.opc, vector.res, vector.ck, vector.ik, vector.autn[8:]) == tuple(
            value[name] for name in ("OPc", "RES", "CK", "IK", "MACA"))
        for concealed, key in ((vector.autn, "AK"), (vector.auts, "AKStar")):
            assert bytes(a ^ b for a, b in zip(concealed, value["SQN"])) == value[key]


def test_the_generator_computes_the_digest_of_rfc_2617():
    fields = {"username": "Mufasa", "realm": "testrealm@host.com", "uri": "/dir/index.html", "qop": "auth",
              "nonce": "dcd98b7102dd2f0e8b11d0f600bfb0c093", "nc": "00000001", "cnonce": "0a4f113b"}
    assert digest_response("GET", fields, b"Circle Of Life", b"") == "6629fae49393a05397450978507c4ef1"


@pytest.mark.parametrize("edit, cause", [
    ("register: drop Route", "changes nothing"),
    ("register: in Via replace 600000 => 1", "changes nothing"),
    ("regster: drop Via", "no message is labelled regster"),
    ("register: set To: ${nobody}", "unknown placeholder"),
    ("register: mark secret", "unknown mark"),
    ("drop Via", "cannot read")])
def test_the_generator_refuses_an_edit_that_would_test_nothing(edit, cause):
    with pytest.raises(FlowError, match=cause):
        generate("register", edits=[edit])
