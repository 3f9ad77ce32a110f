"""Key forms, the AKA response, and the commands `keys` and `decrypt`."""

import pytest

from esp_packets import tshark
from support import SAMPLES, check, imslint
from tracegen import Options, generate
from tracegen.aka import test_vector as vector_of
from tracegen.keys import KEY_FORMS

SIP_FIELDS = ("-Y", "sip", "-e", "frame.number", "-e", "frame.time_epoch", "-e", "sip.CSeq")
DECRYPTING = ("-o", "esp.enable_encryption_decode:TRUE", "-o", "esp.enable_authentication_check:TRUE")
OPEN5GS_SIM = "k=8baf473f2f8fd09487cccbd7097c6862\nop=11111111111111111111111111111111\n"


def saved(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def authorization_failures(report):
    return [f["frame"] for f in report["findings"]
            if (f["header"], f["verdict"]) == ("Authorization", "fail")]


@pytest.mark.parametrize("form", KEY_FORMS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_each_key_form_gives_the_same_findings(tmp_path, form, encoding):
    text = generate("faults").keys(form)
    text = text.replace("\n", "\r\n") if encoding == "utf-16" else text
    run = check(SAMPLES / "faults.pcap", "--keys", saved(tmp_path / "keys", text.encode(encoding)))
    reference = check(SAMPLES / "faults.pcap", "--keys", SAMPLES / "call.esp_sa")
    assert run.code == 1 and run.report["findings"] == reference.report["findings"] != []
    assert run.report["messages"] == reference.report["messages"]


@pytest.mark.parametrize("form", KEY_FORMS)
def test_each_key_form_follows_several_ues_through_re_registration(judge, form):
    flow = "@include register\n@include reregister as again\n@include reauthenticate as anew\n"
    trace = generate(flow, Options(ues=3, ip=6, transport="tcp", ealg="des-ede3-cbc"))
    outcome = judge({"trace": trace}, keys=form)["trace"]
    assert [message["frame"] for message in outcome.messages] == list(trace.messages)
    assert outcome.with_verdict("fail") == []


@pytest.mark.parametrize("secret", ["k", "res with nonce", "res with pair"])
def test_a_wrong_aka_response_fails_once_its_secret_is_known(tmp_path, secret):
    good = generate("register")
    label = [sent.label for sent in good.messages.values()][2]
    bad = generate("register", edits=[f"{label}: replace ${{aka_response}} => {'0' * 32}"])
    vector = vector_of(1, 1)
    keys = saved(tmp_path / "keys", {
        "k": good.keys("k_op"),
        "res with nonce": f"{good.keys()}res={vector.res.hex()} nonce={vector.nonce}",
        "res with pair": f"{good.keys('ck_ik')}res={vector.res.hex()}"}[secret])
    for trace, frames in ((good, []), (bad, [bad.frame(label)])):
        run = check(saved(tmp_path / "in.pcap", trace.pcap()), "--keys", keys)
        assert authorization_failures(run.report) == frames


def test_the_public_aka_response_is_verified_from_k_and_op(shared, tmp_path):
    capture = shared / "captures" / "ims" / "ipsec_reg.pcapng"
    keys = saved(tmp_path / "sim", OPEN5GS_SIM)
    assert authorization_failures(check(capture, "--keys", keys).report) == []

    # In the clear copy, the response can be changed without breaking an ICV.
    assert imslint("decrypt", capture, "-o", tmp_path / "clear").code == 0
    clear = (tmp_path / "clear").read_bytes()
    at = clear.index(b'cnonce="') + 8
    altered = saved(tmp_path / "altered", clear.replace(clear[at:at + 32], b"0" * 32))
    assert authorization_failures(check(altered, "--keys", keys).report) == [460]


def test_a_bad_key_line_stops_the_run(tmp_path):
    lines = (SAMPLES / "call.esp_sa").read_text().splitlines()
    key = lines[1].split('","')[5]
    keys = saved(tmp_path / "keys", "\n".join([lines[0], lines[1].replace(key, key + "g")]))
    run = check(SAMPLES / "call.pcap", "--keys", keys)
    assert (run.code, run.stdout) == (2, "")
    assert f"{keys}: line 2: the encryption key" in run.stderr and key[2:12] not in run.stderr


@pytest.mark.parametrize("options", [Options(), Options(ip=6, transport="tcp", gtp=True), Options(mtu=576),
                                     Options(ip=6, mtu=1280, transport="tcp", mss=1400)],
                         ids=["plain", "tcp-in-gtp", "fragments", "tcp-in-ipv6-fragments"])
def test_wireshark_reads_the_exported_keys_and_the_clear_copy_alike(tmp_path, options):
    trace = generate("call", options)
    capture = saved(tmp_path / "in.pcap", trace.pcap())
    sim = saved(tmp_path / "sim", trace.keys("k_opc"))
    assert imslint("keys", capture, "--keys", sim, "-o", tmp_path / "esp_sa").code == 0
    assert sorted((tmp_path / "esp_sa").read_text().splitlines()) == sorted(trace.keys().splitlines())
    assert (tmp_path / "esp_sa").stat().st_mode & 0o077 == 0
    decrypted = tshark(capture, *DECRYPTING, *SIP_FIELDS, config=tmp_path)
    assert [int(row[0]) for row in decrypted] == list(trace.messages)

    assert imslint("decrypt", capture, "--keys", sim, "-o", tmp_path / "clear.pcapng").code == 0
    (tmp_path / "esp_sa").unlink()
    assert tshark(tmp_path / "clear.pcapng", *SIP_FIELDS, config=tmp_path) == decrypted
    clear = check(tmp_path / "clear.pcapng")
    assert (clear.code, clear.report["findings"]) == (0, check(capture, "--keys", sim).report["findings"])


def test_decrypt_copies_unread_esp_and_never_replaces_its_input(tmp_path):
    capture = saved(tmp_path / "in.pcap", (SAMPLES / "call.pcap").read_bytes())
    assert imslint("decrypt", capture, "-o", capture).code == 2
    assert capture.read_bytes() == (SAMPLES / "call.pcap").read_bytes()
    assert imslint("decrypt", tmp_path / "absent.pcap", "-o", tmp_path / "out").code == 2
    assert not (tmp_path / "out").exists()
    assert imslint("decrypt", capture, "-o", tmp_path / "out").code == 3
    copy, original = (check(file, "--keys", SAMPLES / "call.esp_sa").report["messages"]
                      for file in (tmp_path / "out", capture))
    assert copy == original and copy[-1]["protected"]
