"""What each format holds, and what none may hold."""

import csv
import io
import json
import re
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest

from support import SAMPLES, check, imslint, validate_report
from tracegen import Options, generate

FAULTY = (SAMPLES / "faults.pcap", "--keys", SAMPLES / "call.esp_sa")
FORMATS = [("--format", "json"), ("--format", "text"), ("--format", "html"), ("--format", "junit"),
           ("--csv", "findings"), ("--csv", "calls"), ("--csv", "registrations"), ("--csv", "sms")]


def every_format(trace, *arguments):
    return {choice[1]: imslint("check", "-", "--message-text", "all", *choice, *arguments,
                               stdin=trace.pcap()).stdout for choice in FORMATS}


def test_text_shows_the_header_what_was_expected_and_the_frame_that_says_so():
    run = imslint("check", *FAULTY, "--format", "text")
    report = check(*FAULTY).report
    assert re.search(r"UE -> REGISTER +A\.1\.1 +FAIL +A1", run.stdout)
    assert re.search(r"fail  Expires is 3600, but must be 600000\.\n +\| Expires: 3600\n +\| {10}\^{4}\n",
                     run.stdout)
    route = next(finding for finding in report["findings"] if finding["header"] == "Route")
    assert re.search(rf"of the 200 in frame {route['evidence'][0]}\b", " ".join(run.stdout.split()))
    assert len(re.findall(" UE (?:->|<-) ", run.stdout)) == report["summary"]["messages"]
    assert run.stdout.splitlines()[-1].startswith(f"FAIL  {report['summary']['fail']} failures")
    brief = imslint("check", *FAULTY, "--format", "text", "--brief").stdout
    flagged = [message for message in report["messages"] if message["verdict"] in ("fail", "warn")]
    assert len(re.findall(" UE (?:->|<-) ", brief)) == len(flagged) - run.stdout.count("as in frame")


def test_text_tells_each_cause_of_inconclusive_findings_once():
    late = generate("call", Options(esp=False, start="invite")).pcap()
    causes = [each["expected"].removeprefix("unknown: ")
              for each in check("-", stdin=late).report["findings"] if each["verdict"] == "inconclusive"]
    assert len(causes) > len(set(causes)) > 0
    text = " ".join(imslint("check", "-", "--format", "text", stdin=late).stdout.split())
    assert [text.count(cause) for cause in set(causes)] == [1] * len(set(causes))
    full = imslint("check", "-", "--format", "text", "--show-inconclusive", stdin=late).stdout
    assert len(re.findall(r"^ {9}(inconclusive  |as in frame)", full, re.M)) == len(causes)


def test_json_keeps_the_texts_and_passed_rules_that_are_asked_for():
    for message in check(*FAULTY).report["messages"]:
        assert ("text" in message) == (message["verdict"] in ("fail", "warn")) and "passed" not in message
    messages = check(*FAULTY, "--message-text", "all", "--show-passed").report["messages"]
    assert all(message["text"].startswith(message["start_line"]) for message in messages)
    assert messages[0]["passed"]
    messages = check(*FAULTY, "--message-text", "none").report["messages"]
    assert not any("text" in message for message in messages)


def test_junit_counts_agree_with_its_cases_and_with_json():
    arguments = (*FAULTY, "missing.pcap", "--require-table", "A.1.1,A.7.3")
    root = ElementTree.fromstring(imslint("check", *arguments, "--format", "junit").stdout)
    for suite in (root, *root):
        for attribute, element in {"tests": "testcase", "failures": "failure", "errors": "error",
                                   "skipped": "skipped"}.items():
            assert int(suite.get(attribute)) == len(suite.findall(f".//{element}"))
    failed = [message for message in check(*arguments).report["messages"] if message["verdict"] == "fail"]
    assert (root.get("failures"), root.get("errors")) == (str(len(failed)), "2")
    assert "observed:  3600" in root.find(".//failure").text


def test_csv_has_a_row_for_each_finding():
    rows = csv.DictReader(io.StringIO(imslint("check", *FAULTY, "--format", "csv").stdout))
    assert [(row["rule"], int(row["frame"]), row["observed"], row["model"]) for row in rows] == [
        (finding["rule"], finding["frame"], finding["observed"], "Example-Handset/1.0")
        for finding in check(*FAULTY).report["findings"]]


def test_capture_text_stays_text():
    hostile = "=1+1\x1b[2J\x9b</script><img src=x>]]>&\"\x00~~"
    trace = generate("call", Options(esp=False, variables={"model": "@SUM(A1)"}),
                     [f"register: set Expires: {hostile}"])
    capture = trace.pcap().replace(b"~~", b"\xff\xfe")
    # support.imslint decodes stdout strictly, so this also shows that it is UTF-8.
    outputs = {choice[1]: imslint("check", "-", *choice, stdin=capture) for choice in FORMATS}
    for name, run in outputs.items():
        assert not re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]", run.stdout), name
    assert r"\x1B[2J" in outputs["text"].stdout
    assert r"\xFF\xFE" in outputs["json"].report["messages"][0]["text"]
    assert "<img" not in outputs["html"].stdout and outputs["html"].stdout.count("</script>") == 2
    assert "<img src=x>]]>&" in ElementTree.fromstring(outputs["junit"].stdout).find(".//failure").text
    cells = [cell for row in csv.reader(io.StringIO(outputs["findings"].stdout)) for cell in row]
    assert "'@SUM(A1)" in cells and not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)


