"""Text logs: what a logger does is undone or announced, and is never the UE's fault."""

import random
import re
import shutil
import subprocess

import pytest

import loggers
from loggers import write_log
from support import check, imslint
from tracegen import Options, generate

CLEAR = Options(esp=False)


def sent(flow="call", options=CLEAR):
    return list(generate(flow, options).messages.values())


def texts(flow="call"):
    return [message.data for message in sent(flow)]


def check_logs(folder, logs):
    """Gives for each name its capture, its messages and its findings."""
    for index, log in enumerate(logs.values()):
        (folder / f"{index}.log").write_bytes(log)
    report = check(*(f"{index}.log" for index in range(len(logs))), cwd=folder).report
    results = [(capture, [], []) for capture in report["captures"]]
    for message in report["messages"]:
        results[message["capture"]][1].append(message)
    for finding in report["findings"]:
        results[report["messages"][finding["message"] - 1]["capture"]][2].append(finding)
    return dict(zip(logs, results, strict=True))


def blamed(findings):
    return [finding["rule"] for finding in findings if finding["verdict"] != "inconclusive"]


def test_each_layout_and_habit_that_loses_nothing_is_undone(tmp_path):
    messages = texts()
    logs = {layout.__name__: write_log(messages, layout) for layout in loggers.LAYOUTS}
    for layout in (loggers.plain, loggers.logcat):
        for habit in (loggers.no_empty_lines, *loggers.AFTER):
            if (layout, habit) != (loggers.logcat, loggers.word_wrap):
                logs[layout.__name__, habit.__name__] = write_log(messages, layout, [habit], random.Random(1))
    logs["cr alone"] = write_log(messages, ending="\r")
    logs["stream"] = b"".join(messages)
    results = check_logs(tmp_path, logs)
    verdicts = [(message["start_line"], message["verdict"]) for message in results["plain"][1]]
    assert len(verdicts) == len(messages) and not blamed(results["plain"][2])
    assert [name for name, (capture, found, _) in results.items() if capture["incomplete"]
            or [(message["start_line"], message["verdict"]) for message in found] != verdicts] == []


def test_no_mix_of_habits_fails_a_conforming_flow_or_loses_a_message_unannounced(tmp_path):
    flows = [texts("call"), texts("sms")]
    logs, sizes = {}, {}
    for seed in range(600):
        rng = random.Random(seed)
        messages, layout = rng.choice(flows), rng.choice(loggers.LAYOUTS)
        habits = rng.sample(loggers.BEFORE + loggers.AFTER, rng.randint(1, 4))
        name = f"{seed} " + " ".join(one.__name__ for one in (layout, *habits))
        logs[name] = write_log(messages, layout, habits, rng, rng.choice(["\n", "\n", "\r\n", "\r"]))
        sizes[name] = len(messages)
    results = check_logs(tmp_path, logs)
    assert {name: blamed(findings)[0] for name, (_, _, findings) in results.items() if blamed(findings)} == {}
    assert [name for name, (capture, found, _) in results.items()
            if len(found) != sizes[name] and not capture["incomplete"] and not capture.get("error")] == []


def test_a_fault_is_found_in_every_layout(tmp_path):
    faulty = [re.sub(rb"Max-Forwards: \d+", b"Max-Forwards: 0", text) if text.startswith(b"INVITE") else text
              for text in texts()]
    logs = {layout.__name__: write_log(faulty, layout) for layout in loggers.LAYOUTS}
    logs["no body"] = write_log(faulty, habits=[loggers.no_body])
    for name, (_, _, findings) in check_logs(tmp_path, logs).items():
        assert {finding["header"] for finding in findings
                if finding["verdict"] == "fail"} == {"Max-Forwards"}, name


@pytest.mark.parametrize("spoil", [lambda text: text.split(b"\n")[0] + b"\n", lambda text: text[:300],
                                   lambda text: text.split(b"\n", 1)[1]])
