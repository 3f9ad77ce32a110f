"""Profiles, a user's own tables, and the commands that show the rules."""

import json
import re

import pytest

from support import ROOT, SAMPLES, check, imslint

CALL = (SAMPLES / "call.pcap", "--keys", SAMPLES / "call.esp_sa")


def saved(folder, name, content, encoding="utf-8"):
    path = folder / name
    text = content if isinstance(content, str) else json.dumps(content, indent=1)
    path.write_bytes(text.encode(encoding))
    return path


def failed_rules(run):
    return sorted({finding["rule"] for finding in run.report["findings"] if finding["verdict"] == "fail"})


def table_with(row):
    return ('{"table": "OP.1", "title": "Ours", "covers": {"method": "REGISTER"},\n "rows": [\n'
            f'  {{"use": "method"}},\n  {row}\n ]}}')


def test_the_report_says_where_each_capability_came_from(tmp_path):
    profile = saved(tmp_path, "p.json", {"schema": 1, "ics": {"video": True, "session_timer": False}})
    run = check(*CALL, "--profile", profile)
    capabilities = run.report["ues"][0]["capabilities"]
    assert [capabilities[name] for name in ("video", "session_timer", "mtsi", "gruu")] == [
        dict(supported=True, source="profile"), dict(supported=False, source="profile"),
        dict(supported=True, source="trace"), dict(supported=False, source="assumed")]
    assert "A.1.1/Contact/feature-param-video" in failed_rules(run)


