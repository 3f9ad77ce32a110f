"""The real handsets of ../shared/captures/ims. Each expected failure is model-labelled, from its frame."""

from collections import Counter
from itertools import product

import pytest

from support import check

SYNTAX = "Gm/Message/syntax"

# Per UE in the order of appearance: its messages, and how many of them it sent.
COUNTS = {
    "ipsec_reg.pcapng": [(12, 5), (2, 1)],
    "ipsec_to_ipsec_call.pcapng": [(12, 5), (12, 7)],
    "nonipsec_reg.pcapng": [(12, 5)],
    "volte.pcapng": [(6, 3), (6, 3)],
    "gtp-iphone.pcap": [(17, 8)],
    # The calls are incoming: the 28 requests are the P-CSCF's, and the UE sends the 22 responses.
    "51_esp_sip.pcapng.gz": [(50, 22)],
    "50_sip_ott.pcap.gz": [(14, 6)],
}

FAILURES = {
    # 3600 seconds, and hmac-md5-96 alone.
    "ipsec_reg.pcapng": set(product((279, 460), ("Expires", "Security-Client"))),
    # The caller's Request-URI has a telephone number for a host. The callee rewrites the top Via from UDP to
    # TCP in its three large responses.
    "ipsec_to_ipsec_call.pcapng": {(18, "Request-Line"), (92, "Via"), (223, "Via"), (594, "Via")},
    # AKA without sec-agree, and no rport over UDP.
    "nonipsec_reg.pcapng": set(product([155], ("Via", "Require", "Proxy-Require", "Security-Client"))),
    "volte.pcapng": set(),
    # Each REGISTER has a user in its Request-URI and registers a tel URI. The INVITE has no Accept, and
    # calls a local number without a phone-context. The ACK for the 200 has the branch of the INVITE.
    "gtp-iphone.pcap": {*product((14, 27, 100), ("Request-Line", "From", "To")), (40, "Accept"),
                        (40, "Request-Line"), (52, "Via")},
    "51_esp_sip.pcapng.gz": set(),
    "50_sip_ott.pcap.gz": set(),
}

# Each breaks an RFC or TS 24.229.
WARNINGS = {
    # A telephone number for a host, and the protected client port in a Via.
    "ipsec_reg.pcapng": {(674, "P-Associated-URI"), (691, "Message-body"), (691, "Via")},
    # Broken URIs. The core passes on one UE's access information and security agreement to the other.
    "ipsec_to_ipsec_call.pcapng": {(77, "To"), (77, "P-Asserted-Identity"),
                                   *product((147, 180, 248), ["P-Access-Network-Info"]),
                                   *product([180], ("Require", "Proxy-Require", "Security-Verify"))},
    "nonipsec_reg.pcapng": {(708, "P-Associated-URI"), (724, "Message-body")},
    "volte.pcapng": {(55, "P-Asserted-Identity")},
    # A 401 without a To tag or spi-s, and a registration without its routes.
    "gtp-iphone.pcap": {(16, "To"), (16, "Security-Server"), (29, "Service-Route"), (29, "Path")},
    # A B2BUA.
    "51_esp_sip.pcapng.gz": set(),
    "50_sip_ott.pcap.gz": set(),
}


@pytest.fixture
def report_of(shared):
    return lambda name, *arguments: check(shared / "captures" / "ims" / name, *arguments).report


def at(report, frame):
    return next(message for message in report["messages"] if message["frame"] == frame)


@pytest.mark.parametrize("name", COUNTS)
def test_message_counts_and_senders(report_of, name):
    report = report_of(name)
    total = Counter(message["ue"] for message in report["messages"])
    sent = Counter(message["ue"] for message in report["messages"] if message["sender"] == "ue")
    assert [(total[ue["address"]], sent[ue["address"]]) for ue in report["ues"]] == COUNTS[name]


@pytest.mark.parametrize("name", FAILURES)
def test_the_failures_are_the_handsets_own(report_of, name):
    report = report_of(name)
    failures = [(f["frame"], f["header"]) for f in report["findings"] if f["verdict"] == "fail"]
    assert sorted(failures) == sorted(FAILURES[name])
    assert report["verdict"] == ("fail" if FAILURES[name] else "pass")


@pytest.mark.parametrize("name", WARNINGS)
def test_the_tables_warn_only_where_the_network_is_at_fault(report_of, name):
    findings = report_of(name, "--select", "tables")["findings"]
    assert {(f["frame"], f["header"]) for f in findings if f["verdict"] == "warn"} == WARNINGS[name]


@pytest.mark.parametrize("edition", ["rel9", "rel12", "rel14"])
def test_the_registration_with_ipsec(report_of, shared, edition):
    keys = shared / "captures" / "ims" / "ipsec_reg.esp_sa"
    report = report_of("ipsec_reg.pcapng", "--keys", keys, "--edition", edition)
    assert report["captures"][0]["esp"] == dict(packets=42, decrypted=42, no_key=0, bad_icv=0, verified=42)
    failures = {(f["frame"], f["header"]) for f in report["findings"] if f["verdict"] == "fail"}
    assert failures == FAILURES["ipsec_reg.pcapng"]
    assert (at(report, 681)["table"], at(report, 681)["verdict"]) == ("A.1.4", "pass")
    # The network's Via sent this response to a port that has no SA.
    assert not at(report, 698)["protected"]
    assert [(f["header"], f["verdict"]) for f in report["findings"] if f["frame"] == 698] == [
        ("Security-Association", "inconclusive")]


def test_an_unusable_security_server_is_the_networks_fault(report_of):
    findings = report_of("gtp-iphone.pcap")["findings"]
    assert [(f["frame"], f["verdict"]) for f in findings if f["header"] == "Security-Server"] == [
        (16, "warn")]
    assert {f["verdict"] for f in findings if f["header"] == "Security-Verify"} == {"inconclusive"}


def test_a_malformed_uri_is_reported_once_per_leg(report_of):
    findings = report_of("ipsec_to_ipsec_call.pcapng")["findings"]
    assert [f["frame"] for f in findings if f["rule"] == SYNTAX and f["verdict"] == "fail"] == [18]


def test_the_short_message_is_decoded(report_of):
    message = at(report_of("gtp-iphone.pcap"), 90)
    assert message["table"] == "A.7.3"
    assert (message["sms"]["RP-Message-Type"], message["sms"]["TP-MTI"]) == ("0", "1")


@pytest.mark.parametrize("name, count", [
    ("ipv6frag.pcap", 32), ("ipip.pcap", 4), ("aaa.pcap", 81), ("sip_ipv4_tcp_fragmented.pcap", 406),
    ("erspan_sip_ipv4_udp.pcapng", 140), ("sip_sctp.pcap", 4), ("sip_tcp_websocket.pcap", 39)])
def test_sip_on_all_legs(shared, name, count):
    sip = check(shared / "captures" / "sip" / name).report["captures"][0]["sip"]
    assert sip["messages"] == count == sip["folded"] + sip["gm"] + sip["other_legs"]
