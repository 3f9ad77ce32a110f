"""Runs imslint as a user would. JSON reports that pass through here are held to the schema."""

import json
import os
import subprocess
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

import jsonschema

from tracegen import Trace
from tracegen.keys import key_file

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "samples"
SHARED = ROOT.parent / "shared"
IMSLINT = Path(os.environ.get("IMSLINT", ROOT / "build" / "imslint")).resolve()
REPORT_SCHEMA = ROOT / "docs" / "schemas" / "report.schema.json"
HANG_SECONDS = 600


@cache
def report_validator():
    schema = json.loads(REPORT_SCHEMA.read_text())
    return jsonschema.validators.validator_for(schema)(schema)


def shape(value):
    """Equal for values that differ only in numbers and free text."""
    if isinstance(value, dict):
        return tuple((key, item if key in ("verdict", "sender", "table", "state", "kind") else shape(item))
                     for key, item in value.items())
    if isinstance(value, list):
        return frozenset(map(shape, value))
    return type(value)


def validate_report(report):
    """The validator is slow, so of a list with over 100 entries it sees one entry of each shape."""
    report_validator().validate({
        key: list({shape(item): item for item in value}.values())
        if isinstance(value, list) and len(value) > 100 else value
        for key, value in report.items()})


@dataclass
class Run:
    code: int
    stdout: str
    stderr: str

    @cached_property
    def report(self):
        assert self.stdout, f"no report; exit {self.code}: {self.stderr}"
        report = json.loads(self.stdout)
        validate_report(report)
        return report


def imslint(*arguments, stdin=b"", env=None, cwd=None):
    """`env` is added to the environment. A crash fails the test."""
    done = subprocess.run([IMSLINT, *map(str, arguments)], input=stdin, capture_output=True, cwd=cwd,
                          env={**os.environ, **(env or {})}, timeout=HANG_SECONDS)
    run = Run(done.returncode, done.stdout.decode(), done.stderr.decode(errors="replace"))
    assert run.code in (0, 1, 2, 3) and "Sanitizer" not in run.stderr, f"exit {run.code}: {run.stderr}"
    return run


def check(*arguments, **options):
    return imslint("check", "--format", "json", *arguments, **options)


@dataclass
class Outcome:
    """The part of a report that is about one trace. Its messages and findings gain a "label"."""

    trace: Trace
    path: Path
    capture: dict
    messages: list = field(default_factory=list)
    findings: list = field(default_factory=list)
    attempts: dict = field(default_factory=dict)  # "registrations", "calls" and "short_messages"

    def message(self, label):
        return next(message for message in self.messages if message["label"] == label)

    def with_verdict(self, *verdicts):
        return [finding for finding in self.findings if finding["verdict"] in verdicts]


def check_traces(folder, traces, *arguments, keys="esp_sa", validate=True):
    """Checks {name: trace} in one run and gives {name: Outcome}. `keys` is a key form, or None."""
    files = [f"{index}.pcap" for index in range(len(traces))]
    for file, trace in zip(files, traces.values()):
        (folder / file).write_bytes(trace.pcap())
    handsets = [handset for trace in traces.values() for handset in trace.handsets]
    if keys and (text := key_file(handsets, keys)):
        (folder / "keys.txt").write_text(text)
        arguments += ("--keys", "keys.txt")
    run = check(*files, *arguments, cwd=folder)
    assert run.code != 2, run.stderr
    if not validate:
        run.report = json.loads(run.stdout)

    outcomes = [Outcome(trace, folder / file, capture)
                for file, trace, capture in zip(files, traces.values(), run.report["captures"], strict=True)]
    labels = [{frame: sent.label for frame, sent in trace.messages.items()} for trace in traces.values()]
    messages = {}
    for message in run.report["messages"]:
        message["label"] = labels[message["capture"]].get(message["frame"])
        messages[message["id"]] = message
        outcomes[message["capture"]].messages.append(message)
    for finding in run.report["findings"]:
        message = messages[finding["message"]]
        outcomes[message["capture"]].findings.append({**finding, "label": message["label"]})
    for kind in ("registrations", "calls", "short_messages"):
        for index, outcome in enumerate(outcomes):
            outcome.attempts[kind] = [attempt for attempt in run.report[kind] if attempt["capture"] == index]
    return dict(zip(traces, outcomes))
