"""The sequences of --procedure, and its commands. tests/rules/procedures.cases has the rows of the steps."""

import json
import re

import pytest

from support import SAMPLES, check, imslint
from tracegen import Options, generate

KEYS = SAMPLES / "call.esp_sa"
FLOWS = {"12.1": "procedure-12-1", "C.21": "procedure-c21", "C.22": "procedure-c22", "C.40": "procedure-c40"}
STEPS = {"12.1": "1 2 3 4 5 6 7 8 9 10 11 12 13 14", "C.21": "2 3 4 5 6 7 8 9 10 11 12 13",
         "C.22": "1 2 3 4 5", "C.40": "2 3 4 5 6 7 8 9 9A 10 11"}
CALL = ("invite invite-100 invite-183 prack prack-200 update update-200 invite-180 prack2 prack2-200 "
        "invite-200 ack bye bye-200")
TRANSFER = "invite invite-100 invite-183 prack prack-200 info info-200 accept accept-200 invite-200 ack"
EXTRA = """
=== invite-486 network
SIP/2.0 486 Busy Here
@copy invite Via From Call-ID CSeq
To: ${far_party}
Content-Length: 0

=== ack-486 ue
ACK ${callee} SIP/2.0
@copy invite Via Max-Forwards Route From Call-ID
To: ${far_party}
CSeq: 1 ACK
Content-Length: 0

=== options ue
OPTIONS ${far_contact} SIP/2.0
Via: SIP/2.0/${transport} ${ue}:${ue_port_s};branch=${branch}
@copy prack Max-Forwards Route From To Call-ID
CSeq: 0 OPTIONS
Content-Length: 0

=== options-200 network
SIP/2.0 200 OK
@copy options Via From To Call-ID CSeq
Content-Length: 0
"""


def rearranged(order, source="mo-answered", before="@include register\n"):
    """A flow of the messages that `order` names, with no gap in the UE's CSeq. A number is a pause, and
    LABEL+ a retransmission."""
    text = "".join((SAMPLES / "flows" / f"{name}.flow").read_text()
                   for name in ("mo-cancelled", "ue-bye", source))
    blocks = {block.split()[1]: re.sub(r"(?m)^@(wait|include|increment|default) .*\n", "", block)
              for block in re.split(r"(?m)^(?==== )", EXTRA + text)[1:]}
    flow = before + (SAMPLES / "flows" / f"{source}.flow").read_text().partition("===")[0]
    cseq = 1
    for position, word in enumerate(order.split()):
        if word[0].isdigit():
            flow += f"@wait {word}\n"
            continue
        block = blocks[word.rstrip("+")].partition("\n@set callee")[0].partition("\n#")[0]
        if word.endswith("+"):
            block = block.replace(word[:-1], f"again{position}", 1)
        elif re.match(r"=== \S+ ue\n(PRACK|UPDATE|INFO|OPTIONS|BYE)", block):
            cseq += 1
            block = re.sub(r"CSeq: \S+", f"CSeq: {cseq}", block)
        flow += block + "\n"
    return flow


def call(order=CALL, edits=(), **options):
    return generate(rearranged(order), Options(**options), edits)


def transfer(order, edits=()):
    registration = (SAMPLES / "flows" / "procedure-c40.flow").read_text().partition("@include mo-")[0]
    return generate(rearranged(order, "mo-rsrvcc", registration), Options(), edits)


def until(label, rest=""):
    return CALL[:CALL.index(f" {label} ") + len(label) + 1] + " " + rest


def without(*labels, order=CALL):
    return " ".join(label for label in order.split() if label not in labels)


def retransmitted(label):
    return " ".join(f"{pause} {label}+" for pause in (0.5, 1, 2, 4, 8, 16))


def not_passed(procedure):
    """Such as "5 fail, 6 7 inconclusive"; the gravest first."""
    groups = {verdict: [step["step"] for step in procedure["steps"] if step["verdict"] == verdict]
              for verdict in ("fail", "warn", "inconclusive", "skipped")}
    return ", ".join(f"{' '.join(steps)} {verdict}" for verdict, steps in groups.items() if steps)


