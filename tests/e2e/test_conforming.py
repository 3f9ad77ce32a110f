"""A handset that follows the specification raises no alarm, however its traffic is written or captured."""

import itertools
from dataclasses import replace
from functools import cache

import pytest

from spellings import ALL_AT_ONCE, SPELLINGS, respell
from tracegen import Options, generate
from tracegen.flow import FLOWS

EDITIONS = ("rel9", "rel12", "rel14")
GRUU = {"gruu": "yes"}


def flow(*includes):
    return "".join(f"@include {include}\n" for include in includes)


EVERYTHING = flow("calls", "mo-sms", "mt-sms")
TABLES = {
    "A.1.1": "register register2", "A.1.2": "register-401", "A.1.3": "register-200", "A.1.4": "subscribe",
    "A.1.5": "subscribe-200", "A.1.6": "notify", "A.2.1": "invite", "A.2.2": "invite-100 mt-invite-100",
    "A.2.3": "invite-183 mt-invite-183", "A.2.4": "prack prack2 mt-prack mt-prack2",
    "A.2.5": "update mt-update", "A.2.6": "invite-180 mt-invite-180", "A.2.7": "ack mt-ack",
    "A.2.8": "bye net-bye", "A.2.9": "mt-invite",
    "A.3.1": "notify-200 prack-200 invite-200 bye-200 mt-update-200 mt-invite-200 net-bye-200 deliver-200",
    "A.3.3": "submit-202", "A.7.1": "deliver", "A.7.2": "deliver-report", "A.7.3": "submit",
    "A.7.4": "submit-report", "A.7.5": "status", "A.7.6": "status-report"}


def summary(findings):
    return [f"{f['verdict']} {f['label']} {f['rule']}: {f['expected']!r}, not {f['observed']!r}"
            for f in findings]


def assert_each_message_read_once(outcome):
    assert sorted((m["frame"], m["sender"], m["ue"]) for m in outcome.messages) == [
        (frame, sent.sender, sent.ue) for frame, sent in outcome.trace.messages.items()]


def assert_clean(outcome):
    assert summary(outcome.findings) == []
    assert_each_message_read_once(outcome)
    assert [message["label"] for message in outcome.messages if message["verdict"] != "pass"] == []


def assert_no_alarm(outcome):
    """For a capture that lacks some evidence: rows may be inconclusive."""
    assert summary(outcome.with_verdict("fail", "warn")) == []


def batch(cases):
    """A fixture that checks all of {name: (flow, options, edits)} in one run for each edition asked for."""
    @pytest.fixture(scope="module")
    def outcomes(judge):
        traces = {name: generate(*case) for name, case in cases.items()}
        return cache(lambda edition="rel14": judge(traces, "--edition", edition))
    return outcomes


CARRIERS = {
    f"IPv{ip} {transport}{' GRUU' if gruu else ''}":
        (EVERYTHING, Options(ip=ip, transport=transport, variables=gruu))
    for ip, transport, gruu in itertools.product((4, 6), ("udp", "tcp"), ({}, GRUU))}
carriers = batch(CARRIERS)


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize("name", CARRIERS)
def test_registration_calls_and_sms_pass_under_the_right_tables(carriers, name, edition):
    outcome = carriers(edition)[name]
    assert_clean(outcome)
    expected = {label: table for table, labels in TABLES.items() for label in labels.split()}
    assert {label: outcome.message(label)["table"] for label in expected} == expected
    assert [m["label"] for m in outcome.messages if not m["protected"]] == ["register", "register-401"]
    assert outcome.capture["notices"] == []


def with_core_legs():
    """The registration and an MO call, with the P-CSCF's exchanges with the S-CSCF among them."""
    def exchange(label, request_line, status, extra):
        return f"""
=== core-{label} to-core
{request_line} SIP/2.0
Via: SIP/2.0/${{transport}} ${{pcscf}}:5060;branch=${{branch}}
@copy {label} Via From To Call-ID CSeq Contact Expires Authorization P-Access-Network-Info
Max-Forwards: 69
P-Charging-Vector: icid-value=${{id}}
Content-Length: 0

=== core-{label}-response from-core
SIP/2.0 {status}
@copy core-{label} Via From To Call-ID CSeq
{extra}
Content-Length: 0
"""
    text = (FLOWS / "register.flow").read_text() + (FLOWS / "mo-answered.flow").read_text()
    challenge = 'WWW-Authenticate: Digest realm="${domain}", nonce="${nonce}", ck="${ck}", ik="${ik}"'
    insertions = {
        "=== register-401 ": exchange("register", "REGISTER sip:${domain}", "401 Unauthorized", challenge),
        "=== register-200 ": exchange("register2", "REGISTER sip:${domain}", "200 OK", "Expires: 7"),
        "=== invite-100 ": exchange("invite", "INVITE ${callee}", "100 Trying", "Server: core")}
    for before, inserted in insertions.items():
        assert before in text
        text = text.replace(before, inserted + before)
    return text + flow("ue-bye")


