"""What is owed and since when: proof of absence, and findings that arise after their message."""

import json
from dataclasses import replace

import pytest

from case_files import CASES
from support import check, check_traces, imslint
from tracegen import Options, generate

NO_ACK = "SIP/transaction/ACK/missing"
NO_RESPONSE = "SIP/transaction/Response/missing"


def trace_of(flow, *edits, **options):
    steps = (step if step.startswith("@") else f"@include {step}" for step in flow.split(", "))
    return generate("\n".join(steps) + "\n", Options(library=CASES / "flows", **options), edits)


def unacknowledged(later, *edits, **options):
    return trace_of(f"registration, mo-answered, {later}", "ack: mark unsent", *edits, **options)


TRACES = {
    "the capture ends before the deadline": (unacknowledged("ue-bye, @wait 100, options"), []),
    "it goes on past it": (unacknowledged("ue-bye, @wait 120, options"), [("fail", NO_ACK, "invite-200")]),
    "the network has timed out": (
        unacknowledged("network-bye", "invite-200: mark repeated", esp=False),
        [("fail", NO_ACK, "invite-200")]),
    "the UE is never heard again": (
        unacknowledged("@wait 0", "invite-200: mark repeated"), [("inconclusive", NO_ACK, "invite-200")]),
    "the UE comes back with a new registration": (
        unacknowledged("@wait 200, @drop-sas, @new-offer, @new-challenge, register as again",
                       "invite-200: mark repeated"), [("inconclusive", NO_ACK, "invite-200")]),
    "the ACK comes after the repeats": (
        trace_of("registration, mo-call, @wait 200, options", "invite-200: mark repeated"), []),
    "the network does not answer": (
        trace_of("register until register2", "register2: mark repeated"),
        [("warn", NO_RESPONSE, "register2")]),
    "the network does not acknowledge": (
        trace_of("registration, mt-answered until mt-invite-200", "mt-invite-200: mark repeated"),
        [("warn", NO_ACK, "mt-invite-200")]),
    "a call may ring for long": (
        trace_of("registration, mt-answered until mt-prack2-200, @wait 300, options"), []),
    "the last NOTIFY need not be answered": (
        trace_of("registration, deregister, @wait 200, @new-offer, @new-challenge, register as again",
                 "notify-200: mark unsent"), []),
    "a request around the SAs is one defect": (
        trace_of("registration, options until net-options, @wait 200, options as later",
                 "net-options: mark unprotected"),
        [("warn", "IMS/security/Security-Association/network", "net-options")]),
    "a subscription that ends with its registration is one defect": (
        trace_of("registration, @wait 700, options until net-options-200",
                 "register-200: in Contact replace expires=600000 => expires=600",
                 "subscribe-200: set Expires: 600", "notify: set Subscription-State: active;expires=600"),
        [("fail", "IMS/registration/Refresh/missing", "register-200")]),
    "a recording of the registration alone": (
        trace_of("register, @wait 200, reregister"),
        [("inconclusive", "IMS/registration/Subscription/missing", "register-200")]),
    "a skipped RSeq is one defect, and gets no PRACK": (
        trace_of("registration, mo-answered until invite-180, @wait 200, options",
                 "invite-180: set RSeq: 130"),
        [("warn", "A.2.6/RSeq/response-num.next", "invite-180")]),
}


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    return check_traces(tmp_path_factory.mktemp("conduct"), {name: case[0] for name, case in TRACES.items()})


@pytest.mark.parametrize("name", TRACES)
def test_absence(outcomes, name):
    found = [(finding["verdict"], finding["rule"], finding["label"]) for finding in outcomes[name].findings]
    assert found == TRACES[name][1]


