"""Each cause of docs/causes.md, on a trace that is written to show it."""

import csv
import io
import json
import re
import struct
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from support import REPORT_SCHEMA, ROOT, check, imslint
from tracegen import Options, Trace, generate, packets
from tracegen.packets import Endpoint
from tracegen.wire import Frame

LIBRARY = Path(__file__).parents[1] / "rules" / "flows"
REGISTERED = "register"
CHALLENGED = "register until register-401"
MAC_FAILURE = 'set first_credentials = nonce="${nonce}", response=""'
TIMER = ["invite-200: add Session-Expires: 90;refresher=uac", "invite-200: add Require: timer"]


def flow(*steps):
    return "".join(f"@{step}\n" if step.split()[0] in ("wait", "set", "new-offer") else f"@include {step}\n"
                   for step in steps)


def with_packets(trace, *timed):
    """Adds (seconds after the last frame, IP packet) to the end of a trace."""
    end = trace.frames[-1].time
    return Trace(trace.frames + [Frame(end + round(seconds * 1e6), packets.ethernet(packet, True))
                                 for seconds, packet in timed], trace.handsets)


def ends(trace):
    return trace.handsets[0].address.packed, trace.handsets[0].pcscf.packed


def syn(trace):
    ue, pcscf = ends(trace)
    return packets.ip(ue, pcscf, packets.TCP,
                      packets.tcp(Endpoint(ue, 6101), Endpoint(pcscf, 7100), 1, 0, packets.SYN))


def reset(trace):
    ue, pcscf = ends(trace)
    return packets.ip(pcscf, ue, packets.TCP,
                      packets.tcp(Endpoint(pcscf, 7100), Endpoint(ue, 6101), 0, 2, 0x14))


def icmp(trace, kind, code, about):
    ue, pcscf = ends(trace)
    return packets.ip(pcscf, ue, 1
                      if len(ue) == 4 else 58, struct.pack("!BBHI", kind, code, 0, 0) + about[:68])


def bounced(kind, code):
    return lambda trace: [(0.1, icmp(trace, kind, code, trace.frames[-1].data[14:]))]


@dataclass
class Story:
    steps: list
    attempts: str
    outcome: str
    kind: str
    side: str
    says: str
    shows: str = ""  # the label of a message among its frames
    edits: list = field(default_factory=list)
    finding: str = ""
    options: dict = field(default_factory=dict)
    extra: object = None  # gives further packets
    goes_on: bool = True  # the capture does, for three minutes

    def trace(self):
        trace = generate(flow(*self.steps), Options(library=LIBRARY, **self.options), self.edits)
        if self.extra:
            trace = with_packets(trace, *self.extra(trace))
        ue, _ = ends(trace)
        return with_packets(trace, (180, packets.ip(ue, ue, 253, b"later"))) if self.goes_on else trace


def registration(*arguments, **more):
    return Story(arguments[0], "registrations", *arguments[1:], **more)


def call(steps, *arguments, **more):
    return Story([REGISTERED, *steps], "calls", *arguments, **more)


def sms(steps, *arguments, **more):
    return Story([REGISTERED, *steps], "short_messages", *arguments, **more)


def refused_call(status, header, *arguments):
    return call([f"set refusal = {status}", f"set advice = {header}", "refused"], *arguments, shows="refusal")


def cancelled_after(label, seconds):
    return [f"mo-answered until {label}", "set invite_cseq = 1", "set far_party = ${invite-183:To}",
            f"wait {seconds}",
            "call-cancel"]


