"""Runs case files, and tells which rules they have not shown both to pass and to be broken.

PYTHONPATH=scripts python3 tests/e2e/case_runner.py FILE... [--missing TABLE_PREFIX...]
"""

import argparse
import json
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from case_files import CASES, EDITIONS, Case, editions_in, edits_of, read_sections
from support import check_traces, imslint
from tracegen import FlowError, Options, generate


@dataclass
class Result:
    problems: list = field(default_factory=list)
    passed: set = field(default_factory=set)  # of (the edition whose file has the rule, its id)
    broken: set = field(default_factory=set)
    traces: int = 0


@cache
def judged_rules(edition):
    """{rule id: the edition whose file has it}. A row that a table inherits belongs to its first table."""
    tables = json.loads(imslint("rules", "--format", "json", "--edition", edition).stdout)["tables"]
    return {rule["id"]: table["edition"] for table in tables for rule in table["rules"]
            if rule["judged"] and rule["id"].startswith(table["id"] + "/")}


def missing(results):
    """A line for each rule that has not been seen both ways."""
    passed = set().union(*(result.passed for result in results))
    broken = set().union(*(result.broken for result in results))
    rules = {(owner, rule): None for edition in EDITIONS for rule, owner in judged_rules(edition).items()}
    lacking = defaultdict(list)
    for key in rules:
        if ways := [way for way, seen in (("passed", passed), ("broken", broken)) if key not in seen]:
            lacking[key[1]].append(f"{key[0] or 'any edition'} never {' or '.join(ways)}")
    return [f"{rule}: {'; '.join(ways)}" for rule, ways in lacking.items()]


def option_value(text):
    return int(text) if text.isdigit() else {"yes": True, "no": False}.get(text, text)


def trace_of(settings, case):
    steps = [step.strip() for step in settings["flow"].split(",")]
    flow = "".join(f"{step}\n" if step.startswith("@") else f"@include {step}\n" for step in steps)
    options = dict(word.split("=") for line in settings.get("options", ()) for word in line.split())
    variables = dict(map(str.strip, line.split("=", 1)) for line in settings.get("set", ()))
    edits = [edit for line in settings.get("edit", ()) for edit in edits_of(line)]
    return generate(flow, Options(**{name: option_value(value) for name, value in options.items()},
                                  variables={**variables, **dict(case.variables)}, library=CASES / "flows"),
                    [*edits, *case.edits])


def profile_of(settings):
    profile = {}
    for line in settings.get("profile", ()):
        for name, value in json.loads(line).items():
            profile[name] = {**profile.get(name, {}), **value} if isinstance(value, dict) else value
    return json.dumps({"schema": 1, **profile}) if profile else ""


def arguments_of(settings):
    arguments = [word for line in settings.get("arguments", ()) for word in line.split()]
    for name in ("mode", "procedure"):
        if settings.get(name):
            arguments += [f"--{name}", settings[name]]
    return tuple(arguments)


def names(expectation, label, rule):
    return expectation.label == label and f"/{rule}".endswith(f"/{expectation.rule}")


def passed_rules(outcome):
    return [(message["label"], rule) for message in outcome.messages for rule in message.get("passed", ())]


def compare(case, outcome):
    """What is wrong with the outcome of a case."""
    findings = outcome.with_verdict("fail", "warn")
    seen = {"": [(finding["label"], finding["rule"]) for finding in findings], "+": passed_rules(outcome),
            "?": [(finding["label"], finding["rule"]) for finding in outcome.with_verdict("inconclusive")]}
    for expectation in case.expected:
        if not any(names(expectation, *found) for found in seen[expectation.sign]):
            yield f"no {expectation.sign}{expectation.rule} on {expectation.label}"
    wanted = [expectation for expectation in case.expected if not expectation.sign]
    # A flow that is written for the field departs from the bench in other rows too.
    for finding in () if case.mode == "lab" else findings:
        label = finding["label"]
        # The network's messages copy a fault of the UE's, and may be warned of it.
        is_echo = finding["verdict"] == "warn" and wanted and all(one.label != label for one in wanted)
        if not is_echo and not any(names(one, label, finding["rule"]) for one in wanted):
            yield (f"unexpected {finding['verdict']} {finding['rule']} on {label}: "
                   f"expected {finding['expected']!r:.120}, observed {finding['observed']!r:.120}")
    if not outcome.messages:
        yield "no message was judged"


def plan_runs(sections, result):
    """Groups the traces by what their run needs: {(edition, arguments, profile, keys): [(case, trace)]}."""
    runs = defaultdict(list)
    for section in sections:
        settings = section.settings
        allowed = editions_in(settings.get("editions", "").split())
        for case in [Case(section.place), *section.cases]:
            try:
                trace = trace_of(settings, case)
            except FlowError as error:
                result.problems.append(f"{case.place} (in {section.place}): {str(error).splitlines()[0]}")
                if not case.label:
                    break
                continue
            arguments = arguments_of({**settings, "mode": case.mode} if case.mode else settings)
            for edition in (edition for edition in allowed if edition in case.editions):
                run = edition, arguments, profile_of(settings), settings.get("keys", "esp_sa")
                runs[run].append((case, trace))
    return runs


def run_batch(edition, arguments, profile, keys, batch):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if profile:
            (folder / "profile.json").write_text(profile)
            arguments += ("--profile", "profile.json")
        return check_traces(folder, dict(enumerate(trace for _, trace in batch)), "--edition", edition,
                            "--show-passed", "--message-text", "none", *arguments,
                            keys=None if keys == "none" else keys, validate=False).values()


@cache
def run_file(path):
    result = Result()
    problems = defaultdict(list)
    for (edition, *run), batch in plan_runs(read_sections(path), result).items():
        owners = judged_rules(edition)
        for (case, _), outcome in zip(batch, run_batch(edition, *run, batch), strict=True):
            result.traces += 1
            wrong = list(compare(case, outcome))
            for problem in wrong:
                problems[f"{case.place} {case.label or 'as it stands'}: {problem}"].append(edition)
            if wrong:
                continue
            if case.conforms:
                result.passed.update((owners.get(rule), rule) for _, rule in passed_rules(outcome))
            result.broken.update(
                (owners.get(finding["rule"]), finding["rule"])
                for finding in outcome.with_verdict("fail", "warn")
                if any(names(one, finding["label"], finding["rule"]) for one in case.expected))
    result.problems += [f"{problem} ({' '.join(editions)})" for problem, editions in problems.items()]
    return result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--missing", nargs="+", default=(), metavar="TABLE_PREFIX")
    arguments = parser.parse_args()
    results = [run_file(path) for path in arguments.files]
    lines = [problem for result in results for problem in result.problems]
    if arguments.missing:
        lines += [line for line in missing(results) if line.startswith(tuple(arguments.missing))]
    print(*lines, f"{sum(result.traces for result in results)} traces, {len(lines)} problems", sep="\n")
    return bool(lines)


if __name__ == "__main__":
    sys.exit(main())
