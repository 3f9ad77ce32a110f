"""The promises of docs/compatibility.md, held against the files of each release."""

import json
import re
import tarfile
from functools import cache

import pytest

from support import REPORT_SCHEMA, ROOT, SAMPLES, check, imslint

KEYS = ("--keys", SAMPLES / "call.esp_sa")
EDITIONS = ("rel9", "rel12", "rel14")


@pytest.fixture(params=sorted(path for path in (ROOT / "tests" / "releases").iterdir() if path.is_dir()),
                ids=lambda path: path.name)
def release(request):
    return request.param


def stored(path):
    return json.loads(path.read_text())


def listed(path):
    return [line.split() for line in path.read_text().splitlines()]


def failed_rules(report):
    return {finding["rule"] for finding in report["findings"] if finding["verdict"] == "fail"}


def as_far_as(old, new):
    """`new` without the fields that `old` lacks."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {name: as_far_as(old[name], new[name]) for name in old if name in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(as_far_as, old, new))
    return new


def field_names(node, definitions, prefix=""):
    parts = [*node.get("allOf", []), *([node["items"]] if "items" in node else []),
             *([definitions[node["$ref"].split("/")[-1]]] if "$ref" in node else [])]
    for part in parts:
        yield from field_names(part, definitions, prefix)
    if isinstance(node.get("additionalProperties"), dict):
        yield from field_names(node["additionalProperties"], definitions, prefix + "*.")
    for name, member in node.get("properties", {}).items():
        yield prefix + name
        if isinstance(member, dict):
            yield from field_names(member, definitions, f"{prefix}{name}.")


def rule_ids(edition, *arguments):
    listing = json.loads(imslint("rules", "--format", "json", "--edition", edition, *arguments).stdout)
    return {rule["id"] for table in listing["tables"] for rule in table["rules"]}


def released_ids(release, edition):
    return {rule for rule, *editions in listed(release / "rule-ids.txt") if edition in editions}


@cache
def flags_of(*command):
    flags = set()
    for names, values in re.findall(r"^  (-\S+)(?: (\S+))?", imslint(*command, "--help").stdout, re.M):
        for name in names.split(","):
            flags |= {(*command, name), *((*command, name, value) for value in values.split("|"))}
    return flags


def test_no_flag_is_lost(release):
    for flag in listed(release / "flags.txt"):
        assert tuple(flag) in (flags_of() if flag[0].startswith("-") else flags_of(flag[0]))


def test_no_json_field_is_lost(release):
    schema = stored(REPORT_SCHEMA)
    released = set((release / "fields.txt").read_text().split())
    assert released - set(field_names(schema, schema["$defs"])) == set()


@pytest.mark.parametrize("edition", EDITIONS)
def test_no_rule_id_is_lost(release, edition):
    assert released_ids(release, edition) - rule_ids(edition) == set()


@pytest.mark.parametrize("name, code", [("report.json", 2), ("procedure-report.json", 0)])
def test_a_stored_report_opens_whole(release, name, code):
    old = stored(release / name)
    run = imslint("merge", release / name)
    assert run.code == code and as_far_as(old, run.report) == old
    for form in ("text", "html", "junit", "csv"):
        run = imslint("merge", release / name, "--format", form)
        assert run.code == code and run.stdout
        assert all(rule in run.stdout for rule in failed_rules(old))


def test_a_stored_report_merges_with_a_new_one(release, tmp_path):
    old = stored(release / "report.json")
    new = check(SAMPLES / "faults.pcap", SAMPLES / "sms.pcap", *KEYS, "--edition", old["edition"])
    (tmp_path / "new.json").write_text(new.stdout)
    reports = tmp_path / "new.json", release / "report.json", tmp_path / "new.json"
    merged = imslint("merge", *reports).report
    for name in ("captures", "messages", "findings", "calls", "short_messages"):
        assert len(merged[name]) == len(old.get(name, ())) + 2 * len(new.report[name]) > 0
    assert all(imslint("merge", *reports, "--format", form).stdout
               for form in ("text", "html", "junit", "csv"))


def test_waivers_keep_a_gate_green(release):
    run = check(SAMPLES / "faults.pcap", *KEYS, "--select", "tables", "--waivers", release / "waivers.json")
    old = stored(release / "waivers.json")["waivers"]
    assert run.code == 0 and as_far_as(old, run.report["waivers"]) == old
    assert all(waiver["matched"] for waiver in run.report["waivers"])


@pytest.mark.parametrize("name", ["starter.profile.json", "edited.profile.json"])
def test_profiles_and_keys_open_whole(release, name):
    run = check(SAMPLES / "call.pcap", "--keys", release / "esp_sa", "--profile", release / name)
    esp = run.report["captures"][0]["esp"]
    assert run.code == 0 and esp["verified"] == esp["packets"] > 0
    declared = {name: value for name, value in stored(release / name)["ics"].items() if value is not None}
    assert declared == {name: each["supported"] for name, each in run.report["ues"][0]["capabilities"].items()
                        if each["source"] == "profile"}


def test_a_users_table_and_procedure_judge(release):
    own = ("--rules", release / "own-rules", "--procedure", "OP.9")
    report = check(SAMPLES / "call.pcap", *KEYS, *own).report
    assert "OP.1/Expires/delta-seconds" in failed_rules(report)
    procedure, = report["procedures"]
    assert [(step["step"], bool(step["frame"])) for step in procedure["steps"] if step["step"] in "1234"] == [
        (step, True) for step in "1234"]


@pytest.mark.parametrize("edition", EDITIONS)
def test_a_full_copy_of_the_rules_loads_and_judges(release, tmp_path, edition):
    with tarfile.open(release / "rules.tar.xz") as archive:
        archive.extractall(tmp_path)
    copy = ("--rules", tmp_path / "rules")
    assert released_ids(release, edition) - rule_ids(edition, *copy) == set()
    if edition != "rel14":
        return
    good = [SAMPLES / f"{name}.pcap" for name in ("call", "sms", "mcptt")]
    assert check(*good, *KEYS, *copy).code == 0
    assert check(SAMPLES / "procedure-c21.pcap", *KEYS, *copy, "--procedure", "C.21").code == 0
    faulty = check(SAMPLES / "faults.pcap", *KEYS, *copy, "--select", "tables").report
    assert failed_rules(faulty) == failed_rules(stored(release / "report.json"))