FORBIDDEN = ["register-200: replace 200 OK => 403 Forbidden"]
STORIES = {
    "one resynchronisation": registration(
        ["out-of-sync as a", "register until register"], "no-response", "sqn-resync", "network", "auts",
        "register"),
    "a loop of them": registration(
        ["out-of-sync as a", "out-of-sync as b", CHALLENGED], "abandoned", "sqn-loop", "network",
        "again and again",
        "b.register"),
    "a bad MAC": registration(
        ["register as a until register-401", MAC_FAILURE, "new-offer", "set status = 403 Forbidden",
         "register-refused"],
        "rejected", "challenge-rejected", "ue", "different keys.*403 Forbidden", "register"),
    "a 401 without Security-Server": registration(
        [CHALLENGED], "abandoned", "challenge-unusable", "network", "no Security-Server", "register-401",
        ["register-401: drop Security-Server"]),
    "no algorithm in common": registration(
        [CHALLENGED], "abandoned", "challenge-unusable", "network", "none of the algorithms", "register-401",
        ["register-401: in Security-Server replace-all ealg=aes-cbc => ealg=aes-gcm"],
        "IMS/security/Security-Server/encrypt-algorithm.common"),
    "a challenge left alone": registration([CHALLENGED], "abandoned", "challenge-ignored", "ue", "401",
                                           "register-401"),
    "a right response": registration(
        [REGISTERED], "rejected", "valid-response-refused", "network", "verifies.*403", "register2",
        FORBIDDEN),
    "a wrong response": registration(
        [REGISTERED], "rejected", "wrong-response", "ue", "does not follow", "register2",
        [*FORBIDDEN, 'register2: in Authorization replace ${aka_response} => ' + "0" * 32],
        "A.1.1/Authorization/response.digest"),
    "the protected REGISTER": registration(
        ["register until register2"], "no-response", "protected-unanswered", "network", "sent 11 times",
        "register2",
        ["register2: mark repeated"], "SIP/transaction/Response/missing"),
    "SYNs without an answer": registration(
        [CHALLENGED], "no-response", "connection-failed", "network", "port 7100: its SYN got no answer",
        extra=lambda trace: [(seconds, syn(trace)) for seconds in (0.1, 1.1, 3.1)]),
    "a reset": registration(
        [CHALLENGED], "no-response", "connection-failed", "network", "TCP reset",
        extra=lambda trace: [(0.1, syn(trace)), (0.2, reset(trace))], goes_on=False),
    "a SYN that ICMP refuses": registration(
        [CHALLENGED], "no-response", "connection-failed", "network", "ICMP protocol unreachable",
        extra=lambda trace: [(0.1, syn(trace)), (0.2, icmp(trace, 3, 2, syn(trace)))]),
    "a closed port": registration(
        ["register until register"], "no-response", "unreachable", "network", "ICMP port unreachable",
        "register",
        extra=bounced(1, 4), options={"ip": 6}, goes_on=False),
    "a refusal": registration(
        ["set status = 403 Forbidden - the subscriber is not provisioned in the HSS", "register-refused"],
        "rejected",
        "refused", "network", "not provisioned in the HSS", "refusal"),
    "a capture that ends": registration(
        [CHALLENGED], "unfinished", "unknown", "unknown", "does not show the cause", goes_on=False),

    "fragments": call(["mo-answered until invite"], "no-response", "fragments-unanswered", "network",
                      "IP fragments",
                      "invite", ["invite: mark repeated"], options={"mtu": 1700}),
    "a packet too big": call(["mo-answered until invite"], "no-response", "fragments-unanswered", "network",
                             "too big", "invite", extra=bounced(3, 4)),
    "silence": call(["mo-answered until invite"], "no-response", "no-response", "network",
                    "no response to the INVITE",
                    "invite", ["invite: mark repeated"], "SIP/transaction/Response/missing"),
    "a Warning": refused_call("488 Not Acceptable Here", 'Warning: 370 pcscf "Insufficient bandwidth"',
                              "failed",
                              "refused", "network", 'Warning: 370 pcscf "Insufficient bandwidth".*AMR'),
    "busy": refused_call("486 Busy Here", "Reason: Q.850;cause=17", "busy", "refused", "network",
                         "Q.850;cause=17"),
    "a codec": refused_call("488 Not Acceptable Here", 'Warning: 305 mgw "Incompatible media format"',
                            "failed",
                            "no-common-codec", "network", "no codec in common.*AMR"),
    "an answer with another codec": call(
        cancelled_after("prack-200", 0), "failed", "no-common-codec", "network", "were AMR.*has PCMA",
        "invite-183",
        ["invite-183: in body replace AMR/8000/1 => PCMA/8000"]),
    "a caller who gives up": call(["mo-cancelled"], "cancelled", "cancelled", "ue", "while it rang",
                                  "cancel"),
    "an early change of mind": call(cancelled_after("prack-200", 1), "cancelled", "cancelled", "ue",
                                    "before it rang"),
    "the UE's bearer": call(
        cancelled_after("prack-200", 2), "failed", "precondition", "ue", "never met.*cause=580", "cancel",
        ["cancel: add Reason: SIP;cause=580"]),
    "the far end's bearer": call(
        cancelled_after("update-200", 20), "failed", "precondition", "network", "far end's precondition",
        "update-200",
        ["update-200: replace curr:qos local sendrecv => curr:qos local none"]),
    "a lost bearer": call(cancelled_after("prack-200", 1), "failed", "released", "ue",
                          "RELEASE_CAUSE;cause=3", "cancel",
                          ["cancel: add Reason: RELEASE_CAUSE;cause=3"]),
    "no PRACK": call(["mo-answered until invite-183"], "failed", "no-prack", "ue",
                     "no PRACK for the reliable 183",
                     "invite-183", ["invite-183: mark repeated"]),
    "no ACK": call(["mt-answered", "wait 22", "ue-bye"], "dropped", "no-ack", "network",
                   "network sent no ACK",
                   "mt-invite-200", ["mt-invite-200: mark repeated", "mt-ack: mark unsent"],
                   "SIP/transaction/ACK/missing"),
    "the session timer": call(["mo-answered", "wait 50", "network-bye"], "dropped", "session-timer", "ue",
                              "90 s ran out, as the UE sent no refresh", "net-bye", TIMER,
                              "SIP/timer/Refresh/missing"),
    "a refresh without an answer": call(
        ["mo-answered", "wait 45", "session-refresh until refresh", "wait 25", "ue-bye"], "dropped",
        "session-timer",
        "network", "did not accept the UPDATE", "refresh", TIMER),
    "an RTP time-out": call(["mo-call"], "dropped", "no-media", "unknown", "Media stopped", "bye",
                            ["bye: add Reason: RELEASE_CAUSE;cause=2"]),
    "a release by the network": call(["mo-answered", "network-bye"], "dropped", "released", "network",
                                     "SIP;cause=503",
                                     "net-bye", ["net-bye: add Reason: SIP;cause=503"]),

    "an RP-ERROR": sms(["mo-sms until submit-report-200"], "rejected", "rp-error", "network",
                       "cause 42: congestion", "submit-report", ["submit-report: body @hex 05 01 01 2a"]),
    "a full memory": sms(["mt-sms"], "rejected", "rp-error", "ue",
                         "cause 22: the memory is full.*TP-FCS 0xD0",
                         "deliver-report", ["deliver-report: body @hex 04 03 01 16 41 03 00 d0 00"]),
    "a refused MESSAGE": sms(["mo-sms until submit-202"], "failed", "refused", "network", "403 Forbidden",
                             "submit-202",
                             ["submit-202: replace 202 Accepted => 403 Forbidden"]),
    "no report": sms(["mo-sms until submit-202"], "no-report", "no-report", "network", "neither RP-ACK",
                     "submit"),
}


