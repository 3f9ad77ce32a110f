"""State belongs to a registration and not to an address, and what a late capture shows is inferred."""

import struct
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

import pytest

from support import check, imslint
from tracegen import Options, Trace, generate, packets
from tracegen.packets import Endpoint

LIBRARY = Path(__file__).parents[1] / "rules" / "flows"
CLEAR = Options(esp=False, library=LIBRARY)
LOOPBACK = "127.0.0.1"


def flow(*steps):
    return "".join(f"{step}\n" if step.startswith("@") else f"@include {step}\n" for step in steps)


def moved(trace, addresses=(), ports=()):
    """The same clear UDP with other addresses and ports: (old, new), of equal length or outside bodies."""
    def packed(text):
        return bytes(map(int, text.split(".")))

    frames = []
    for frame in trace.frames:
        data = frame.carries.data
        ends = []
        for address, port in zip((frame.data[26:30], frame.data[30:34]),
                                 struct.unpack("!HH", frame.data[34:38])):
            address = {packed(old): packed(new) for old, new in addresses}.get(address, address)
            ends.append(Endpoint(address, dict(ports).get(port, port)))
        for old, new in addresses:
            data = data.replace(old.encode(), new.encode())
        for old, new in ports:
            for sign in b":=":
                data = data.replace(b"%c%d" % (sign, old), b"%c%d" % (sign, new))
        packet = packets.ip(ends[0].address, ends[1].address, packets.UDP, packets.udp(*ends, data))
        frames.append(frame._replace(data=packets.ethernet(packet, True)))
    return Trace(frames, trace.handsets)


def together(*traces):
    return Trace(sorted((frame for trace in traces for frame in trace.frames), key=attrgetter("time")), [])


def second_handset(steps, edits=()):
    trace = generate(steps, replace(CLEAR, first_ue=2), edits)
    late = Trace([frame._replace(time=frame.time + 7000) for frame in trace.frames], [])
    return moved(late, [("192.0.2.2", "192.0.2.1")], [(6100, 6200), (6101, 6201), (6102, 6202)])


def blamed(report):
    return [(finding["verdict"], finding["rule"]) for finding in report["findings"]
            if finding["verdict"] != "inconclusive"]


def report_of(trace, *arguments):
    return check("-", *arguments, stdin=trace.pcap()).report


def test_two_handsets_on_one_address_are_each_held_to_their_own_registration():
    steps = flow("registration", "mo-call", "reregister", "mt-call")
    first = generate(steps, CLEAR)
    assert report_of(together(first, second_handset(steps)))["findings"] == []
    borrowed = second_handset(steps, ["invite: in From replace user2 => user1"])
    assert blamed(report_of(together(first, borrowed)))[0] == ("fail", "A.2.1/From/addr-spec.registered")


def test_two_lines_on_one_port_keep_their_own_identities():
    steps = flow("call-digest", "@wait 1", "call-mo", "call-bye")
    first = generate(steps, CLEAR)
    report = report_of(together(first, second_handset(flow("call-digest"))))
    assert (blamed(report), len(report["registrations"])) == ([], 2)


def test_two_flows_of_one_identity_keep_their_own_challenges():
    def through(number):
        steps = flow(*["@new-offer", "@new-challenge"] * (number - 1), f"@set register_id = flow{number}",
                     "register",
                     "@wait 1", "reregister")
        edits = [f"{label}: in Via replace ;branch=z9hG4bK => ;branch=z9hG4bK{number}"
                 for label in ("register", "register2", "reregister")]
        features = f'+sip.instance="<urn:gsma:imei:00100000-000001-0>";reg-id={number}'
        return generate(steps, replace(CLEAR, variables={"features": features}), edits)

    other = moved(through(2), [("198.51.100.1", "198.51.100.2")], [(6100, 6200)])
    report = report_of(together(through(1), other))
    assert blamed(report) == []
    assert sorted(attempt["kind"] for attempt in report["registrations"]) == ["initial"] * 2 + ["refresh"] * 2


@pytest.mark.parametrize("arguments", [(), ("--ue", f"{LOOPBACK}:6100", "--ue", f"{LOOPBACK}:6101")])
def test_both_ends_on_the_loopback_address(arguments):
    trace = generate(flow("register", "mt-call"), replace(CLEAR, start="mt-invite"),
                     ["mt-invite-180: in Via replace SIP/2.0/UDP => SIP/2.0/TCP"])
    report = report_of(moved(trace, [("192.0.2.1", LOOPBACK), ("198.51.100.1", LOOPBACK)]), *arguments)
    assert [message["sender"] for message in report["messages"]] == [sent.sender
                                                                     for sent in trace.messages.values()]
    assert [rule for verdict, rule in blamed(report) if verdict == "fail"] == ["A.2.6/Via/via-parm"]


