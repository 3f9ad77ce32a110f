"""Which test case gets an exchange. tests/rules/test-cases-*.cases have the planted faults."""

import json
from collections import Counter

import pytest

from case_files import CASES, COMMON, Case, sections_by_name
from case_runner import trace_of
from support import SAMPLES, check, imslint
from test_procedures import FLOWS, not_passed, run_on
from tracegen import Options, generate

NR = "3GPP-NR-TDD;utran-cell-id-3gpp=00101000001000000A01"


@pytest.fixture(scope="module")
def conforming():
    """{procedure: the settings of the section that is named like it}"""
    sections = {}
    for path in CASES.glob("test-cases-*.cases"):
        sections |= sections_by_name(path, sections_by_name(COMMON, {}))
    return {name: section.settings for name, section in sections.items()
            if section.settings.get("procedure") == name}


def played(flow, *edits, **variables):
    return trace_of({"flow": flow}, Case("", edits=edits, variables=tuple(variables.items())))


def found(folder, *traces, arguments=()):
    """For each trace, such as ["8.1 pass", "12.12 fail"]."""
    _, results = run_on(folder, traces, "all", *arguments)
    return [sorted(f"{entry['id']} {entry['verdict']}" for entry in entries) for entries, _ in results]


def test_each_conforming_flow_is_given_to_its_test_case_and_passes(tmp_path, conforming):
    shipped = [each["id"] for each in json.loads(imslint("rules", "--format", "json").stdout)["procedures"]]
    assert sorted([*conforming, *FLOWS]) == sorted(shipped)
    traces = [trace_of(settings, Case("")) for settings in conforming.values()]
    _, results = run_on(tmp_path, traces, "all")
    verdicts = {name: [entry["verdict"] for entry in entries if entry["id"] == name]
                for name, (entries, _) in zip(conforming, results)}
    assert verdicts == {name: ["pass"] for name in conforming}


@pytest.mark.parametrize("esp", ["yes", "no"], ids=["ESP", "clear"])
def test_a_lost_packet_or_an_early_end_fails_no_test_case(tmp_path, conforming, esp):
    wholes = [trace_of({**settings, "options": [f"esp={esp}"]}, Case("")) for settings in conforming.values()]
    traces, names = [], []
    for name, whole, (entries, _) in zip(conforming, wholes, run_on(tmp_path, wholes, "all")[1]):
        [steps] = [entry["steps"] for entry in entries if entry["id"] == name]
        for frame in filter(None, (step["frame"] for step in steps)):
            traces.append(whole.without(frame))
            names.append(f"{name} without {frame}")
            # Only the numbers of ESP can make an end look like an omission.
            if esp == "yes":
                traces.append(type(whole)(whole.frames[:frame], whole.handsets))
                names.append(f"{name} until {frame}")
    _, results = run_on(tmp_path, traces, "all", "--select", "tables", "--ignore", "A,Gm")
    assert {name: failures for name, (_, failures) in zip(names, results) if failures} == {}


def test_each_exchange_goes_to_one_test_case(tmp_path):
    assert found(
        tmp_path,
        played("registration, mo-answered, network-bye"),
        played("registration, mo-answered, ue-reinvite, ue-resume as resume, ue-bye"),
        played("out-of-sync as first, registration, reregister as one, reregister, deregister"),
        played("registration, mo-call, mt-call", access=NR),
        played("procedure-c22"),
        played("mcptt")) == [
        ["8.1 pass", "C.21 pass"],
        ["12.12 pass", "15.11 pass", "8.1 pass"],
        ["8.2 pass", "8.2 pass", "9.2 pass", "C.30 pass"],
        ["12.12 pass", "5GS:A.2 pass", "5GS:A.5.1 pass"],
        ["C.22 pass"],
        ["8.1 pass"]]


def test_a_call_that_is_given_up_or_refused_is_undecided(tmp_path):
    long_ringing = "mt-prack2-200: then @wait 60"
    assert found(
        tmp_path,
        played("registration, mo-cancelled"),
        played("registration, refused", refusal="486 Busy Here", advice="Subject: busy"),
        played("registration, busy, @wait 200, options", long_ringing),
        played("registration, mt-cancelled, @wait 200, options", "mt-invite: replace precondition, =>",
               "mt-invite-180: then @wait 60")) == [
        ["8.1 pass", "C.21 inconclusive"], ["8.1 pass", "C.21 inconclusive"],
        ["12.13 inconclusive", "8.1 pass"], ["5GS:7.7 inconclusive", "8.1 pass"]]


def test_the_rows_of_a_test_case_count_only_for_its_instances(tmp_path, conforming):
    fault = Case("", edits=("invite: replace ptime:20 => ptime:40",))
    traces = [trace_of(conforming[name], fault) for name in ("12.12", "C.44")]
    run, results = run_on(tmp_path, traces, "all")
    assert [failures for _, failures in results] == [["C.21/2/Message-body/ptime"], []]
    [finding] = run.report["findings"]
    message = run.report["messages"][finding["message"] - 1]
    assert (message["verdict"], message["table"], finding["table"]) == ("fail", "A.2.1", "A.2.1")
    assert "a=ptime:40" in message["text"]


