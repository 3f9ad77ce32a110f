"""Past a limit there is a notice or a refusal, never a verdict on the UE. docs/limits.md lists them."""

import json

import pytest

from support import SAMPLES, check
from tracegen import Options, generate

STREAM = Options(transport="tcp", esp=False, mss=60_000)


def check_call(tmp_path, *edits):
    (tmp_path / "call.pcap").write_bytes(generate("call", STREAM, edits).pcap())
    return check(tmp_path / "call.pcap")


def check_log(tmp_path, messages, *arguments):
    (tmp_path / "sip.log").write_text("".join(messages))
    return check(tmp_path / "sip.log", *arguments)


def check_rules(tmp_path, **content):
    (tmp_path / "mine.json").write_text(json.dumps({"table": "X", "title": "x", **content}))
    return check(SAMPLES / "faults.pcap", "--keys", SAMPLES / "call.esp_sa", "--rules", tmp_path)


def kinds(run):
    return {notice["kind"] for notice in run.report["captures"][0]["notices"]}


def request(number, headers="", method="OPTIONS", cell="001010001000019B"):
    access = f"P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp={cell}\n" if cell else ""
    return (f"{method} sip:b@example.net SIP/2.0\nVia: SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK{number}\n"
            f"Max-Forwards: 70\nFrom: <sip:a@example.net>;tag=1\nTo: <sip:b@example.net>\nCall-ID: {number}\n"
            f"CSeq: 1 {method}\n{access}{headers}Content-Length: 0\n\n")


@pytest.mark.parametrize("size, is_judged", [(60_000, True), (70_000, False), (1_000_000, False)])
def test_headers_are_judged_up_to_64_kib(tmp_path, size, is_judged):
    run = check_call(tmp_path, "invite: add Subject: " + "x" * size)
    assert run.report["summary"]["fail"] == 0
    assert (run.code, "header-limit" in kinds(run)) == ((0, False) if is_judged else (3, True))


def test_long_lists_are_compared_only_so_far(tmp_path):
    row = {"id": "Subject/x", "select": "Subject split(.)", "check": "includes", "from": "Subject split(.)",
           "text": "Each word is among the words."}
    rules = tmp_path / "rules"
    rules.mkdir()
    (rules / "x.json").write_text(json.dumps({"table": "X", "title": "x", "covers": {"all": True},
                                              "rows": [row]}))
    words = ".".join(f"{number:x}" for number in range(12_000))
    run = check_log(tmp_path, [request(1, f"Subject: {words}\n"), request(2, "Subject: a.b\n")],
                    "--rules", rules)
    assert (run.code, "work-limit" in kinds(run)) == (3, True)
    assert [(finding["message"], finding["rule"], finding["verdict"])
            for finding in run.report["findings"]] == [(1, "X/Subject/x", "inconclusive")]


def test_large_messages_are_kept_only_up_to_a_total(tmp_path):
    # Each list item is held with its parts, so these take about 70 kB each.
    allow = "Allow: " + ",".join("A" * 3900) + "\n"
    run = check_log(tmp_path, [request(number, allow, "SUBSCRIBE") for number in range(540)] + [request(0)],
                    "--fail-on", "never", "--message-text", "none")
    assert (run.code, "memory-limit" in kinds(run)) == (3, True)
    unjudged = [message for message in run.report["messages"] if not message["table"]]
    assert 20 < len(unjudged) < 100 and unjudged.pop()["start_line"].startswith("OPTIONS")
    assert {message["verdict"] for message in unjudged} == {"inconclusive"}


def test_an_absurd_cell_is_not_repeated_in_full(tmp_path):
    run = check_log(tmp_path, [request(1, cell="a" * 50_000), request(2, cell="")])
    assert run.report["messages"][1]["cell"] == "a" * 128


def test_empty_groups_are_compiled_once(tmp_path):
    groups = {"g0": [], **{f"g{n + 1}": [{"use": f"g{n}"}] * 50 for n in range(12)}}
    assert check_rules(tmp_path, groups=groups, rows=[{"use": "g12"}]).code == 1


def test_the_check_next_takes_a_value_where_its_source_has_none(tmp_path):
    row = {"id": "CSeq/x", "select": "CSeq number", "check": "next", "value": 77777, "from": "Subject",
           "text": "x"}
    run = check_rules(tmp_path, covers={"all": True}, rows=[row])
    assert {finding["expected"] for finding in run.report["findings"] if finding["rule"] == "X/CSeq/x"} == {
        "77777"}


@pytest.mark.parametrize("content, cause", [
    ({"groups": {f"g{n}": [{"use": f"g{n + 1}"}] for n in range(20_000)}, "rows": [{"use": "g0"}]},
     "more than 16 deep"),
    ({"rows": [{"id": f"Via/{n}", "check": "none", "text": "x"} for n in range(2001)]}, "at most 2000 rows"),
    ({"facts": [{"name": f"f{n}", "when": "udp", "text": "x"} for n in range(1025)]}, "more than 1024 facts"),
    ({"spec": "x" * 2**20}, "larger than 1 MiB")], ids=["groups", "rows", "facts", "size"])
def test_a_rule_file_past_a_limit_is_refused(tmp_path, content, cause):
    run = check_rules(tmp_path, **content)
    assert run.code == 2 and "mine.json" in run.stderr and cause in run.stderr