STORIES = {
    "forked call": flow("registration", "mo-forked"),
    "MO call cancelled": flow("registration", "mo-cancelled"),
    "MT call cancelled": flow("registration", "mt-cancelled"),
    "MO call with re-INVITEs": flow("registration", "mo-answered", "ue-reinvite", "network-reinvite",
                                    "ue-reinvite as again", "network-bye"),
    "MT call with re-INVITEs": flow("registration", "mt-answered", "network-reinvite", "ue-reinvite",
                                    "network-reinvite as again", "ue-bye"),
    "MT call that the UE ends": flow("registration", "mt-answered", "ue-bye"),
    "two calls at once": flow("registration", "mo-answered", "mt-call", "mo-call as second"),
    "no reg event": flow("register", "mo-call"),
    "re-registration": flow("registration", "reregister as first", "reregister as second", "mo-call"),
    "new SAs": flow("call", "reauthenticate", "mo-call as second", "mt-call"),
    "new SAs twice": flow("registration", "reauthenticate as first", "reauthenticate as second", "mo-call"),
    "de-registration": flow("call", "deregister"),
    "registration after de-registration":
        flow("registration", "deregister") + "@new-offer\n@new-challenge\n" + flow("call as second"),
    "423": flow("too-brief as refused", "call"),
    "resynchronisation": flow("out-of-sync as refused", "call"),
    "core legs": with_core_legs(),
}
VARIANTS = {"": Options(), ", IPv6 TCP GRUU": Options(ip=6, transport="tcp", variables=GRUU)}
STORY_CASES = {name + variant: (text, options)
               for name, text in STORIES.items() for variant, options in VARIANTS.items()}
stories = batch(STORY_CASES)


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize("name", STORY_CASES)
def test_other_legal_exchanges_pass(stories, name, edition):
    assert_clean(stories(edition)[name])


def edited(*edits, **variables):
    return "calls", Options(variables=variables), edits


CHOICES = {
    **{f"{ealg} {alg}": ("call", Options(ealg=ealg, alg=alg))
       for ealg in ("null", "aes-cbc", "des-ede3-cbc") for alg in ("hmac-md5-96", "hmac-sha-1-96")},
    "captured after decryption": ("calls", Options(esp=False)),
    "captured after decryption, TCP": ("calls", Options(esp=False, transport="tcp")),
    "GTP-U": ("calls", Options(gtp=True, ip=6, mtu=1280)),
    "several UEs": ("calls", Options(ues=5)),
    "several UEs, TCP": ("calls", Options(ues=3, ip=6, transport="tcp", variables=GRUU)),
    "several UEs with the same Call-IDs": ("calls", Options(ues=2), [
        "invite: set Call-ID: same", "mt-invite: set Call-ID: also-same"]),
    "every packet twice": ("calls", Options(duplicates=1)),
    "every packet twice, TCP": ("calls", Options(duplicates=1, transport="tcp")),
    **{f"every message retransmitted, {transport}": ("calls", Options(transport=transport), [
        f"{sent.label}: mark twice" for sent in generate("calls").messages.values()])
       for transport in ("udp", "tcp")},
    "TCP for the INVITE alone": edited(*(f"invite{end}: mark tcp"
                                         for end in ("", "-100", "-183", "-180", "-200"))),
    "identity derived from the IMSI": edited(
        registered_identity="sip:001010000000001@ims.mnc001.mcc001.3gppnetwork.org"),
    "expiry in the Contact": edited(*(
        f"{label}: {edit}" for label in ("register", "register2")
        for edit in ("drop Expires", "in Contact replace ;audio => ;audio;expires=600000")),
        "register-200: replace ;expires=600000 =>"),
    "no port in the first REGISTER": edited("register: replace-all :5060 =>"),
    "no prot and mod": edited("register: replace-all prot=esp;mod=trans; =>"),
    "no opaque": edited(*(f'{label}: replace , opaque="5ccc069c" =>'
                          for label in ("register-401", "register2"))),
    "auth-int": edited('register-401: replace qop="auth" => qop="auth,auth-int"',
                       "register2: replace qop=auth => qop=auth-int"),
    "no Accept in SUBSCRIBE": edited("subscribe: drop Accept"),
    "no P-Preferred-Identity": edited("invite: drop P-Preferred-Identity"),
    "shorter expiry granted": edited(*(f"{label}: replace 600000 => 3600"
                                       for label in ("register-200", "subscribe-200", "notify"))),
    "two Service-Route entries": edited(service_route="<sip:a.example.org;lr>, <sip:b.example.org:6060;lr>"),
    "tel URI called": edited(callee="tel:+99955500001"),
    "local number called": edited(
        callee="sip:5550001;phone-context=ims.mnc001.mcc001.3gppnetwork.org@ims.mnc001.mcc001.3gppnetwork.org"
               ";user=phone"),
    "unreliable 180": edited(
        "mt-invite-180: drop Require", "mt-invite-180: drop RSeq", "mt-prack2: mark omit",
        "mt-prack2-200: mark omit", "net-bye: set CSeq: 4714 BYE"),
    "no 100 Trying": edited("invite-100: mark unsent", "mt-invite-100: mark unsent"),
    "received and rport filled in": edited("register-401: replace ;rport => ;rport=5060;received=${ue_ip}"),
}
choices = batch(CHOICES)