@pytest.fixture(scope="module")
def outcomes(judge):
    return judge({name: story.trace() for name, story in STORIES.items()}, keys="k_opc")


@pytest.mark.parametrize("name", STORIES)
def test_the_cause_is_named_with_its_side_and_frames(outcomes, name):
    story, outcome = STORIES[name], outcomes[name]
    [attempt] = outcome.attempts[story.attempts]
    cause = attempt["cause"]
    assert (attempt["outcome"], cause["kind"], cause["side"]) == (story.outcome, story.kind,
                                                                  story.side), cause
    assert re.search(story.says, cause["text"]), cause["text"]
    if story.shows:
        assert outcome.trace.frame(story.shows) in cause["frames"]
    if story.finding:
        assert cause["finding"]["rule"] == story.finding
        assert (story.finding, cause["finding"]["frame"]) in [(f["rule"], f["frame"])
                                                              for f in outcome.findings]


def test_each_kind_has_a_story_and_a_line_in_the_manual():
    kinds = set(json.loads(REPORT_SCHEMA.read_text())["$defs"]["cause_kind"]["enum"])
    assert {story.kind for story in STORIES.values()} == kinds - {"one-way-audio"}  # that is in test_media.py
    assert set(re.findall(r"^\| `([a-z-]+)` \|",
                          (ROOT / "docs" / "causes.md").read_text().split("## Media")[0], re.M)) == kinds


