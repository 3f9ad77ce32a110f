"""The matrix of test cases in each format, over a folder and through merge."""

import json
import re
from xml.etree import ElementTree

import pytest

from support import ROOT, check, imslint
from test_html import visit
from tracegen import Options, generate

COUNTS = ("seen", "passed", "failed", "undecided")
FAULT = "C.21/2/Message-body/ptime"
VISITOR = """<script>
document.getElementById("tab-matrix").click();
const lines = [...document.querySelectorAll("#matrix tr")]
  .map((row) => [...row.cells].map((cell) => cell.textContent));
document.querySelector("#matrix button.fail").click();
document.title = JSON.stringify({ lines, detail: document.getElementById("detail").textContent });
</script>"""


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    """Model A passes 12.12 and fails it; model B passes it, and has a call that is given up."""
    folder = tmp_path_factory.mktemp("day")
    traces = [("A", "call", []), ("A", "call", ["invite: replace ptime:20 => ptime:40"]), ("B", "call", []),
              ("B", "@include registration\n@include mo-cancelled\n", [])]
    for index, (model, flow, edits) in enumerate(traces):
        trace = generate(flow, Options(esp=False, variables={"model": model}), edits)
        (folder / f"{index}.pcap").write_bytes(trace.pcap())
    return folder


def output(day, form, *arguments, files="."):
    return imslint("check", files, "--format", form, *arguments, cwd=day)


def counts(entry):
    return tuple(entry[name] for name in COUNTS)


def test_json_counts_each_test_case_and_each_model(day):
    rows = {row["id"]: row for row in output(day, "json", "--procedure", "all").report["matrix"]}
    assert {name: counts(row) for name, row in rows.items() if row["seen"]} == {
        "8.1": (4, 4, 0, 0), "12.12": (3, 2, 1, 0), "C.21": (1, 0, 0, 1)}
    assert [(model["name"], counts(model)) for model in rows["12.12"]["models"]] == [
        ("A", (2, 1, 1, 0)), ("B", (1, 1, 0, 0))]
    assert all(row["provoke"] and row["title"] for row in rows.values()) and "12.1" not in rows
    assert (rows["C.44"]["steps_only"], rows["5GS:A.13"]["specification"]) == (True, "TS 34.229-5")
    assert output(day, "json").report["matrix"] == []


def test_merge_gives_the_matrix_of_the_folder(day, tmp_path):
    for index in range(4):
        output(day, "json", "--procedure", "all", "-o", tmp_path / f"{index}.json", files=f"{index}.pcap")
    merged = imslint("merge", *sorted(tmp_path.glob("*.json")), "--require-table", "12.12,9.2")
    assert merged.report["matrix"] == output(day, "json", "--procedure", "all").report["matrix"]
    assert merged.report["incomplete"] == ["procedure 9.2 is required, but no capture exercises it"]


def test_a_report_without_a_matrix_gets_one():
    [path] = (ROOT / "tests" / "releases").glob("ad7075b/procedure-report.json")
    [row] = imslint("merge", path, path).report["matrix"]
    assert row["id"] == json.loads(path.read_text())["procedure"]
    assert (row["named"], counts(row)) == (True, (2, 2, 0, 0))


def test_text_lists_what_was_seen_and_how_to_provoke_the_rest(day):
    text = output(day, "text", "--procedure", "all").stdout
    assert re.search(r"12\.12 +MO speech call with preconditions +3 +2 +1 +0\n", text)
    assert re.search(r"\n  B +8\.1 +2 +2 +0 +0\n +12\.12 +1 +1 +0 +0\n +C\.21 +1 +0 +0 +1\n", text)
    assert re.search(r"never exercise\n(.*\n)* +C\.30 +De-registration \*\n +Switch flight mode on", text)


def test_junit_has_a_test_for_each_test_case_and_respects_waivers(day, tmp_path):
    def outcomes(*arguments):
        run = output(day, "junit", "--procedure", "all", *arguments)
        suite = ElementTree.fromstring(run.stdout).find("testsuite[@name='test cases']")
        assert int(suite.get("failures")) == len(suite.findall("*/failure"))
        tests = {test.get("name").split()[0]: test[0].tag for test in suite}
        return run.code, [tests[name] for name in ("8.1", "12.12", "C.21", "9.1")]
    assert outcomes() == (1, ["system-out", "failure", "skipped", "skipped"])
    waivers = {"schema": 1, "waivers": [{"rule": FAULT, "reason": "known"}]}
    (tmp_path / "waivers.json").write_text(json.dumps(waivers))
    assert outcomes("--waivers", tmp_path / "waivers.json") == (0, ["system-out", *["skipped"] * 3])


def test_the_page_has_the_matrix_and_leads_to_a_failed_step(day, tmp_path):
    seen = visit(output(day, "html", "--procedure", "all").stdout, tmp_path, VISITOR)
    assert [line[2:6] for line in seen["lines"] if line[0] == "12.12"] == [["3", "2", "1", "0"]]
    assert ["B", "C.21", "1", "0", "0", "1"] in seen["lines"]
    assert ["5GS:A.14", "MT SMS", "Send an SMS to the UE."] in seen["lines"]
    assert FAULT in seen["detail"]


@pytest.mark.parametrize("arguments, code, last_line", [
    (["all"], 0, "PASS"),
    (["8.1"], 0, "PASS"),
    (["C.21"], 0, "INCONCLUSIVE .*; C.21 undecided"),
    (["all", "--require-table", "C.21"], 0, "INCONCLUSIVE .*; C.21 undecided"),
    (["all", "--require-table", "8.1"], 0, "PASS"),
    (["all", "--require-table", "8.2"], 3, "INCONCLUSIVE"),
    (["C.21", "--fail-on", "inconclusive"], 1, "INCONCLUSIVE")])
def test_the_last_line_and_the_exit_code(day, arguments, code, last_line):
    run = output(day, "text", "--procedure", *arguments, files="3.pcap")
    assert run.code == code and re.match(last_line, run.stdout.splitlines()[-1])


@pytest.mark.parametrize("arguments", [[], ["--procedure", "C.21"]])
def test_a_required_procedure_must_be_looked_for(day, arguments):
    run = check("0.pcap", "--require-table", "8.1", *arguments, cwd=day)
    assert run.code == 2 and "needs --procedure 8.1" in run.stderr