def test_no_format_holds_a_key():
    ck, ik, srtp = "0f1e2d3c4b5a69788796a5b4c3d2e1f0", "ab" * 16, "MTIzNDU2Nzg5MGFiY2RlZmdoaWprbG1ub3Bxcn+/"
    trace = generate("call", Options(esp=False), [
        f'register-401: replace qop="auth" => CK =\\n "{ck}" ik="{ik}',
        f"invite: replace a=ptime:20 => a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:{srtp}\\nk=base64:{srtp}",
        f"bye: set Max-Forwards: ck={ck}"])
    outputs = every_format(trace)
    assert outputs["json"].count("[masked]") >= 5 and "ck=[masked]" in outputs["text"]
    for name, output in outputs.items():
        assert not any(key[:12] in output or key[-12:] in output for key in (ck, ik, srtp)), name


@pytest.mark.parametrize("ip, addresses", [(4, ("192.0.2.", "198.51.100.")), (6, ("2001:db8:",))])
def test_redaction_leaves_nothing_personal_in_any_format(ip, addresses):
    trace = generate("@include faults\n@include mo-sms\n@include mt-sms\n", Options(ip=ip, esp=False),
                     ["invite: in From replace < => Ann Lee <"])
    personal = (*addresses, "001010000000001", "00100000-000001", "99900000001", "99955500001", "sip:user1@",
                "Ann Lee", "0010100010000101", "\\\\xC82")
    clear = check("-", "--message-text", "all", stdin=trace.pcap())
    redacted = every_format(trace, "--redact")
    assert [value for value in personal if value not in clear.stdout] == []
    for name, output in redacted.items():
        assert [value for value in personal if value in output] == [], name

    before, after = clear.report, json.loads(redacted["json"])
    validate_report(after)
    assert after["redacted"] and after["summary"] == before["summary"]
    assert [each["rule"] for each in after["findings"]] == [each["rule"] for each in before["findings"]]
    ue, call = after["ues"][0]["address"], after["calls"][0]
    assert all(ue in output for name, output in redacted.items() if name != "junit")
    assert ue in after["messages"][0]["text"] and f"{call['cell']},{call['call_id']}" in redacted["calls"]


def test_redaction_of_real_handsets(shared):
    captures = sorted(path for path in (shared / "captures" / "ims").iterdir() if ".pcap" in path.name)
    clear = check(*captures, "--message-text", "all")
    redacted = check(*captures, "--message-text", "all", "--redact")
    personal = {ue["address"] for ue in clear.report["ues"]}
    for pattern in (r"(?:sip|tel):\+?(\d{7,})", r"imei:(\d{8}-\d{6})", r"cell-id-3gpp=(\w+)",
                    r'[ci]k=\\"(\w+)'):
        personal |= set(re.findall(pattern, clear.stdout))
    assert len(personal) > 20 and redacted.report["summary"] == clear.report["summary"]
    assert {value for value in personal if value in redacted.stdout} == set()


def test_redaction_covers_causes_and_an_address_after_a_digit():
    trace = generate("@include register\n@include mo-cancelled\n", Options(esp=False), [
        'cancel: add Reason: SIP;cause=503;text="203.0.113.77 has no route to +4915112345678"',
        "invite: in Via replace z9hG4bK => z9hG4bK7192.0.2.1"])
    personal = ("203.0.113.77", "4915112345678", "192.0.2.1")
    cause = check("-", stdin=trace.pcap()).report["calls"][0]["cause"]["text"]
    assert all(value in cause for value in personal[:2])
    for name, output in every_format(trace, "--redact").items():
        assert [value for value in personal if value in output] == [], name


def test_junit_names_are_unique():
    root = ElementTree.fromstring(
        imslint("check", FAULTY[0], *FAULTY, "--procedure", "all", "--format", "junit").stdout)
    names = [(case.get("classname"), case.get("name")) for case in root.iter("testcase")]
    assert len(set(names)) == len(names) > 40


@pytest.mark.parametrize("model, mark", [("Handset/1", ""), ("Handset/1 (Käse)", "\ufeff")])
def test_csv_beyond_ascii_has_the_mark_that_excel_needs(model, mark):
    trace = generate("call", Options(esp=False, variables={"model": model}))
    text = imslint("check", "-", "--csv", "calls", stdin=trace.pcap()).stdout
    assert text.startswith(mark + "file,") and model in text


def test_text_fits_100_columns_with_ipv6():
    trace = generate("@include faults\n@include mo-cancelled as second\n", Options(ip=6, ues=12, esp=False))
    lines = imslint("check", "-", "--procedure", "all", "--format", "text",
                    stdin=trace.pcap()).stdout.splitlines()
    assert "Failed attempts by cause" in lines and [line for line in lines if len(line) > 100] == []


def test_pcapng_has_the_clear_packets_with_each_finding_as_a_comment(tmp_path):
    out = tmp_path / "findings.pcapng"
    assert imslint("check", *FAULTY, "-o", out).code == 1
    rows = subprocess.run(["tshark", "-r", out, "-Y", "sip && frame.comment", "-T", "fields", "-e",
                           "frame.number",
                           "-e", "frame.comment"], capture_output=True, text=True, check=True).stdout
    comments = dict(row.split("\t") for row in rows.splitlines())
    findings = check(*FAULTY).report["findings"]
    assert {int(frame) for frame in comments} == {finding["frame"] for finding in findings}
    for finding in findings:
        assert f"imslint {finding['verdict']}: {finding['problem']}" in comments[str(finding["frame"])]


@pytest.mark.parametrize("more, cause",
                         [("--redact", "--redact cannot"), (SAMPLES / "call.pcap", "one recording")])
def test_pcapng_is_refused_where_it_cannot_be_right(tmp_path, more, cause):
    run = imslint("check", more, *FAULTY, "-o", tmp_path / "out.pcapng")
    assert run.code == 2 and cause in run.stderr and not list(tmp_path.iterdir())
