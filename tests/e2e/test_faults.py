"""One planted fault gives one finding, on that header of that message."""

import random
from functools import cache

import pytest

from spellings import ALL_AT_ONCE, respell
from tracegen import Options, Trace, generate

FLOW = "@include calls\n@include mo-sms\n@include mt-sms\n"

# The header that must fail, and edits that break a row of it in every edition.
UE_FAULTS = {
    "Request-Line": [
        "register: replace REGISTER sip: => REGISTER sip:someone@",
        "subscribe: replace SUBSCRIBE ${impu} => SUBSCRIBE sip:stranger@${domain}",
        "prack: replace PRACK ${far_contact} => PRACK ${callee}",
        "ack: replace ACK ${far_contact} => ACK ${callee}",
        "bye: replace :6543 SIP/2.0 => :6544 SIP/2.0",
        "deliver-report: replace MESSAGE ${gateway} => MESSAGE sip:other.example.net"],
    "Via": [
        "register: in Via replace z9hG4bK => abcdefg",
        "register: in Via replace ;rport =>",
        "register2: in Via replace ${ue_port_s} => ${ue_port_c}",
        "subscribe: in Via replace /UDP => /TCP",
        "invite: in Via replace ${ue_port_s} => ${ue_port_c}",
        "prack: in Via replace ${ue_port_s} => 5060",
        "bye: in Via replace z9hG4bK => z9hG4b",
        "notify-200: in Via replace .1 => .9",
        "mt-invite-183: in Via replace pcscf.example.net => other.example.net"],
    "Route": [
        "subscribe: drop Route",
        "invite: set Route: ${pcscf_route}",
        "invite: set Route: ${service_route}, ${pcscf_route}",
        "invite: in Route replace ${pcscf_port_s} => 5060",
        "prack: set Route: ${record_route}",
        "update: drop Route",
        "ack: in Route replace , <sip:pcscf.example.net;lr> =>",
        "bye: set Route: ${pcscf_route}, ${service_route}",
        "submit: drop Route"],
    "Record-Route": [
        "mt-invite-183: drop Record-Route",
        "mt-invite-180: set Record-Route: ${pcscf_route}",
        "mt-invite-200: in Record-Route replace term@ => orig@"],
    "From": [
        "register2: set From: <${registered_identity}>",
        "subscribe: in From replace user1 => stranger",
        "invite: in From replace user1 => stranger",
        "update: in From replace user1 => User1",
        "bye: in From replace tag=ue => tag=other",
        "mt-invite-180: in From replace tag=net => tag=other"],
    "To": [
        "register: in To replace > => >;tag=1",
        "prack: in To replace callee@ => other@",
        "bye: in To replace tag=net => tag=other",
        "net-bye-200: in To replace tag=ue => tag=other"],
    "Call-ID": [
        "invite: set Call-ID: ${register:Call-ID}"],
    "CSeq": [
        "register2: set CSeq: 1 REGISTER",
        "subscribe: set CSeq: 1 NOTIFY",
        "update: set CSeq: 2 UPDATE",
        "ack: set CSeq: 5 ACK",
        "bye: set CSeq: 9 BYE",
        "bye: set CSeq: five BYE",
        "mt-prack-200: set CSeq: 1 PRACK"],
    "Contact": [
        "register2: in Contact replace ${ue_port_s} => ${ue_port_c}",
        "subscribe: drop Contact",
        "invite: in Contact replace ${ue_port_s} => 5060",
        "invite: in Contact replace ;${mmtel} =>",
        "invite: in Contact replace >; => ;",
        "mt-invite-183: in Contact replace ${ue_port_s} => ${ue_port_c}",
        "mt-invite-200: drop Contact"],
    "Expires": [
        "register: set Expires: 3600",
        "register2: set Expires: 600001",
        "register2: set Expires: soon",
        "subscribe: set Expires: 3600"],
    "Max-Forwards": [
        "register: set Max-Forwards: 0",
        "invite: drop Max-Forwards",
        "ack: set Max-Forwards: 0",
        "submit: set Max-Forwards: many"],
    "Require": [
        "register: drop Require",
        "invite: set Require: precondition",
        "bye: drop Require",
        "mt-invite-183: set Require: precondition"],
    "Proxy-Require": [
        "register2: drop Proxy-Require",
        "subscribe: set Proxy-Require: sec-agreed",
        "update: drop Proxy-Require"],
    "Supported": [
        "register: drop Supported",
        "invite: in Supported replace 100rel, =>"],
    "Security-Client": [
        "register2: drop Security-Client",
        "register2: in Security-Client replace-all prot=esp => prot=ah",
        "register2: replace hmac-sha-1-96 => hmac-md5-96"],
    "Security-Verify": [
        "register: add Security-Verify: ${security_server}",
        "register2: drop Security-Verify",
        "subscribe: in Security-Verify replace q=0.9 => q=0.8",
        "invite: in Security-Verify replace spi-c=${pcscf_spi_c} => spi-c=4096",
        "bye: drop Security-Verify"],
    "Authorization": [
        "register: drop Authorization",
        'register: replace nonce="" => nonce="AAAA"',
        "register2: replace ${nonce} => AAAA",
        "register2: replace 5ccc069c => 00000000",
        "register2: replace AKAv1-MD5 => AKAv2-MD5",
        "register2: replace nc=00000001 => nc=00000002",
        'register2: replace , cnonce="0a4f113b" =>'],
    "P-Access-Network-Info": [
        f"{label}: drop P-Access-Network-Info"
        for label in ("register2", "subscribe", "notify-200", "invite", "prack", "update", "bye",
                      "mt-invite-180", "net-bye-200", "submit")],
    "Event": ["subscribe: drop Event"],
    "Accept": ["subscribe: set Accept: application/pidf+xml", "invite: set Accept: application/sdp"],
    "Accept-Contact": ["invite: drop Accept-Contact"],
    "P-Preferred-Service": ["invite: in P-Preferred-Service replace mmtel => other"],
    "RAck": ["prack: set RAck: 120 1 INVITE", "prack2: set RAck: 122 2 INVITE", "prack2: drop RAck"],
    "RSeq": ["mt-invite-183: drop RSeq", "mt-invite-180: set RSeq: 600"],
    "Content-Type": ["invite: set Content-Type: text/plain", "update: drop Content-Type"],
    "Content-Length": ["invite: set Content-Length: 9999", "bye: set Content-Length: -1"],
    "Message-body": ["submit: replace 05 c8 32 9b fd 06 => 05 c8"],
    "Security-Association": [
        f"{label}: mark unprotected" for label in ("subscribe", "invite", "ack", "bye", "submit")],
}

