"""Many files in one run, outcomes and rates, and merging."""

import csv
import io
import json
import re

import pytest

from support import check, imslint
from tracegen import Options, generate, write_pcap

OTHER_HANDSET = {"model": "Other/2", "access": "3GPP-NR-FDD;utran-cell-id-3gpp=0010100002A000000001"}
FILES = ["day/1.pcap", "day/2.pcap", "day/3.pcap", "day/night/9.pcap", "day/night/10.pcap"]


@pytest.fixture(scope="module")
def drive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drive")
    (folder / "day" / "night").mkdir(parents=True)
    other = Options(esp=False, first_ue=2, variables=OTHER_HANDSET)
    contents = [
        generate("calls", Options(esp=False)).pcap(),
        generate("faults", Options(esp=False, ip=6)).pcap(),
        b"\x00\x01 no capture" * 9,
        generate("@include registration\n@include mo-cancelled\n", other).pcap(),
        generate("call", other, ['bye: add Reason: RELEASE_CAUSE;cause=2;text="RTP timeout"']).pcap()]
    for name, content in zip(FILES, contents):
        (folder / name).write_bytes(content)
    (folder / "day" / "notes.txt").write_text("It rained.\n")
    (folder / "day" / "night" / "up").symlink_to("..")
    (folder / "waivers.json").write_text(json.dumps({"schema": 1, "waivers": [
        {"rule": "A.1.1/*", "reason": "known"}, {"rule": "gone", "reason": "unused"}]}))
    return folder


@pytest.fixture(scope="module")
def whole(drive):
    return check("day", cwd=drive)


def test_a_bad_file_loses_no_other(whole):
    captures = whole.report["captures"]
    assert whole.code == 2 and "day/3.pcap" in whole.stderr and "day/notes.txt: skipped" in whole.stderr
    assert [capture["file"] for capture in captures] == FILES
    assert ["error" in capture for capture in captures] == [False, False, True, False, False]
    assert {message["capture"] for message in whole.report["messages"]} == {0, 1, 3, 4}


def test_ids_run_on_across_captures(whole):
    messages = whole.report["messages"]
    for entries in (messages, whole.report["dialogs"]):
        assert [entry["id"] for entry in entries] == list(range(1, len(entries) + 1))
    for entry in whole.report["findings"] + whole.report["calls"]:
        message = messages[entry["message"] - 1]
        assert (message["capture"], message["frame"]) == (entry["capture"], entry["frame"])
    for dialog in whole.report["dialogs"]:
        assert {(messages[id - 1]["capture"], messages[id - 1]["call_id"]) for id in dialog["messages"]} == {
            (dialog["capture"], dialog["call_id"])}


def test_the_number_of_jobs_changes_no_byte(drive, whole):
    for jobs in (1, 2, 16):
        assert check("day", "--jobs", jobs, cwd=drive).stdout == whole.stdout


def test_rotated_files_are_one_recording(tmp_path):
    trace = generate("call", Options(esp=False))
    for number, frames in ((9, trace.frames[:10]), (10, trace.frames[10:])):
        with (tmp_path / f"call.pcap{number}").open("wb") as out:
            write_pcap(frames, out)
    joined, uncut = check(tmp_path, "--rotated").report, check("-", stdin=trace.pcap()).report
    assert len(joined["captures"]) == 1
    assert all(joined[name] == uncut[name] for name in ("messages", "findings", "calls"))


def test_an_empty_folder_is_an_error(tmp_path):
    run = check(tmp_path)
    assert run.code == 2 and "holds no capture" in run.stderr


def test_calls_have_outcomes_and_delays(drive):
    rows = list(csv.DictReader(io.StringIO(imslint("check", "day", "--csv", "calls", cwd=drive).stdout)))
    assert [(row["direction"], row["outcome"], row["released_by"]) for row in rows] == [
        ("mo", "answered", "ue"), ("mt", "answered", "network"), ("mo", "answered", "ue"),
        ("mo", "cancelled", "ue"), ("mo", "dropped", "ue")]
    # The flow's messages are 20 ms apart, with waits of 2 s before the answer and 10 s before the BYE.
    assert [round(float(rows[0][name])) for name in ("to_ringing_ms", "to_answer_ms", "duration_ms")] == [
        140, 2200, 10040]
    assert (rows[4]["release_reason"], rows[4]["model"], rows[4]["cell"]) == (
        'RELEASE_CAUSE;cause=2;text="RTP timeout"', "Other/2", "0010100002a000000001")


