"""A capture may begin at any message, or lose any one: neither fails a conforming handset.

The flows are those of every section in tests/rules and the stories of test_conforming.py, and the rules are
the default ones, so new flows and new suites are taken in without a change here.
"""

import csv
import io
from collections import defaultdict

import pytest

from case_files import CASES, Case, editions_in, read_sections
from case_runner import arguments_of, profile_of, trace_of
from support import imslint
from test_conforming import EVERYTHING, STORIES
from tracegen import Options, Trace, generate
from tracegen.keys import key_file


def section_traces(path, esp):
    """(name, trace, edition, arguments, profile) of each conforming flow in a case file."""
    for section in read_sections(path):
        settings = dict(section.settings)
        if not esp:
            settings["options"] = (*settings.get("options", ()), "esp=no")
        yield (section.place, trace_of(settings, Case(section.place)),
               editions_in(settings.get("editions", "").split())[-1], arguments_of(settings),
               profile_of(settings))


def story_traces(esp):
    for name, text in {**STORIES, "calls and SMS": EVERYTHING}.items():
        for transport in ("udp", "tcp"):
            yield f"{name}, {transport}", generate(text,
                                                   Options(esp=esp, transport=transport)), "rel14", (), ""


def damaged(trace):
    """(what was done, frames) for each late start and each lost message."""
    frames = trace.frames
    for sent in trace.messages.values():
        first = next(index for index, frame in enumerate(frames) if frame.carries is sent)
        if first > 0:
            yield f"from {sent.label}", frames[first:]
            yield f"without {sent.label}", [frame for frame in frames if frame.carries is not sent]


def failures(folder, flows, edition, arguments, profile):
    captures = {}
    for name, whole in flows:
        for damage, frames in damaged(whole):
            trace = Trace(frames, whole.handsets)
            captures.setdefault(trace.pcap(), (f"{name}, {damage}", trace))
    if not captures:  # a flow of one message
        return
    (folder / "captures").mkdir(parents=True)
    for index, data in enumerate(captures):
        (folder / "captures" / f"{index}.pcap").write_bytes(data)
    files = {"--keys": key_file([handset for _, trace in flows for handset in trace.handsets], "esp_sa"),
             "--profile": profile}
    for option, text in files.items():
        if text:
            (folder / option[2:]).write_text(text)
            arguments += (option, option[2:])
    run = imslint("check", "captures", "--edition", edition, "--csv", "findings", *arguments, cwd=folder)
    assert run.code != 2, run.stderr
    made = {f"captures/{index}.pcap": capture for index, capture in enumerate(captures.values())}
    for finding in csv.DictReader(io.StringIO(run.stdout)):
        name, trace = made[finding["file"]]
        if finding["verdict"] == "fail":
            yield f"{name}: {trace.messages[int(finding['frame'])].label} fails {finding['rule']}"


@pytest.mark.parametrize("esp", [True, False], ids=["ESP", "clear"])
@pytest.mark.parametrize("source", ["stories", *sorted(path.name for path in CASES.glob("*.cases"))])
def test_no_late_start_and_no_lost_message_fails_the_ue(tmp_path, source, esp):
    runs = defaultdict(list)
    for name, trace, *run in story_traces(esp) if source == "stories" else section_traces(CASES / source,
                                                                                          esp):
        runs[tuple(run)].append((name, trace))
    assert runs
    problems = [problem for index, (run, flows) in enumerate(runs.items())
                for problem in failures(tmp_path / str(index), flows, *run)]
    assert not problems, "\n".join(problems)