def test_what_succeeds_has_no_cause(judge):
    traces = {
        "calls and SMS": generate(flow("registration", "mo-call", "mt-call", "mo-sms", "mt-sms")),
        "after a resynchronisation": generate(flow("out-of-sync as a", REGISTERED)),
        "an ACK that only the capture lacks": generate(flow(REGISTERED, "mt-answered", "wait 60", "ue-bye"),
                                                       edits=["mt-ack: mark omit"]),
        "a hang-up well within the session timer": generate(flow(REGISTERED, "mo-answered", "network-bye"),
                                                            edits=TIMER),
    }
    for name, outcome in judge(traces).items():
        attempts = [attempt for some in outcome.attempts.values() for attempt in some]
        assert {attempt["outcome"] for attempt in attempts} <= {"accepted", "answered", "delivered"}, name
        assert attempts and not any("cause" in attempt for attempt in attempts), name


def test_esp_that_cannot_be_read_is_no_abandoned_registration(judge):
    [outcome] = judge({"": STORIES["the protected REGISTER"].trace()}, keys=None).values()
    [attempt] = outcome.attempts["registrations"]
    assert (attempt["outcome"], attempt["cause"]["kind"]) == ("unfinished", "unknown")
    assert "could not be decrypted" in attempt["cause"]["text"]


def test_a_call_gives_its_codec_and_a_fallback_from_nr(judge):
    on_nr = "set P-Access-Network-Info: 3GPP-NR-FDD;utran-cell-id-3gpp=00101000001000000019"
    [outcome] = judge({"": generate("call", edits=[f"invite: {on_nr}", f"prack: {on_nr}"])}).values()
    assert [(call["codec"], call["access"])
            for call in outcome.attempts["calls"]] == [("AMR", ["NR", "E-UTRAN"])]


def test_calls_that_were_given_up_come_after_the_faults(tmp_path):
    cancelled = generate(flow(REGISTERED, "mo-cancelled", "mo-cancelled as second"), Options(esp=False))
    (tmp_path / "a.pcap").write_bytes(cancelled.pcap())
    failed = STORIES["the session timer"].trace()
    (tmp_path / "b.pcap").write_bytes(failed.pcap())
    (tmp_path / "keys").write_text(failed.keys())
    causes = check("a.pcap", "b.pcap", "--keys", "keys", cwd=tmp_path).report["campaign"]["causes"]
    assert [(cause["kind"], cause["attempts"])
            for cause in causes] == [("session-timer", 1), ("cancelled", 2)]


def test_rates_lists_and_the_summary_follow_the_causes(outcomes):
    names = ["the UE's bearer", "the session timer", "a release by the network", "an RP-ERROR", "no report"]
    folder = outcomes[names[0]].path.parent
    arguments = [*(outcomes[name].path.name for name in names), "--keys", "keys.txt"]
    total = check(*arguments, cwd=folder).report["campaign"]["total"]
    assert (round(total["call_setup_success_rate"], 2), total["drop_rate"],
            total["sms_success_rate"]) == (0.67, 1, 0)
    rows = list(csv.DictReader(io.StringIO(imslint("check", *arguments, "--csv", "sms", cwd=folder).stdout)))
    assert [(row["direction"], row["rp_cause"], row["cause"]) for row in rows] == [
        ("mo", "42", "rp-error"), ("mo", "", "no-report")]
    text = imslint("check", *arguments, "--format", "text", cwd=folder).stdout
    assert re.search(r"Problems\n.*Failed attempts by cause\n.*1 call: precondition.*\nFAIL ", text, re.S)