@pytest.mark.parametrize("name", CHOICES)
def test_legal_choices_pass(choices, name):
    assert_clean(choices()[name])


SPELLED = Options(ip=6, variables=GRUU)
# One side at a time, so that what the other side sent or echoes is spelled differently.
SPELLING_CASES = {
    **{f"{name} from the {sender}": (EVERYTHING, replace(SPELLED, respell=respell([name], [sender])))
       for name in SPELLINGS for sender in ("ue", "network")
       if (name, sender) != ("visual separators", "ue")},
    **{f"all from the {' and '.join(senders)}, {transport}":
       (EVERYTHING, Options(ip=6, transport=transport, respell=respell(ALL_AT_ONCE, senders)))
       for senders in (["ue"], ["network"], ["ue", "network"]) for transport in ("udp", "tcp")}}
spellings = batch(SPELLING_CASES)


@cache
def plain_spelling():
    return generate(EVERYTHING, SPELLED).pcap()


@pytest.mark.parametrize("name", SPELLING_CASES)
def test_legal_spellings_pass(spellings, name):
    outcome = spellings()[name]
    assert outcome.trace.pcap() != plain_spelling()
    assert_clean(outcome)


LATE_STARTS = {f"{name}, from {start}": (text, replace(options, start=start))
               for name, (text, options) in CARRIERS.items() for start in ("invite", "mt-invite")}
LATE_STARTS.update({f"from {sent.label}": (EVERYTHING, Options(start=sent.label))
                    for sent in generate("calls").messages.values()})
late_starts = batch(LATE_STARTS)


@pytest.mark.parametrize("name", LATE_STARTS)
def test_a_capture_that_starts_late_raises_no_alarm(late_starts, name):
    outcome = late_starts()[name]
    assert_no_alarm(outcome)
    assert_each_message_read_once(outcome)


LOSSY = {
    "UDP": ("calls", Options()),
    "IPv6 fragments, GRUU": ("calls", Options(ip=6, mtu=1280, variables=GRUU)),
    "TCP": ("calls", Options(transport="tcp")),
    **{name: (STORIES[name], Options())
       for name in ("forked call", "MT call with re-INVITEs", "new SAs twice", "423", "resynchronisation")}}


@pytest.mark.parametrize("name", LOSSY)
def test_any_one_packet_lost_raises_no_alarm_and_loses_no_other_message(judge, name):
    whole = generate(*LOSSY[name])
    outcomes = judge({number: whole.without(number) for number in range(1, len(whole.frames) + 1)})
    problems = []
    for number, outcome in outcomes.items():
        lost = whole.frames[number - 1].carries
        intact = {sent.label for sent in whole.messages.values() if sent is not lost}
        unread = intact - {message["label"] for message in outcome.messages}
        problems += [f"without frame {number} ({lost and lost.label}): {problem}"
                     for problem in summary(outcome.with_verdict("fail", "warn")) + sorted(unread)]
    assert problems == []