def test_the_campaign_is_summed_up_by_model_and_cell(drive, whole):
    campaign = whole.report["campaign"]
    figures = "name registrations calls call_setup_success_rate answer_rate drop_rate fail".split()
    assert [tuple(model[name] for name in figures) for model in campaign["models"]] == [
        ("Example-Handset/1.0", 2, 3, 1, 1, 0, whole.report["summary"]["fail"]),
        ("Other/2", 2, 2, 1, 0.5, 1, 0)]
    assert {cell["name"]: cell["calls"] for cell in campaign["cells"] if cell["calls"]} == {
        "0010100010000101": 3, "0010100002a000000001": 2}
    assert round(campaign["total"]["median_registration_delay_ms"]) == 60
    text = imslint("check", "day", "--format", "text", "--brief", cwd=drive).stdout
    assert all(part in text for part in ("By handset model", "By cell", "Problems", "80% of 5"))


@pytest.fixture(scope="module")
def gate(drive):
    """Writes the reports of two shares of the files, and returns the options that they were made with."""
    options = ("--message-text", "all", "--show-passed", "--waivers", "waivers.json", "--procedure", "C.21",
               "--require-table", "A.2.15,A.7.3")
    check(*FILES[:1], *options, "-o", "first.json", cwd=drive)
    check(*FILES[1:], *options, "-o", "second.json", cwd=drive)
    return options


@pytest.mark.parametrize("redact", [(), ("--redact",)])
@pytest.mark.parametrize("form", ["--format=json", "--format=text", "--format=html", "--format=junit",
                                  "--csv=findings", "--csv=calls", "--csv=registrations"])
def test_merge_gives_the_bytes_of_one_run(drive, gate, form, redact):
    one = imslint("check", *FILES, *gate, form, *redact, cwd=drive)
    merged = imslint("merge", "first.json", "second.json", form, *redact, cwd=drive)
    assert len(one.stdout) > 300 and (merged.code, merged.stdout) == (one.code, one.stdout)


def test_procedure_steps_are_renumbered_and_shown(tmp_path, whole):
    steps = [{"step": "1", "name": "INVITE", "verdict": "pass", "message": 9, "frame": 9},
             {"step": "9A", "name": "UPDATE", "verdict": "skipped", "message": None, "frame": None}]
    procedure = {"id": "C.21", "capture": 0, "ue": "192.0.2.1", "call_id": "c", "verdict": "pass"}
    path = tmp_path / "report.json"
    path.write_text(json.dumps({**whole.report, "procedures": [{**procedure, "steps": steps}]}))
    first, second = imslint("merge", path, path).report["procedures"]
    assert first["steps"] == steps and second["capture"] == len(FILES)
    assert [step["message"] for step in second["steps"]] == [9 + len(whole.report["messages"]), None]
    text = imslint("merge", path, "--format", "text").stdout
    assert re.search(r"Procedure C.21  pass.*\n.*\n +1  INVITE +9  pass\n +9A  UPDATE +-  skipped\n", text)


def test_merge_takes_a_report_that_a_tool_has_reformatted(whole):
    text = json.dumps(whole.report, indent=1, sort_keys=True)
    assert imslint("merge", "-", stdin=text.encode("utf-16")).report == whole.report


@pytest.mark.parametrize("spoil, cause", [
    (lambda report: report.update(schema=2), ":1: schema 2 needs a newer imslint"),
    (lambda report: report.pop("messages"), '"messages" is missing'),
    (lambda report: report["messages"][2].update(frame="x"), "messages[2].frame: must be a whole number"),
    (lambda report: report["messages"][2].update(time="2020-13-01"), "messages[2].time: must be a time"),
    (lambda report: report["messages"].pop(1), "messages[1]: message ids must count up from 1"),
    (lambda report: report["ues"][0].update(capture=9), "ues[0]: its capture is not in the report"),
    (lambda report: report["findings"][0].update(message=0), "findings[0]: its message is not in the report"),
    (lambda report: report["findings"].reverse(), "out of the order of messages"),
    (lambda report: report["calls"].append(7), "must be an object"),
    (lambda report: report.update(edition="rel9"), "cannot merge: its edition is 'rel9'"),
])
def test_merge_refuses_a_bad_report_with_place_and_cause(tmp_path, whole, spoil, cause):
    report = json.loads(whole.stdout)
    spoil(report)
    (tmp_path / "bad.json").write_text(json.dumps(report))
    run = imslint("merge", "-", "bad.json", "-o", "out.json", stdin=whole.stdout.encode(), cwd=tmp_path)
    assert run.code == 2 and "bad.json:" in run.stderr and cause in run.stderr
    assert not (tmp_path / "out.json").exists()