def run_on(folder, traces, procedure, *arguments):
    """The run, and for each trace its procedures and its failed rules."""
    for index, trace in enumerate(traces):
        (folder / f"{index}.pcap").write_bytes(trace.pcap())
    (folder / "keys").write_text("".join(sorted({trace.keys() for trace in traces})))
    run = check(*(f"{index}.pcap" for index in range(len(traces))), "--keys", "keys",
                "--procedure", procedure, *arguments, cwd=folder)
    return run, [([entry for entry in run.report["procedures"] if entry["capture"] == index],
                  [entry["rule"] for entry in run.report["findings"]
                   if entry["capture"] == index and entry["verdict"] == "fail"])
                 for index in range(len(traces))]


def assert_verdicts(folder, procedure, cases, *arguments):
    """`cases` is {name: (trace, the steps that do not pass)}. Each failed step must have one failure."""
    _, results = run_on(folder, [trace for trace, _ in cases.values()], procedure, *arguments)
    found = [(not_passed(entries[0]), len(failures)) for entries, failures in results]
    assert dict(zip(cases, found)) == {
        name: (steps, steps.count("fail")) for name, (_, steps) in cases.items()}


@pytest.mark.parametrize("procedure", FLOWS)
@pytest.mark.parametrize("edition", ["rel9", "rel12", "rel14"])
def test_each_sample_passes_its_procedure(procedure, edition):
    run = check(SAMPLES / f"{FLOWS[procedure]}.pcap", "--keys", KEYS, "--procedure", procedure.lower(),
                "--edition", edition)
    assert (run.code, run.report["findings"]) == (0, [])
    [entry] = run.report["procedures"]
    assert (entry["id"], entry["verdict"]) == (procedure, "pass")
    assert [step["step"] for step in entry["steps"]] == STEPS[procedure].split()
    assert not_passed(entry) == ("7 8 skipped" if procedure == "C.21" else "")
    frames = [step["frame"] for step in entry["steps"] if step["frame"]]
    assert frames == list(range(frames[0], frames[0] + len(frames)))
    assert run.report["messages"][entry["steps"][0]["message"] - 1]["table"] == "A.2.1"


@pytest.mark.parametrize("procedure", FLOWS)
def test_a_procedure_passes_over_ipv6_and_tcp_and_for_each_ue(tmp_path, procedure):
    run, [(entries, _)] = run_on(
        tmp_path, [generate(FLOWS[procedure], Options(ip=6, transport="tcp", ues=2))], procedure)
    assert (run.code, run.report["findings"]) == (0, [])
    assert len({entry["ue"] for entry in entries if entry["verdict"] == "pass"}) == 2


@pytest.mark.parametrize("procedure", FLOWS)
@pytest.mark.parametrize("esp", [True, False], ids=["ESP", "clear"])
def test_a_lost_packet_or_an_early_end_is_inconclusive(tmp_path, procedure, esp):
    whole = generate(FLOWS[procedure], Options(esp=esp))
    first, last = whole.frame("invite"), whole.frame("bye-200" if procedure == "12.1" else "ack")
    # In clear UDP nothing tells a lost 100, or an unreliable 180, from one that the network never sent.
    unmissed = [] if esp else ["invite-100", "invite-180"] if procedure == "C.22" else ["invite-100"]
    traces = [whole.without(frame) for frame in range(first, last + 1)
              if whole.messages[frame].label not in unmissed]
    traces += [type(whole)(whole.frames[:frame], whole.handsets) for frame in range(first, last)]
    run, results = run_on(tmp_path, traces, procedure)
    assert [([entry["verdict"] for entry in entries], failures) for entries, failures in results] == [
        (["inconclusive"], [])] * len(traces)
    assert not [finding for finding in run.report["findings"] if finding["verdict"] == "warn"]


def test_a_step_that_never_came_fails_alone(tmp_path):
    assert_verdicts(tmp_path, "C.21", {
        "183 repeated to its time-out": (
            call(until("invite-183", retransmitted("invite-183"))),
            "5 fail, 6 7 8 9 10 11 12 13 inconclusive"),
        "a faulty 183 repeated to its time-out": (
            call(until("invite-183", retransmitted("invite-183")),
                 [f"{label}: in From replace tag= => tag=x"
                  for label in ["invite-183", *(f"again{position}" for position in range(4, 16, 2))]]),
            "4 warn, 5 6 7 8 9 10 11 12 13 inconclusive"),
        "183 repeated for a while": (
            call(until("invite-183", "0.5 invite-183+ 1 invite-183+")), "5 6 7 8 9 10 11 12 13 inconclusive"),
        "183 given up": (
            call(until("invite-183", "32 invite-486 ack-486")),
            "5 fail, - 6 7 8 12 inconclusive, 9 10 11 13 skipped"),
        "no first PRACK": (call(without("prack", "prack-200")), "5 fail, 6 inconclusive"),
        "no second PRACK": (call(without("prack2", "prack2-200")), "10 fail, 11 inconclusive"),
        "200 repeated to its time-out": (
            call(until("invite-200", retransmitted("invite-200")), esp=False), "13 fail"),
        "no ACK, as ESP shows": (call(without("ack")), "13 fail"),
        "no ACK, as TCP shows": (call(without("ack"), esp=False, transport="tcp"), "13 fail"),
        "no ACK in clear UDP": (call(without("ack"), esp=False), "13 inconclusive"),
        "a PRACK and its 200 lost": (
            call(edits=["prack2: mark omit", "prack2-200: mark omit"]), "10 11 inconclusive"),
        "no second offer": (call(without("update", "update-200")), "7 8 inconclusive")})