def test_waiting_after_a_503_passes_only_if_the_capture_lasts(tmp_path):
    refused = {"refusal": "503 Service Unavailable", "advice": "Retry-After: 60"}
    traces = [played(f"registration, refused, @wait {idle}, options", **refused) for idle in (30, 61)]
    _, results = run_on(tmp_path, traces, "12.2")
    assert [not_passed(entries[0]) for entries, _ in results] == ["7 inconclusive, 3 skipped", "3 7 skipped"]


def test_each_ue_has_its_own_instances(tmp_path):
    run, [(entries, _)] = run_on(tmp_path, [generate("sms", Options(ues=3, ip=6, transport="tcp"))], "all")
    assert Counter((entry["id"], entry["verdict"]) for entry in entries) == {
        (name, "pass"): 3 for name in ("8.1", "5GS:A.13", "5GS:A.14")}
    assert len({(entry["ue"], entry["id"]) for entry in entries}) == 9


def test_a_second_identity_does_not_end_the_registration_of_the_first(tmp_path):
    trace = played("register-giba, @set register_id = two, @set registered_identity = sip:two@example.net, "
                   "@set registered_contact = sip:two@${ue}:5060, register-giba as two, "
                   "@set registered_contact = sip:${imsi}@${ue}:5060, reg-event",
                   "two.register-200: set P-Associated-URI: <sip:two@example.net>", security_verify="none")
    _, [(entries, _)] = run_on(tmp_path, [trace], "C.2a", "--select", "C.2a")
    assert sorted(entry["verdict"] for entry in entries) == ["inconclusive", "pass"]


def test_too_many_open_exchanges_get_a_notice_and_no_failure():
    calls = "".join(f"@include mo-answered as c{n} until invite\n" for n in range(1030))
    trace = generate("@include register\n" + calls, Options(esp=False))
    run = check("-", "--procedure", "C.21", stdin=trace.pcap())
    assert (run.code, run.report["matrix"][0]["undecided"]) == (0, 1030)
    assert "procedure-limit" in [notice["kind"] for notice in run.report["captures"][0]["notices"]]


def test_named_procedures_are_reported_beside_the_most_specific():
    def ids(*arguments):
        run = check(SAMPLES / "procedure-12-1.pcap", "--keys", SAMPLES / "call.esp_sa", *arguments)
        return run.code, run.report["procedure"], sorted(entry["id"] for entry in run.report["procedures"])
    assert ids("--procedure", "c.21", "--procedure", "8.1,12.1") == (
        0, "8.1,12.1,C.21", ["12.1", "8.1", "C.21"])
    assert ids("--procedure", "C.21", "--procedure", "all") == (0, "all,C.21", ["12.12", "8.1", "C.21"])
    assert ids("--procedure", "8.1", "--procedure", "5gs:a.13") == (3, "8.1,5GS:A.13", ["8.1"])


def test_all_on_the_public_captures(shared):
    """Model-labelled against the frames."""
    report = check(shared / "captures" / "ims", "--procedure", "all").report
    files = [capture["file"].split("/")[-1].split(".")[0] for capture in report["captures"]]
    assert Counter(f"{files[entry['capture']]} {entry['id']} {entry['verdict']}"
                   for entry in report["procedures"]) == {
        "50_sip_ott C.44 inconclusive": 1, "51_esp_sip 5GS:7.7 inconclusive": 7,
        "gtp-iphone 8.1 fail": 1, "gtp-iphone C.21 fail": 1, "gtp-iphone 5GS:A.13 inconclusive": 1,
        "gtp-iphone C.30 fail": 1, "ipsec_reg 8.1 fail": 1, "nonipsec_reg 8.1 fail": 1,
        "ipsec_to_ipsec_call C.21 fail": 1, "ipsec_to_ipsec_call 12.13 fail": 1,
        "volte 12.12a inconclusive": 1, "volte 5GS:7.7 inconclusive": 1}
    # The other failures are those of the default tables and suites.
    assert [(files[f["capture"]], f["frame"], f["rule"]) for f in report["findings"]
            if f["verdict"] == "fail" and not f["rule"].startswith(("A.", "Gm/", "S", "IMS/"))] == [
        ("gtp-iphone", 40, "C.21/2/Message-body/session-bandwidth"),
        ("gtp-iphone", 40, "C.21/2/Message-body/mode-change-capability"),
        ("ipsec_to_ipsec_call", 18, "C.21/2/Message-body/session-bandwidth"),
        ("ipsec_to_ipsec_call", 92, "12.13/4/Message-body/session-bandwidth"),
        ("ipsec_to_ipsec_call", 169, "C.21/7/Message-body/session-bandwidth")]