# The header that must get a warning. The UE carries on as well as it can.
NETWORK_FAULTS = {
    "Via": ["register-200: in Via replace ${ue_port_s} => 1", "mt-invite: in Via replace z9hG4bK => abc"],
    "From": ["subscribe-200: in From replace user1 => other", "net-bye: in From replace caller@ => other@"],
    "To": ["register-401: in To replace user1 => other", "prack-200: in To replace callee@ => other@"],
    "CSeq": ["bye-200: set CSeq: 77 BYE", "net-bye: set CSeq: 1 BYE"],
    "WWW-Authenticate": ['register-401: replace , algorithm=AKAv1-MD5 =>'],
    "Security-Server": ["register-401: drop Security-Server"],
    "Service-Route": ["register-200: drop Service-Route"],
    "P-Associated-URI": ["register-200: drop P-Associated-URI"],
    "Path": ["register-200: drop Path"],
    "Contact": ["register-200: drop Contact", "invite-183: drop Contact", "mt-invite: drop Contact"],
    "Record-Route": ["subscribe-200: in Record-Route replace ;lr =>"],
    "Subscription-State": ["notify: drop Subscription-State"],
    "Message-body": ["notify: replace </reginfo> =>"],
    "RSeq": ["invite-183: drop RSeq", "invite-180: set RSeq: 500"],
    "RAck": ["mt-prack: set RAck: 1 4711 INVITE"],
    "Max-Forwards": ["mt-invite: set Max-Forwards: 0"],
    "P-Called-Party-ID": ["mt-invite: set P-Called-Party-ID: <tel:+1>"],
    "P-Access-Network-Info": ["invite-180: add P-Access-Network-Info: ${access}"],
}


def pairs(faults):
    return [pytest.param(header, edit, id=edit) for header, edits in faults.items() for edit in edits]


def label_of(edit):
    return edit.partition(":")[0]


def places(findings):
    return [(finding["label"], finding["header"]) for finding in findings]


@pytest.fixture(scope="module")
def outcomes(judge):
    traces = {edit: generate(FLOW, edits=[edit])
              for faults in (UE_FAULTS, NETWORK_FAULTS) for edits in faults.values() for edit in edits}
    return cache(lambda edition: judge(traces, "--edition", edition))


@pytest.mark.parametrize("edition", ["rel12", "rel14"])
@pytest.mark.parametrize("header, edit", pairs(UE_FAULTS))
def test_a_fault_of_the_ue_fails_that_header_of_that_message_only(outcomes, header, edit, edition):
    outcome = outcomes(edition)[edit]
    failures = outcome.with_verdict("fail")
    assert places(failures) == [(label_of(edit), header)], failures
    assert [m["label"] for m in outcome.messages if m["verdict"] == "fail"] == [label_of(edit)]


