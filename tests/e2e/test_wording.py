"""A finding says what is wrong, then what is required, then who says so."""

import json
import re

import pytest

from support import check, imslint
from tracegen import Options, generate

CLEAR = Options(esp=False)
# Each row is tried on the REGISTER that answers the challenge.
SENTENCES = [
    ({"select": "Subject", "check": "present"}, "There is no Subject header."),
    ({"select": "To ;tag", "check": "present"}, "To lacks the tag parameter."),
    ({"select": "Max-Forwards", "check": "absent"}, "Max-Forwards is present (70), but must be left out."),
    ({"select": "Expires", "check": "is", "value": [60, 90]}, "Expires is 600000, but must be 60 or 90."),
    ({"select": "Priority", "check": "is", "value": "urgent"},
     "There is no Priority header; it must be urgent."),
    ({"select": "CSeq number", "check": "is", "from": "register: CSeq number"},
     "The number in CSeq is 2, but the REGISTER in frame 1 has 1."),
    ({"select": "Max-Forwards", "check": "is", "from": "challenge: Status-Line code"},
     "Max-Forwards is 70, but the status code of the 401 in frame 2 is 401."),
    ({"select": "Via transport", "check": "differs", "from": "$transport"},
     "The transport in Via is UDP, but must differ from the transport of the packet."),
    ({"select": "Require", "check": "includes", "value": ["sec-agree", "gin"]},
     "Require has sec-agree, but lacks gin."),
    ({"select": "Request-Line uri scheme", "check": "like", "value": "tel*"},
     "The scheme in the Request-URI is sip, which does not begin with tel."),
    ({"select": "Content-Length", "check": "range", "value": [1, 9]},
     "Content-Length is 0, but must be 1 to 9."),
    ({"select": "CSeq method", "check": "form", "value": "number"},
     "The method in CSeq is REGISTER, which is not a decimal number."),
    ({"select": "CSeq number", "check": "at-most", "from": "register: CSeq number"},
     "The number in CSeq is 2, but must be at most 1, as the REGISTER in frame 1 has 1."),
    ({"select": "Expires", "check": "is", "from": "too-brief: Min-Expires"},
     "Expires cannot be checked: the capture lacks a 423 response to the REGISTER."),
    ({"select": "Subject", "check": "present", "unless": "udp"},
     "There is no Subject header (undecided: it travelled over UDP)."),
    ({"select": "CSeq number", "check": "is", "from": "register: CSeq number",
      "problem": "{observed} after {expected} in frame {frame}."}, "2 after 1 in frame 1."),
]


@pytest.fixture(scope="module")
def own_findings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rules")
    rows = [{"id": f"X{index}/x", "when": "Second OR NOT udp", "text": "t", **row}
            for index, (row, _) in enumerate(SENTENCES)]
    (folder / "op.json").write_text(json.dumps({
        "table": "OP.1", "title": "t", "covers": {"method": "REGISTER"}, "rows": rows,
        "conditions": [{"name": "Second", "when": "answers-challenge", "text": "After a 401"}]}))
    return check("-", "--rules", folder, stdin=generate("registration", CLEAR).pcap()).report["findings"]


def test_each_kind_of_check_gives_a_users_row_its_sentence(own_findings):
    assert [finding["problem"] for finding in own_findings] == [sentence for _, sentence in SENTENCES]


def test_a_finding_cites_its_table_and_the_condition_that_chose_it(own_findings):
    assert (own_findings[0]["reference"], own_findings[0]["conditions"]) == (
        "table OP.1", {"Second": "After a 401"})


@pytest.mark.parametrize("edition", ["rel9", "rel12", "rel14"])
def test_each_shipped_rule_is_a_requirement_with_a_clause(edition):
    tables = json.loads(imslint("rules", "--format", "json", "--edition", edition).stdout)["tables"]
    rules = [rule for table in tables for rule in table["rules"] if rule["judged"]]
    assert {rule["text"] for rule in rules if not re.search(r"\b(must|should)\b", rule["text"])} == set()
    assert {rule["reference"] for rule in rules
            if not re.search(r"\b(RFC \d+|TS [\d.-]+|IR\.\d+|XML 1\.0) [\dA-Z]", rule["reference"])} == set()


def test_a_recurring_problem_is_printed_once_and_points_at_what_differs():
    edits = [f"mt-invite-{status}: in Via replace SIP/2.0/UDP => SIP/2.0/TCP" for status in (183, 180, 200)]
    trace = generate("@include registration\n@include mt-call\n", CLEAR, edits)
    frames = [finding["frame"] for finding in check("-", stdin=trace.pcap()).report["findings"]]
    text = imslint("check", "-", "--format", "text", stdin=trace.pcap()).stdout
    assert len(frames) == 3 and f"In frames {', '.join(map(str, frames))}." in text
    assert len(re.findall(r"Via has SIP/2.0/TCP where the INVITE in frame \d+ has SIP/2.0/UDP",
                          text.split("\nProblems\n")[0])) == 1
    assert re.search(r"\| Via: SIP/2.0/TCP .*\n +\| {14}\^{3}\n", text)
    assert text.count(f"as in frame {frames[0]}:") == 2


@pytest.mark.parametrize("edit, ending", [
    ("set To: <sip:bob@0123>", "sip:bob@0123, whose host is neither a domain name nor an IP address."),
    ("set To: <tel:+49x>", "tel:+49x, which holds no telephone number."),
    ("set Route: <sip:${pcscf}:7100;lr>", "from the URI in Service-Route of the 200 in frame 4.")])
def test_a_problem_with_a_uri_names_the_part(edit, ending):
    trace = generate("call", Options(esp=False, until="invite"), [f"invite: {edit}"])
    [finding] = check("-", stdin=trace.pcap()).report["findings"]
    assert finding["problem"].endswith(ending)