def test_a_client_that_is_first_seen_answering_keeps_one_state():
    trace = generate(flow("registration", "mt-answered", "ue-bye", "@wait 130", "mt-sms"),
                     Options(start="notify-200", ealg="null"))
    report = report_of(trace)
    verdicts = {trace.messages[message["frame"]].label: message["verdict"] for message in report["messages"]}
    assert (blamed(report), verdicts["mt-prack-200"], verdicts["mt-invite-180"]) == ([], "pass", "pass")


def test_capabilities_follow_the_latest_registration_unless_a_profile_gives_them(tmp_path):
    edits = [f"{label}: in Contact replace ;audio => ;audio;video" for label in ("register", "register2")]
    trace = generate(flow("register", "reregister", "mo-call"), CLEAR,
                     [*edits, "reregister: in Contact replace ;video =>"])
    assert blamed(report_of(trace)) == []
    (tmp_path / "profile.json").write_text('{"schema": 1, "ics": {"video": true}}')
    assert ("fail", "A.2.1/Contact/feature-param-video") in blamed(report_of(trace, "--profile",
                                                                             tmp_path / "profile.json"))


def test_what_is_shown_on_one_access_is_not_owed_on_another():
    tagged = ["invite: in Contact replace ;audio => ;audio;+g.3gpp.srvcc-alerting"]
    steps = flow("register", "mo-call", "@set access = ${later_access}", "mo-call as second")
    failures = {access: blamed(report_of(generate(steps, replace(CLEAR, variables={"later_access": access}),
                                                  tagged)))
                for access in ("IEEE-802.11n;i-wlan-node-id=020000000001",
                               "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010000102")}
    assert [len(found) for found in failures.values()] == [0, 1]


def test_a_late_capture_says_what_was_inferred_and_how_to_decide_the_rest():
    trace = generate("call", Options(start="invite", ealg="null"))
    report = report_of(trace)
    [ue] = report["ues"]
    inferred = {value["name"]: value["value"] for value in ue["inferred"]}
    assert (inferred["ue-port-s"], inferred["network-port-s"]) == ("6100", "7100")
    assert [(security["mechanism"], security["source"])
            for security in ue["security"]] == [("ipsec", "trace")]
    assert [message["frame"] for message in report["messages"]
            if message["sender"] == "ue" and message["verdict"] != "pass"] == [1]
    text = imslint("check", "-", "--format", "text", stdin=trace.pcap()).stdout
    assert "inferred, as the registration is not in the capture" in text and text.count("flight mode") == 1


SOFTPHONE = """=== options ue
OPTIONS sip:pbx.example.net SIP/2.0
Via: SIP/2.0/UDP ${ue}:5060;branch=${branch}
Max-Forwards: 70
Route: <sip:${pcscf};lr>
From: <sip:desk@example.net>;tag=${id}
To: <sip:pbx.example.net>
Call-ID: ${id}
CSeq: 1 OPTIONS
Content-Length: 0

=== register ue
REGISTER sip:example.net SIP/2.0
Via: SIP/2.0/UDP ${ue}:5060;branch=${branch}
Max-Forwards: 70
From: <sip:desk@example.net>;tag=${id}
To: <sip:desk@example.net>
Call-ID: register-${id}
CSeq: 1 REGISTER
Contact: <sip:desk@${ue}>
Expires: 60
Content-Length: 0
"""


def test_an_endpoint_without_a_sign_of_ims_is_left_out_beside_handsets():
    softphone = generate(SOFTPHONE, replace(CLEAR, first_ue=9))
    both = together(softphone, generate("call", CLEAR))
    report = report_of(both)
    assert ([ue["address"] for ue in report["ues"]], report["verdict"]) == (["192.0.2.1"], "pass")
    assert [notice["kind"] for notice in report["captures"][0]["notices"]] == ["not-ims"]
    assert report_of(both, "--ue", "192.0.2.9")["verdict"] == "fail"
    alone = imslint("check", "-", "--format", "text", stdin=softphone.pcap())
    assert alone.code == 1 and "does not look like IMS" in alone.stdout.splitlines()[1]
    assert "security mechanism: GIBA" in alone.stdout


def test_registrations_on_one_address_are_bounded():
    crowd = [moved(generate("register", replace(CLEAR, first_ue=number)),
                   [(f"192.0.2.{number}", "192.0.2.100")],
                   [(6100, 2000 + number), (6101, 3000 + number)]) for number in range(100, 170)]
    report = report_of(Trace([frame._replace(time=frame.time + index * 100_000)
                              for index, trace in enumerate(crowd)
                              for frame in trace.frames], []))
    assert ([notice["kind"] for notice in report["captures"][0]["notices"]],
            blamed(report)) == (["registration-limit"], [])