def test_an_unread_message_is_counted_and_makes_the_run_incomplete(spoil):
    messages = texts()
    messages[2] = spoil(messages[2])
    run = check("-", stdin=write_log(messages))
    assert (run.code, blamed(run.report["findings"])) == (3, [])
    assert run.report["captures"][0]["incomplete"][0].startswith(f"1 of the log's {len(messages)} messages")


@pytest.mark.skipif(not shutil.which("tshark"), reason="needs tshark")
@pytest.mark.parametrize("arguments", [["-V"], ["-x"], ["-V", "-x"]])
def test_what_tshark_prints_is_read(arguments):
    trace = generate("call", CLEAR)
    text = subprocess.run(["tshark", "-r", "-", *arguments], input=trace.pcap(), capture_output=True,
                          check=True)
    run = check("-", stdin=text.stdout)
    assert blamed(run.report["findings"]) == []
    assert len(run.report["messages"]) == len(trace.messages) or (arguments, run.code) == (["-x"], 3)


def test_the_leg_to_the_core_is_not_judged():
    own_via = b"\r\nVia: SIP/2.0/UDP 192.0.2.77;branch=z9hG4bKcore%d\r\n"
    gm, both = sent()[:4], []
    for number, message in enumerate(gm):
        forwarded = message.data.replace(b"\r\n", own_via % (number // 2), 1)
        both += [message.data, forwarded] if message.sender == "ue" else [forwarded, message.data]
    report = check("-", stdin=write_log(both)).report
    assert [message["sender"] for message in report["messages"]] == [message.sender for message in gm]
    assert (report["captures"][0]["sip"]["other_legs"], blamed(report["findings"])) == (4, [])


def test_handsets_are_told_apart_without_addresses():
    messages = sent(options=Options(esp=False, ues=2))
    report = check("-", stdin=write_log(message.data for message in messages)).report
    assert [(message["ue"], message["sender"]) for message in report["messages"]] == [
        (message.ue, message.sender) for message in messages]
    assert (len(report["ues"]), blamed(report["findings"])) == (2, [])


TIMES = {"2026 Mar  4  10:15:00.1": "2026-03-04T10:15:00.100000Z",
         "2026-03-04T12:15:00+02:00": "2026-03-04T10:15:00.000000Z",
         "Wed Mar  4 10:15:00 2026": "2026-03-04T10:15:00.000000Z",
         "04.03.2026 10:15:00,5": "2026-03-04T10:15:00.500000Z",
         "1772619300.250": "2026-03-04T10:15:00.250000Z",
         "03-04 10:15:00.100": "--03-04T10:15:00.100000Z",
         "03/04/2026 10:15:00": "10:15:00.000000Z",
         "sending": None}


def test_a_time_says_what_the_log_says_and_no_more(tmp_path):
    results = check_logs(tmp_path, {words: words.encode() + b"\n" + texts()[0] for words in TIMES})
    assert {words: found[0]["time"] for words, (_, found, _) in results.items()} == TIMES
    stored = tmp_path / "report.json"
    stored.write_text(check(*sorted(tmp_path.glob("*.log"))).stdout)
    merged = imslint("merge", "--format", "json", stored).report
    assert [message["time"] for message in merged["messages"]] == list(TIMES.values())


def test_a_log_without_times_has_no_delays():
    report = check("-", stdin=b"".join(texts())).report
    call, registration = report["calls"][0], report["registrations"][0]
    assert (call["outcome"], report["campaign"]["total"]["answer_rate"]) == ("answered", 1)
    assert {call["time"], call["to_answer_ms"], call["duration_ms"], registration["delay_ms"]} == {None}


def test_text_without_sip_is_not_called_a_capture_format(tmp_path):
    (tmp_path / "proxy.log").write_text(
        "proxy | 12(88) NOTICE: the route for sip:a@example.net is done\n" * 500)
    run = check(tmp_path / "proxy.log")
    assert run.code == 2 and "the text holds no SIP message" in run.stderr and "libwiretap" not in run.stderr
