"""What is done to gain time changes nothing in the report."""

import random
from operator import attrgetter

import pytest

from support import check
from test_faults import UE_FAULTS
from tracegen import FlowError, Options, Trace, generate

EDITS = sorted({edit for edits in UE_FAULTS.values() for edit in edits})
ROUNDS = 6
CALLS = "@include registration\n" + "".join(
    f"@include {flow} as round{number}\n" for number in range(ROUNDS) for flow in ("mo-call", "mt-call"))


def faulty_handsets(rng):
    """Each has a fault that comes when the same messages have passed before."""
    for number, edit in enumerate(EDITS, 1):
        try:
            yield generate(CALLS, Options(esp=False, first_ue=number),
                           [f"round{rng.randrange(2, ROUNDS)}.{edit}"])
        except FlowError:  # it is for a message outside the calls
            continue


@pytest.fixture(scope="module")
def crowd(tmp_path_factory):
    rng = random.Random(1)
    handsets = list(faulty_handsets(rng))
    assert len(handsets) > 20
    frames = [frame._replace(time=frame.time + number * 70_000) for number, trace in enumerate(handsets)
              for frame in trace.frames if rng.random() > 0.002]
    path = tmp_path_factory.mktemp("crowd") / "crowd.pcap"
    path.write_bytes(Trace(sorted(frames, key=attrgetter("time")), []).pcap())
    return path


@pytest.mark.parametrize("arguments", [(), ("--procedure", "all")])
def test_any_number_of_jobs_gives_the_same_bytes(crowd, arguments):
    alone, *others = (check(crowd, "--jobs", jobs, *arguments).stdout for jobs in (1, 2, 5, 40))
    assert all(other == alone for other in others) and len(alone) > 1_000_000


def test_precedents_hide_no_finding(crowd):
    """With --show-passed every row is run on every message."""
    findings = check(crowd).report["findings"]
    assert findings == check(crowd, "--show-passed").report["findings"]
    assert len({finding["rule"] for finding in findings if finding["verdict"] == "fail"}) > 15
