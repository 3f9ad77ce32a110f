"""Waivers, --fail-on and required tables."""

import json

import jsonschema
import pytest

from support import REPORT_SCHEMA, SAMPLES, check, imslint
from tracegen import Options, generate

KEYS = ("--keys", SAMPLES / "call.esp_sa")
EXPIRES = "register: set Expires: 3600"


def capture(*edits, flow="call", **options):
    return generate(flow, Options(esp=False, **options), edits).pcap()


def waiver_file(folder, *waivers):
    path = folder / "waivers.json"
    path.write_text(json.dumps({"schema": 1, "waivers": [{"reason": "known", **each} for each in waivers]}))
    return path


def test_only_new_findings_fail_after_waive(tmp_path):
    waivers = tmp_path / "waivers.json"
    today = check("-", stdin=capture(EXPIRES))
    assert imslint("waive", "-", "--per-model", "-o", waivers, stdin=today.stdout.encode()).code == 0
    written = json.loads(waivers.read_text())
    jsonschema.validate(written, json.loads(REPORT_SCHEMA.with_name("waivers.schema.json").read_text()))
    assert [waiver["model"] for waiver in written["waivers"]] == ["Example-Handset/1.0"]

    same = check("-", "--waivers", waivers, stdin=capture(EXPIRES, ip=6, transport="tcp"))
    assert (same.code, same.report["verdict"], same.report["summary"]["fail"]) == (0, "pass", 0)
    assert [finding["header"] for finding in same.report["findings"] if finding.get("waived")] == ["Expires"]

    worse = check("-", "--waivers", waivers, stdin=capture(EXPIRES, "bye: drop Security-Verify"))
    assert (worse.code, worse.report["summary"]["fail"], worse.report["summary"]["waived"]) == (1, 1, 1)
    again = imslint("waive", "-", "--reason", "new", stdin=worse.stdout.encode())
    renewed = json.loads(again.stdout)["waivers"]
    assert renewed[0] == written["waivers"][0] and [waiver["reason"] for waiver in renewed[1:]] == ["new"]


@pytest.mark.parametrize("scope, waived", [
    ({}, 2), ({"ue": "192.0.2.2"}, 1), ({"ue": "tel:+99900000001"}, 1), ({"ue": "192.0.2.*"}, 2),
    ({"model": "example-*"}, 2), ({"model": "Other*"}, 0), ({"ue": "192.0.2.2", "model": "Other"}, 0)])
def test_a_waiver_holds_for_its_ue_or_model(tmp_path, scope, waived):
    waivers = waiver_file(tmp_path, {"rule": "A.1.1/Expires*", **scope})
    run = check("-", "--waivers", waivers, stdin=capture(EXPIRES, flow="registration", ues=2))
    assert (run.report["summary"]["waived"], run.report["summary"]["fail"]) == (waived, 2 - waived)
    assert run.report["waivers"][0]["matched"] == waived


@pytest.mark.parametrize("form", ["text", "junit", "json"])
def test_an_unused_waiver_is_reported_and_does_not_fail(tmp_path, form):
    run = imslint("check", SAMPLES / "call.pcap", *KEYS, "--format", form,
                  "--waivers", waiver_file(tmp_path, {"rule": "A.9/Gone"}))
    assert run.code == 0 and "unused waiver: A.9/Gone" in run.stderr and "A.9/Gone" in run.stdout


def test_a_waiver_file_may_be_utf16_with_comments(tmp_path):
    path = waiver_file(tmp_path, {"rule": "*"})
    path.write_text("// all of them\r\n" + path.read_text(), encoding="utf-16")
    assert check(SAMPLES / "faults.pcap", *KEYS, "--waivers", path).code == 0


@pytest.mark.parametrize("text, cause", [
    ("", ":1: the file is empty"),
    ('{"schema": 1,\n "waivers": [}', ":2: not valid JSON"),
    ('{"waivers": []}', ': "schema" is missing'),
    ('{"schema": 2, "waivers": []}', ": schema 2 needs a newer imslint"),
    ('{"schema": 1, "waivers": [\n{"rule": "a"}]}', ':2: waiver 1: "reason" is missing'),
    ('{"schema": 1, "waivers": [{"rule": "a", "reason": "b", "ue": null}]}', ':1: waiver 1: "ue" is empty'),
    ('{"schema": 1, "waivers": [{"rule": [], "reason": "b"}]}', ':1: waiver 1: "rule" must be text'),
    ('{"schema": 1, "waivers": [{"rule": "a", "reason": "b", "modle": "c"}]}',
     ':1: waiver 1: unknown field "modle"; did you mean "model"?'),
    ('{"schema": 1, "waivers": [{"rule": "a", "frame": 3}]}', ":1: waiver 1: a waiver names no frames"),
    ('{"schema": 1, "waivers": ' + "[" * 1000, ":1: lists and objects are nested too deeply"),
], ids=range(10))
def test_a_bad_waiver_file_is_refused_with_place_and_cause(tmp_path, text, cause):
    (tmp_path / "w.json").write_text(text)
    run = check(SAMPLES / "call.pcap", "--waivers", tmp_path / "w.json")
    assert (run.code, run.stdout) == (2, "")
    assert f"w.json{cause}" in run.stderr


def test_a_warning_fails_only_when_asked_to():
    warned = capture("register-200: drop P-Associated-URI", flow="register")
    for level, code in {"fail": 0, "warn": 1, "inconclusive": 1}.items():
        assert check("-", "--fail-on", level, stdin=warned).code == code


def test_a_trace_without_a_call_cannot_pass_a_call_test():
    run = check("-", "--require-table", "A.1.1,A.2.1", stdin=capture(flow="registration"))
    assert (run.code, run.report["verdict"]) == (3, "inconclusive")
    assert run.report["incomplete"] == ["table A.2.1 is required, but no message was judged by it"]
    assert check("-", "--require-table", "A.1.1", "--require-table", "A.2.1", stdin=capture()).code == 0