def test_an_unexpected_message_of_the_ue_fails(tmp_path):
    assert_verdicts(tmp_path, "C.21", {
        "a request between two steps": (
            call(CALL.replace("invite-180", "options options-200 invite-180")), "- fail"),
        "BYE before the ACK": (call(CALL.replace(" ack bye", " bye ack")), "13 fail"),
        "UPDATE before PRACK": (
            call(CALL.replace("prack prack-200 update update-200", "update update-200 prack prack-200")),
            "7 fail"),
        "a request after the last step": (call(CALL.replace(" bye ", " options options-200 bye ")), "")})


def test_a_user_may_give_up_in_the_field_but_not_on_the_bench(tmp_path):
    traces = [call(until(label, "cancel cancel-200 invite-487 ack-486"))
              for label in ("invite-180", "prack2-200")]
    traces.append(call(until("prack2-200", "bye bye-200")))
    field = ["- 10 11 12 inconclusive, 13 skipped", *["- 12 inconclusive, 13 skipped"] * 2]
    bench = ["10 fail, 11 12 13 inconclusive", *["- fail, 12 13 inconclusive"] * 2]
    assert_verdicts(tmp_path, "C.21", dict(enumerate(zip(traces, field))))
    assert_verdicts(tmp_path, "C.21", dict(enumerate(zip(traces, bench))),
                    "--mode", "lab", "--select", "C.21/Sequence")


def test_the_bench_owes_every_step(tmp_path):
    unreliable = ["invite-180: drop Require", "invite-180: drop RSeq"]
    assert_verdicts(tmp_path, "C.21", {
        "no 100": (call(without("invite-100")), "3 inconclusive"),
        "unreliable 180": (call(without("prack2", "prack2-200"), unreliable), "10 11 inconclusive")},
        "--mode", "lab", "--select", "C.21/Sequence")


def test_the_network_may_cross_responses_or_leave_the_procedure(tmp_path):
    unreliable = ["invite-180: drop Require", "invite-180: drop RSeq"]
    assert_verdicts(tmp_path, "C.21", {
        "180 before the 200 for UPDATE": (
            call(CALL.replace("update-200 invite-180", "invite-180 update-200")), ""),
        "UPDATE before the 200 for PRACK": (call(CALL.replace("prack-200 update", "update prack-200")), ""),
        "200 for PRACK after the ACK": (
            call(CALL.replace("prack2-200 invite-200 ack", "invite-200 ack prack2-200")), ""),
        "retransmissions": (call(edits=[f"{label}: mark twice" for label in CALL.split()]), ""),
        "no 100": (call(without("invite-100")), "3 skipped"),
        "unreliable 180": (call(without("prack2", "prack2-200"), unreliable), "10 11 skipped"),
        "no 180": (call(without("invite-180", "prack2", "prack2-200")), "9 10 11 skipped"),
        "busy": (call(until("invite-180", "invite-486 ack-486")), "- 10 11 12 inconclusive, 13 skipped"),
        "no answer, so the UE gives up": (
            call(until("prack2-200", "60 cancel cancel-200 invite-487 ack-486")),
            "- 12 inconclusive, 13 skipped"),
        "a faulty answer, so the UE gives up": (
            call(until("prack-200", "cancel cancel-200 invite-487 ack-486"),
                 ["invite-183: replace AVP 97 => AVP 8"]),
            "4 warn, - 7 8 12 inconclusive, 9 10 11 13 skipped"),
        "another fork answers": (generate("@include register\n@include mo-forked\n"), "9 10 11 skipped")})