@pytest.mark.parametrize("edition", ["rel12", "rel14"])
@pytest.mark.parametrize("header, edit", pairs(NETWORK_FAULTS))
def test_a_fault_of_the_network_is_a_warning_and_fails_nothing(outcomes, header, edit, edition):
    outcome = outcomes(edition)[edit]
    assert outcome.with_verdict("fail") == []
    assert (label_of(edit), header) in places(outcome.with_verdict("warn"))


def test_a_granted_gruu_must_be_used_from_release_12(judge):
    edit = "invite: in Contact replace ${pub_gruu} => ${registered_contact}"
    traces = {"": generate("call", Options(variables={"gruu": "yes"}), [edit])}
    assert judge(traces, "--edition", "rel9")[""].findings == []
    for edition in ("rel12", "rel14"):
        assert places(judge(traces, "--edition", edition)[""].findings) == [("invite", "Contact")]


@pytest.mark.parametrize("edit, header, failing", [
    ("ack: add P-Access-Network-Info: ${access}", "P-Access-Network-Info", ("rel9", "rel12")),
    ("register: add Route: <sip:${pcscf};lr>", "Route", ("rel12", "rel14")),
    ("register: replace hmac-md5-96 => hmac-sha-1-96", "Security-Client", ("rel9",)),
])
def test_a_row_holds_only_in_its_editions(judge, edit, header, failing):
    traces = {"": generate("call", edits=[edit])}
    for edition in ("rel9", "rel12", "rel14"):
        found = set(places(judge(traces, "--edition", edition)[""].with_verdict("fail")))
        # The second REGISTER repeats the first one's Security-Client, and may fail for it too.
        assert found - {("register2", "Security-Client")} == (
            {(label_of(edit), header)} if edition in failing else set()), edition


def test_faults_in_other_exchanges(judge):
    cases = {
        "cancel: set CSeq: 2 CANCEL": ("registration", "mo-cancelled"),
        "ack: set Route: ${route_set}": ("registration", "mo-cancelled"),
        "fork-prack: set Route: ${prack:Route}": ("registration", "mo-forked"),
        "reinvite: drop Route": ("registration", "mt-answered", "ue-reinvite"),
        "register: set Expires: 600000": ("too-brief as refused", "registration"),
        "invite: set Security-Verify: ${register-401:Security-Server}":
            ("registration", "reauthenticate", "mo-call")}
    traces = {edit: generate("".join(f"@include {name}\n" for name in flows), edits=[edit])
              for edit, flows in cases.items()}
    assert [places(outcome.with_verdict("fail")) for outcome in judge(traces).values()] == [
        [("cancel", "CSeq")], [("ack", "Route")], [("fork-prack", "Route")], [("reinvite", "Route")],
        [("register", "Expires")], [("invite", "Security-Verify")]]


SAMPLE_FAILURES = [("register", "Expires"), ("subscribe", "Security-Association"), ("invite", "Route"),
                   ("bye", "Security-Verify")]


def test_no_spelling_hides_a_fault(judge):
    trace = generate("faults", Options(ip=6, respell=respell(ALL_AT_ONCE)))
    assert places(judge({"": trace})[""].with_verdict("fail")) == SAMPLE_FAILURES


def test_each_of_several_ues_is_blamed_for_its_own_faults(judge):
    trace = generate("faults")
    others = generate("call", Options(ues=2, first_ue=2))
    both = Trace(sorted(trace.frames + others.frames, key=lambda frame: frame.time),
                 trace.handsets + others.handsets)
    outcome = judge({"": both})[""]
    assert places(outcome.with_verdict("fail")) == SAMPLE_FAILURES
    assert {m["ue"] for m in outcome.messages if m["verdict"] == "fail"} == {"192.0.2.1"}


@pytest.mark.parametrize("transport", ["udp", "tcp"])
@pytest.mark.parametrize("ip", [4, 6])
def test_any_segmentation_fragmentation_or_duplication_gives_the_same_findings(judge, ip, transport):
    def scattered(seed):
        choose = random.Random(seed).choice
        return Options(ip=ip, transport=transport, seed=seed, scatter=choose([True, True, False]),
                       mtu=choose([0, 120, 576, 1280]), mss=choose([40, 536, 1400]),
                       duplicates=choose([0, 0.2, 1]), gtp=choose([True, False]))

    def essence(outcome):
        return ([(m["label"], m["start_line"], m["table"], m["verdict"]) for m in outcome.messages],
                [(f["label"], f["rule"], f["verdict"], f["expected"], f["observed"])
                 for f in outcome.findings])

    outcomes = judge({"whole": generate("faults", Options(ip=ip, transport=transport)),
                      **{seed: generate("faults", scattered(seed)) for seed in range(15)}})
    whole = outcomes.pop("whole")
    assert places(whole.with_verdict("fail")) == SAMPLE_FAILURES
    for seed, outcome in outcomes.items():
        assert essence(outcome) == essence(whole), scattered(seed)