def test_the_release_decides_whether_gruu_is_owed(tmp_path):
    assert failed_rules(check(*CALL, "--profile", saved(tmp_path, "9.json", {"release": 9}))) == []
    assert failed_rules(check(*CALL, "--profile", saved(tmp_path, "10.json", {"release": "Rel-10"}))) == [
        "A.1.1/Supported/option-tag-gruu"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_profile_is_read_as_people_save_it(tmp_path, encoding):
    text = '// bench 2\r\n{\r\n\r\n "IXIT": {"PX_IMS_CalleeURI": " tel:+99900000099 "}\r\n}\r\n'
    assert failed_rules(check(*CALL, "--profile", saved(tmp_path, "p.json", text, encoding))) == [
        "A.2.1/Request-Line/Request-URI.profile", "A.2.1/To/addr-spec.profile"]


@pytest.mark.parametrize("content, cause", [
    ({"ics": {"vidoe": True}}, ':3: unknown capability "vidoe"; did you mean "video"?'),
    ({"ixit": {"px_CaleeUri": "x"}}, ':3: unknown parameter "px_CaleeUri"; did you mean "px_CalleeUri"?'),
    ({"relaese": 9}, ':2: unknown field "relaese"; did you mean "release"?'),
    ({"ics": {"video": "maybe"}}, ':3: "video" must be true or false'),
    ({"ics": ["video"]}, ':2: "ics" must be an object'),
    ({"security": "tls"}, ':2: unknown security "tls"'),
    ({"schema": 2}, ":2: schema 2 needs a newer imslint"),
    ('{\n"ics": {},\n,}', ":3: not valid JSON"),
])
def test_a_bad_profile_stops_the_run(tmp_path, content, cause):
    run = check(*CALL, "--profile", saved(tmp_path, "p.json", content))
    assert run.code == 2 and f"p.json{cause}" in run.stderr


def test_a_starter_profile_fits_its_capture(tmp_path):
    assert imslint("profile", *CALL, "-o", tmp_path / "p.json").code == 0
    profile = json.loads((tmp_path / "p.json").read_text())
    assert (profile["ics"]["mtsi"], profile["ics"]["video"]) == (True, None)
    assert profile["ixit"]["px_HomeDomainName"] == "ims.mnc001.mcc001.3gppnetwork.org"
    assert check(*CALL, "--profile", tmp_path / "p.json").report["findings"] == []


def test_the_example_profile_fits_the_sample():
    assert check(*CALL, "--profile", SAMPLES / "ir92-voice.profile.json").report["findings"] == []


def test_the_table_in_the_manual_takes_over_its_messages(tmp_path):
    saved(tmp_path, "op.json", re.search(r"```json\n(.*?)```", (ROOT / "docs/rules.md").read_text(), re.S)[1])
    run = check(*CALL, "--rules", tmp_path)
    assert run.report["messages"][0]["table"] == "OP.1"
    assert failed_rules(run) == ["OP.1/Expires/delta-seconds"]
    assert "an hour" in imslint("explain", "OP.1/Expires/delta-seconds", "--rules", tmp_path).stdout


def test_a_table_with_a_shipped_id_replaces_it(tmp_path):
    text = (ROOT / "rules/34.229-1/rel14/A.1.4.json").read_text()
    saved(tmp_path, "mine.json", text.replace('"value": 600000', '"value": 7200'))
    assert failed_rules(check(*CALL, "--rules", tmp_path)) == ["A.1.4/Expires/delta-seconds"]


@pytest.mark.parametrize("fields, cause", [
    ('"check": "iss", "value": 1', 'unknown check "iss"; did you mean "is"?'),
    ('"check": "is"', 'the check "is" needs "value" or "from"'),
    ('"check": "present", "selcet": "Via"', 'unknown field "selcet"; did you mean "select"?'),
    ('"check": "present", "select": "Via frist"', 'unknown step "frist"; did you mean "first"?'),
    ('"check": "present", "select": "reqest: Via"', 'unknown source "reqest"; did you mean "request"?'),
    ('"check": "present", "when": "A9"', 'unknown name "A9" in a condition'),
    ('"check": "present", "when": "(udp"', 'a "(" is not closed'),
    ('"check": "present", "when": "[Via"', "the brackets"),
    ('"check": "range", "value": 1', 'the check "range" needs a "value" of two numbers'),
])
def test_a_bad_row_is_named(tmp_path, fields, cause):
    saved(tmp_path, "op.json", table_with(f'{{"id": "Via/x", "text": "t", {fields}}}'))
    run = check(*CALL, "--rules", tmp_path)
    assert run.code == 2 and f"op.json:4: row 2 (Via/x): {cause}" in run.stderr


@pytest.mark.parametrize("header, same, other", [
    ("To", "Al <sip:user1@IMS.mnc001.mcc001.3gppnetwork.org>", "<sip:al@ims.mnc001.mcc001.3gppnetwork.org>"),
    ("Contact", "sip:001010000000001@192.0.2.1:5060", "<sip:001010000000001@192.0.2.1:5062>"),
    ("Via", "SIP/2.0/udp 192.0.2.1:5060 ; rport ; branch=z9hG4bKd5cb7c0a828d", "SIP/2.0/UDP 192.0.2.9"),
    ("Max-Forwards", "070", "69"),
    ("Call-ID", "register-d695181821d1", "REGISTER-d695181821d1"),
    ("Require", "SEC-AGREE", "path"),
])
def test_a_whole_header_is_compared_by_its_grammar(tmp_path, header, same, other):
    rows = [{"id": f"{header}/{name}", "select": header, "check": "is", "value": value, "text": "t"}
            for name, value in (("same", same), ("other", other))]
    saved(tmp_path, "op.json",
          {"table": "OP.3", "title": "t", "covers": {"method": "REGISTER"}, "rows": rows})
    findings = check(SAMPLES / "faults.pcap", "--rules", tmp_path, "--select", "tables").report["findings"]
    assert [f["rule"] for f in findings if f["message"] == 1] == [f"OP.3/{header}/other"]


def test_named_selectors_and_readings_serve_a_users_table(tmp_path):
    saved(tmp_path, "op.json", {
        "table": "OP.2", "title": "t", "covers": {"method": "INVITE", "sender": "ue"},
        "selectors": [{"name": "lag", "select": ". codec(AMR/8000/1) ;max-red", "text": "the lag"},
                      {"name": "amr-lag", "select": "speech lag", "text": "the lag of AMR"}],
        "readings": {"strict": "We allow less."},
        "rows": [{"id": "Message-body/max-red", "select": "amr-lag", "check": "range", "value": [0, 100],
                  "text": "t", "erratum": ["strict", "So it is."]}]})
    findings = check(*CALL, "--rules", tmp_path).report["findings"]
    assert {(f["rule"], f["observed"]) for f in findings} == {("OP.2/Message-body/max-red", "220")}
    text = imslint("explain", "OP.2/Message-body/max-red", "--rules", tmp_path).stdout
    assert all(part in text for part in ("the lag of AMR", "We allow less.", "So it is."))


def shipped(*fields):
    """Each text under one of these names, anywhere in the shipped files."""
    found = []
    for path in (ROOT / "rules").rglob("*.json"):
        json.loads(path.read_text(), object_hook=lambda entry: found.extend(map(entry.get, fields)) or entry)
    values = (item for value in found for item in (value if isinstance(value, list) else [value]))
    return [value for value in values if isinstance(value, str)]


def test_no_shipped_selector_or_condition_is_too_long_to_read():
    assert [text for text in shipped("select", "from", "each", "when", "value", "advertised")
            if len(text) > 120] == []


def test_each_shipped_reading_is_stated_once_and_used():
    readings = [reading for path in (ROOT / "rules").rglob("*.json")
                for reading in json.loads(path.read_text()).get("readings", {}).items()]
    assert len(readings) == len(dict(readings)) == len({text for _, text in readings})
    assert set(shipped("erratum")) == set(dict(readings))


def test_a_missing_rule_folder_stops_the_run(tmp_path):
    run = check(*CALL, "--rules", tmp_path / "none")
    assert run.code == 2 and "none: cannot read the rule folder" in run.stderr


def test_rules_lists_the_45_tables_with_their_editions():
    text = imslint("rules").stdout
    assert len(re.findall(r"^A\.\d\.\d+ ", text, re.M)) == 45
    assert re.search(r"^A\.1\.1 +rel9 rel12 rel14 +\d+ +REGISTER$", text, re.M)


def test_rules_prints_a_table_and_explain_a_row():
    assert "Emergency call without a registration" in imslint("rules", "A.2.1").stdout
    text = imslint("explain", "A.1.1/Expires/delta-seconds").stdout
    assert all(part in text for part in ("600000", "Condition", "TS 34.229-1 A.1.1", "Erratum"))
    # This row is in rel9 and rel12 alone.
    assert "rel12" in imslint("explain", "A.1.1/Session-ID/sess-id").stdout


@pytest.mark.parametrize("arguments, hint", [
    (("rules", "A.2.99"), "A.2.9"), (("explain", "A.1.1/Expires/delta"), "A.1.1/Expires/delta-seconds"),
    (("rules", "--edition", "rel13"), "rel1")])
def test_an_unknown_name_gets_a_hint(arguments, hint):
    run = imslint(*arguments)
    assert run.code == 2 and f'did you mean "{hint}' in run.stderr
