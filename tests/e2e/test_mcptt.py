"""Which messages get the MCPTT tables. tests/rules/mcptt-*.cases has their rows."""

import pytest

from support import SAMPLES, check
from tracegen import generate

SAMPLE = (SAMPLES / "mcptt.pcap", "--keys", SAMPLES / "call.esp_sa")
BOTH = "@include mcptt\n@include mo-call\n@include mo-sms\n"


def test_the_sample_gets_the_mcptt_tables_except_from_the_registrar_and_for_the_reg_event():
    assert [message["table"] for message in check(*SAMPLE).report["messages"]] == (
        "5.5.2.13 A.1.2 5.5.2.13 A.1.3 A.1.4 A.1.5 A.1.6 A.3.1 5.5.2.14 5.5.2.17.1 5.5.2.11 5.5.2.17.1 "
        "5.5.2.8 5.5.2.17.1 5.5.2.8 5.5.2.17.1 5.5.2.5 5.5.2.16.1 5.5.2.17.1 5.5.2.1 "
        "5.5.2.2 5.5.2.17.1").split()


def test_an_ordinary_call_and_sms_of_the_same_handset_keep_annex_a(judge):
    outcome = judge({"": generate(BOTH)})[""]
    later = outcome.messages[len(generate("mcptt").messages):]
    assert later and all(message["table"].startswith("A.") for message in later)
    assert outcome.findings == []


def test_an_mcptt_call_teaches_no_capability():
    capabilities = check(*SAMPLE).report["ues"][0]["capabilities"]
    names = ("mtsi", "session_id", "early_media", "session_timer")
    assert [capabilities[name]["source"] for name in names] == ["trace", "assumed", "assumed", "assumed"]


@pytest.mark.parametrize("procedure", ["12.1", "C.21", "C.22", "C.40"])
def test_no_procedure_takes_an_mcptt_call(procedure):
    run = check(*SAMPLE, "--procedure", procedure)
    assert (run.code, run.report["procedures"], run.report["findings"]) == (3, [], [])