def test_the_sequence_of_12_1(tmp_path):
    final = ["update: replace optional remote => mandatory remote"]
    assert_verdicts(tmp_path, "12.1", {
        "the preconditions are never confirmed": (
            call(without("update", "update-200")), "6 fail, 7 inconclusive"),
        "a request before the BYE": (
            call(CALL.replace(" bye ", " options options-200 bye "), final), "- fail"),
        "BYE before the answer": (call(until("prack2-200", "bye bye-200"), final),
                                  "- 11 inconclusive, 12 13 14 skipped"),
        "the network releases": (
            generate("@include register\n@include mo-answered\n@include network-bye\n", Options(), final),
            "- 13 14 inconclusive")})


def test_the_sequence_of_c40(tmp_path):
    assert_verdicts(tmp_path, "C.40", {
        "the INFO is not answered": (transfer(without("info-200", order=TRANSFER)), "8 fail"),
        "the INFO is refused": (
            transfer(TRANSFER, ["info-200: replace 200 OK => 469 Bad Info Package"]), "8 fail"),
        "the call is not accepted": (
            transfer(without("accept", "accept-200", order=TRANSFER)), "9 fail, 9A inconclusive"),
        "it is accepted too early": (
            transfer(TRANSFER.replace("info info-200 accept accept-200", "accept accept-200 info info-200")),
            "9 fail"),
        "the network sends no INFO": (
            transfer(without("info", "info-200", "accept", "accept-200", order=TRANSFER)),
            "7 inconclusive, 8 9 9A skipped")})


def test_a_finding_on_the_message_of_a_step_fails_that_step(tmp_path):
    trace = call(edits=["invite: replace a=ptime:20 => a=ptime:40", "update: drop Security-Verify"])
    run, [([entry], _)] = run_on(tmp_path, [trace], "C.21")
    assert (run.code, entry["verdict"], not_passed(entry)) == (1, "fail", "2 7 fail")
    assert [(f["rule"], f["table"], f["header"], f["frame"]) for f in run.report["findings"]] == [
        ("C.21/2/Message-body/ptime", "A.2.1", "Message-body", trace.frame("invite")),
        ("A.2.5/Security-Verify/sec-mechanism", "A.2.5", "Security-Verify", trace.frame("update"))]
    text = imslint("check", "0.pcap", "--keys", "keys", "--procedure", "C.21", "--format", "text",
                   cwd=tmp_path).stdout
    assert re.search(rf"Procedure C\.21 +fail.*\n.*\n +2 +INVITE +{trace.frame('invite')} +fail", text)


def test_a_new_invite_after_a_refusal_is_a_call_of_its_own(tmp_path):
    flow = rearranged(until("invite-183", "invite-486 ack-486")) + "@include mo-call as retry\n"
    edits = ["invite: set Call-ID: same", "retry.invite: set Call-ID: same"]
    _, [(entries, failures)] = run_on(tmp_path, [generate(flow, Options(), edits)], "C.21")
    assert ([entry["verdict"] for entry in entries], failures) == (["inconclusive", "pass"], [])


@pytest.mark.parametrize("procedure, flows", [
    ("C.21", ["procedure-c22", "procedure-c40", "@include register\n@include mt-call\n", "sms", "mcptt"]),
    ("12.1", ["procedure-c22", "procedure-c40", "mcptt"]),
    ("C.22", ["call"]),
    ("C.40", ["call", "procedure-c22"])])
def test_a_capture_without_a_covered_call_is_incomplete(tmp_path, procedure, flows):
    run, _ = run_on(tmp_path, [generate(flow) for flow in flows], procedure)
    assert (run.code, run.report["procedures"], run.report["findings"]) == (3, [], [])
    for capture in run.report["captures"]:
        [sentence] = capture["incomplete"]
        assert sentence.startswith(f"no call matches procedure {procedure}")