def test_no_lost_message_or_late_start_is_a_breach_after_every_deadline(tmp_path):
    flow = ("registration, mo-answered, ue-reinvite, @wait 800, session-refresh, network-bye, mt-sms, "
            "reauthenticate, mt-call as incoming, mo-cancelled as cancelled, reg-event-refresh, "
            "@wait 900, options, deregister, @wait 2000, @new-offer, @new-challenge, register as again")
    edits = ("register-200: in Contact replace expires=600000 => expires=1800",
             "subscribe-200: set Expires: 1200",
             "notify: set Subscription-State: active;expires=1200", "invite-200: add Require: timer",
             "invite-200: add Session-Expires: 1800;refresher=uac")
    traces = {}
    for name, options in (("esp", {}), ("tcp", {"transport": "tcp"}), ("clear", {"esp": False})):
        whole = trace_of(flow, *edits, **options)
        for sent in whole.messages.values():
            frames = [frame for frame in whole.frames if frame.carries is not sent]
            traces[name, "without", sent.label] = replace(whole, frames=frames)
            start = next(index for index, frame in enumerate(whole.frames) if frame.carries is sent)
            traces[name, "from", sent.label] = replace(whole, frames=whole.frames[start:])
    outcomes = check_traces(tmp_path, traces, "--select", "sip,ims", validate=False)
    assert len(outcomes) > 300
    assert [(name, finding["rule"], finding["label"]) for name, outcome in outcomes.items()
            for finding in outcome.with_verdict("fail", "warn")] == []


def test_a_late_finding_joins_its_message(outcomes):
    outcome = outcomes["the network has timed out"]
    message, (finding,) = outcome.message("invite-200"), outcome.findings
    assert (message["verdict"], finding["table"]) == ("fail", "A.3.1")
    assert message["text"].startswith("SIP/2.0 200")
    assert "sent 11 times in 32 s" in finding["problem"]


def test_an_unanswered_request_is_said_to_be_too_large_for_udp(tmp_path):
    trace = trace_of("registration, mo-answered until invite", "invite: mark repeated")
    (finding,) = check_traces(tmp_path, {0: trace})[0].findings
    assert "too large for UDP" in finding["problem"]


def test_no_message_is_unmapped_by_default(tmp_path):
    traces = {0: trace_of("registration, options, busy")}
    for arguments, verdict in (((), "pass"), (("--select", "tables"), "unmapped")):
        outcome = check_traces(tmp_path, traces, *arguments)[0]
        assert {(message["verdict"], message["label"]) for message in outcome.messages
                if not message["table"]} == {
            (verdict, label) for label in ("options", "net-options", "busy")}


def test_a_procedure_and_a_suite_report_a_missing_step_once(tmp_path):
    trace = trace_of("procedure-c21, @wait 200, options", "ack: mark unsent")
    findings = check_traces(tmp_path, {0: trace}, "--procedure", "C.21")[0].with_verdict("fail")
    assert [finding["rule"].split("/")[0] for finding in findings] == ["C.21"]


def test_a_late_finding_is_in_every_format_and_can_be_waived_and_merged(outcomes, tmp_path):
    outcome = outcomes["it goes on past it"]
    run = outcome.path, "--keys", outcome.path.parent / "keys.txt"
    for form in ("text", "json", "junit", "html", "csv"):
        assert NO_ACK in imslint("check", *run, "--format", form).stdout
    (tmp_path / "report.json").write_text(check(*run).stdout)
    (tmp_path / "waivers.json").write_text(json.dumps({"schema": 1,
                                                       "waivers": [{"rule": "SIP/*", "reason": "known"}]}))
    assert imslint("merge", tmp_path / "report.json").code == 1
    assert imslint("merge", tmp_path / "report.json", "--waivers", tmp_path / "waivers.json").code == 0
    assert check(*run, "--select", "tables").code == check(*run, "--ignore", NO_ACK).code == 0


def test_what_is_owed_is_bounded(tmp_path):
    pings = ", ".join(f"options as n{number} until net-options" for number in range(260))
    outcome = check_traces(tmp_path, {0: trace_of(f"registration, {pings}")})[0]
    assert "duty-limit" in {notice["kind"] for notice in outcome.capture["notices"]}
    assert not outcome.with_verdict("fail")
