"""--select, --extend-select and --ignore, and suites in the commands that list rules."""

import json

import pytest

from support import SAMPLES, check, check_traces, imslint
from tracegen import generate

FAULTS = SAMPLES / "faults.pcap", "--keys", SAMPLES / "call.esp_sa"
EXPIRES = "A.1.1/Expires/delta-seconds"
OUTSIDE = "Gm/Security-Association/request"


def rules_broken(*arguments):
    return {finding["rule"] for finding in check(*FAULTS, *arguments).report["findings"]}


@pytest.fixture
def own_rules(tmp_path):
    """Each of these tables is broken by every REGISTER."""
    for table, suite in (("OP/names", "operator"), ("IR92/extra", "ir92")):
        row = {"id": f"Subject/{suite}", "check": "present", "text": "A REGISTER must have a subject."}
        (tmp_path / f"{suite}.json").write_text(json.dumps({
            "schema": 1, "table": table, "suite": suite, "title": "Ours", "rows": [row],
            "covers": {"all": True, "method": "REGISTER", "sender": "ue"}}))
    return "--rules", tmp_path


def test_select_replaces_the_defaults():
    assert rules_broken("--select", "A.1.1") == {EXPIRES}
    assert rules_broken("--select", "a.1.1/expires,Gm") == {EXPIRES, OUTSIDE}
    assert rules_broken("--select", "Gm/", "--select", EXPIRES) == {EXPIRES, OUTSIDE}


def test_a_message_whose_table_is_not_selected_has_none():
    report = check(*FAULTS, "--select", "A.2.1").report
    assert {message["table"] for message in report["messages"]} == {"A.2.1", None}


def test_ignore_takes_away_only_what_it_names():
    assert rules_broken("--ignore", "A.1.1,Gm") == rules_broken() - {EXPIRES, OUTSIDE}
    first = check(*FAULTS, "--ignore", EXPIRES).report["messages"][0]
    assert (first["table"], first["verdict"]) == ("A.1.1", "pass")


def test_the_longer_name_decides():
    assert rules_broken("--select", EXPIRES, "--ignore", "tables") == {EXPIRES}
    assert rules_broken("--select", "A.1.1,Gm", "--ignore", "A.1.1") == {OUTSIDE}


def test_a_number_is_no_prefix_of_a_longer_one(tmp_path):
    trace = generate("@include register\n@include mo-cancelled\n", edits=["cancel: set Call-ID: other"])
    for name, found in (("A.2.1", set()), ("A.2", {"A.2.15/Call-ID/callid"})):
        outcome = check_traces(tmp_path, {0: trace}, "--select", name)[0]
        assert {finding["rule"] for finding in outcome.with_verdict("fail")} == found


def test_a_suite_of_ones_own_is_on_and_ir92_is_off(own_rules):
    def subjects(*arguments):
        return {rule for rule in rules_broken(*own_rules, *arguments) if "/Subject/" in rule}
    assert subjects() == {"OP/names/Subject/operator"}
    assert subjects("--select", "tables") == subjects("--ignore", "operator") == set()
    assert subjects("--extend-select", "ir92", "--ignore", "OP") == {"IR92/extra/Subject/ir92"}


@pytest.mark.parametrize("arguments, says", [
    (("--select", "spi"), '--select: "spi" is no suite (tables, sip, sdp, ims, ir92)'),
    (("--extend-select", "tables,ir9"), 'did you mean ir92'),
    (("--ignore", "A.1.1/Expirse/delta-seconds"), EXPIRES),
    (("--select", "tables,,sip"), "--select: a suite or a rule id prefix is missing"),
    (("--select", "tables", "--ignore", "tables"), "leave no rule"),
    (("--select", "ir92,Gm", "--ignore", "ir92,Gm"), "leave no rule")])
def test_a_wrong_name_stops_the_run(arguments, says):
    run = check(*FAULTS, *arguments)
    assert (run.code, run.stdout) == (2, "")
    assert says in run.stderr.replace('"ir92"', "ir92")


def test_a_rule_that_is_not_loaded_may_be_ignored():
    assert rules_broken("--ignore", "C.21") == rules_broken()


def test_the_catalogue_names_the_suite(own_rules):
    assert "Suite      ir92" in imslint("explain", "IR92/extra/Subject/ir92", *own_rules).stdout
    assert "must have a subject" in imslint("rules", "operator", *own_rules).stdout
    tables = json.loads(imslint("rules", "operator", "--format", "json", *own_rules).stdout)["tables"]
    assert [(table["id"], table["suite"]) for table in tables] == [("OP/names", "operator")]