def test_c21_on_a_real_call(shared):
    """Model-labelled against the frames. The callee's leg is an incoming call, and is left out."""
    run = check(shared / "captures" / "ims" / "ipsec_to_ipsec_call.pcapng", "--procedure", "C.21")
    [entry] = run.report["procedures"]
    assert (run.code, entry["verdict"]) == (1, "fail")
    # The 180 overtakes the 200 for the UPDATE, and is not reliable. The capture has no registration.
    assert [step["frame"] for step in entry["steps"]] == [
        18, 23, 129, 137, 158, 169, 254, 248, None, None, 607, 624]
    assert not_passed(entry) == "2 7 fail, 8 9 warn, 10 11 skipped"
    # The UPDATE keeps only AMR-WB, which is no fault: the answer selected it.
    assert [(f["frame"], f["rule"], f["verdict"], f["observed"])
            for f in run.report["findings"] if f["rule"].startswith("C.21/")] == [
        (18, "C.21/2/Message-body/session-bandwidth", "fail", "absent"),
        (169, "C.21/7/Message-body/session-bandwidth", "fail", "absent")]
    old = check(shared / "captures" / "ims" / "ipsec_to_ipsec_call.pcapng", "--procedure", "C.21",
                "--edition", "rel9")
    assert [(f["rule"].split("/")[-1], f["observed"])
            for f in old.report["findings"] if f["rule"].startswith("C.21/2/")] == [
        ("session-bandwidth", "absent"), ("rtcp-senders", "512"), ("rtcp-receivers", "1537"),
        ("direction", "sendrecv")]


def test_an_srtp_key_stays_out_of_the_report(tmp_path):
    key = "MDEyMzQ1Njc4OTAxMjM0NTY3ODkwMTIzNDU2Nzg5"
    trace = call(edits=[f"invite: replace a=ptime => a=3ge2ae:requested\\na=crypto:1 inline:{key}\\na=ptime"])
    run, [(_, failures)] = run_on(tmp_path, [trace], "C.21")
    assert failures == ["C.21/2/Message-body/crypto"] and key not in run.stdout


def test_an_unknown_procedure_is_refused():
    run = check(SAMPLES / "call.pcap", "--procedure", "C.99")
    assert run.code == 2 and "C.99" in run.stderr and "C.21, C.22" in run.stderr


def test_rules_and_explain_know_the_procedures():
    listing = imslint("rules").stdout
    for procedure, steps in STEPS.items():
        assert re.search(rf"(?m)^{re.escape(procedure)} +{len(steps.split())} ", listing)
    text = imslint("rules", "C.40").stdout
    assert re.search(r"9A +network +200 OK for INFO +A\.3\.1 +answers 9", text)
    assert "Message-body/event" in text
    assert "Max-Forwards" in imslint("rules", "C.21/7").stdout
    assert "Erratum" in imslint("explain", "C.21/7/Message-body/des-remote").stdout
    assert "never came" in imslint("explain", "12.1/Sequence/missing").stdout


OWN = {"schema": 1, "table": "OP.9", "title": "Any answered call", "calls": {"text": "outgoing calls"},
       "rows": [{"use": "sequence"}],
       "steps": [{"step": "1", "name": "INVITE", "method": "INVITE", "sender": "ue", "table": "A.2.1"},
                 {"step": "2", "name": "181", "status": 181, "answers": "1", "optional": True,
                  "table": "A.2.6"},
                 {"step": "3", "name": "180", "status": 180, "answers": "1", "table": "A.2.6"},
                 {"step": "4", "name": "200", "status": 200, "answers": "1", "table": "A.3.1"}]}


def test_a_user_can_add_a_procedure(tmp_path):
    (tmp_path / "own.json").write_text(json.dumps(OWN))
    run = check(SAMPLES / "procedure-c22.pcap", "--keys", KEYS, "--rules", tmp_path, "--procedure", "OP.9")
    assert (run.code, not_passed(run.report["procedures"][0])) == (0, "2 skipped")


@pytest.mark.parametrize("old, new, cause", [
    ('"answers": "1"', '"answers": "4"', 'entry 2 of "steps": "answers" names "4", which is no earlier step'),
    ('"A.3.1"', '"A.3.11"', 'unknown table "A.3.11"'),
    ('"step": "3"', '"step": "2"', "there are two steps 2"),
    ('"method": "INVITE"', '"method": "ACK"', 'a PRACK or ACK needs "acknowledges"'),
    ('"optional": true', '"due": [{"plus": 5, "text": "t"}]', 'a time needs "after"'),
    ('"steps": [', '"steps": [{"use": "C.99"}, ', 'unknown procedure "C.99"'),
    ('"optional"', '"optinal"', 'did you mean "optional"'),
    ('"use": "sequence"', '"use": "method"', "no-step-missing")])
def test_a_bad_procedure_file_names_its_place_and_cause(tmp_path, old, new, cause):
    (tmp_path / "own.json").write_text(json.dumps(OWN, indent=1).replace(old, new, 1))
    run = imslint("rules", "--rules", tmp_path)
    assert run.code == 2 and "own.json" in run.stderr and cause in run.stderr, run.stderr
