"""Frames that stand out of time order in the file."""

import random
from dataclasses import replace

import pytest

from tracegen import Options, Trace, generate, packets
from tracegen.packets import ACK, Endpoint
from tracegen.wire import Frame

SECOND = 1_000_000
WINDOW = 5 * SECOND
SERVER = Endpoint(bytes([203, 0, 113, 80]), 443)
CLIENT = Endpoint(bytes([203, 0, 113, 81]), 50000)


def in_batches(frames, rng):
    """As dumpcap writes an interface for each direction."""
    period = rng.randrange(SECOND // 100, WINDOW)
    first = rng.choice([min, max])(frame.data[:6] for frame in frames)
    return sorted(frames, key=lambda frame: (frame.time // period, frame.data[:6] != first))


def each_delayed(frames, rng):
    reach = rng.choice([SECOND // 20, SECOND, WINDOW])
    return sorted(frames, key=lambda frame: frame.time + rng.randrange(reach))


def one_direction_late(frames, rng):
    delay = rng.randrange(WINDOW)
    return sorted(frames, key=lambda frame: frame.time + delay * (frame.data[:6] == frames[0].data[:6]))


def with_download(trace, rng):
    times = range(trace.frames[0].time + 5, trace.frames[-1].time, SECOND // 4)[:100]
    segments = (packets.tcp(SERVER, CLIENT, 300 * index, 1, ACK, b"\x17\x03" + rng.randbytes(298))
                for index in range(len(times)))
    download = [Frame(time, packets.ethernet(packets.ip(SERVER.address, CLIENT.address, 6, segment), False))
                for time, segment in zip(times, segments)]
    return replace(trace, frames=sorted(trace.frames + download, key=lambda frame: frame.time))


def results(outcome):
    return [(message["label"], message["table"], message["verdict"]) for message in outcome.messages]


@pytest.mark.parametrize("keys", ["esp_sa", "k_opc"])
def test_a_flow_in_any_order_within_the_window_gives_the_same_result(keys, judge):
    traces = {}
    for seed in range(40):
        rng = random.Random(f"{keys} {seed}")
        options = Options(ip=rng.choice([4, 6]), transport=rng.choice(["udp", "tcp"]), esp=rng.random() < 0.6,
                          gtp=rng.random() < 0.3, mtu=rng.choice([0, 500]), mss=rng.choice([200, 1300]),
                          scatter=rng.random() < 0.3, duplicates=rng.choice([0, 0.3]), seed=seed,
                          first_ue=seed + 1)
        trace = with_download(generate(rng.choice(["registration", "call", "calls"]), options), rng)
        disorder = rng.choice([in_batches, each_delayed, one_direction_late])
        traces[seed, "sorted"] = trace
        traces[seed, "mixed"] = replace(trace, frames=disorder(trace.frames, rng))
    assert sum(traces[seed, "mixed"].frames != traces[seed, "sorted"].frames for seed in range(40)) > 30

    outcomes = judge(traces, keys=keys)
    for seed in range(40):
        mixed = outcomes[seed, "mixed"]
        assert not mixed.with_verdict("fail") and not mixed.capture["incomplete"], seed
        assert len(mixed.messages) == len(mixed.trace.messages), seed
        # The labels are looked up by frame number, so they hold only if each message keeps its own.
        assert results(mixed) == results(outcomes[seed, "sorted"]), seed
        assert {notice["kind"] for notice in mixed.capture["notices"]} <= {"time-order"}, seed


@pytest.mark.parametrize("decoder", ["auto", "wireshark"])
@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_a_lost_frame_in_a_mixed_capture_fails_nothing(transport, decoder, judge):
    trace = generate("call", Options(transport=transport))
    mixed = replace(trace, frames=each_delayed(trace.frames, random.Random(0)))
    outcomes = judge({lost: mixed.without(lost) for lost in range(1, len(mixed.frames) + 1)},
                     "--decoder", decoder)
    assert [lost for lost, outcome in outcomes.items() if outcome.with_verdict("fail")] == []


@pytest.mark.parametrize("step, esp", [(3600 * SECOND, False), (2 * SECOND, True)])
def test_a_clock_that_is_set_back_keeps_the_order_of_the_file(step, esp, judge):
    trace = generate("call", Options(esp=esp))
    at = next(number for number, sent in trace.messages.items() if sent.data.startswith(b"INVITE"))
    frames = trace.frames[:at] + [frame._replace(time=frame.time - step) for frame in trace.frames[at:]]
    outcome = judge({"stepped": Trace(frames, trace.handsets)})["stepped"]
    assert [message["frame"] for message in outcome.messages] == list(trace.messages)
    assert not outcome.with_verdict("fail")
    assert "time-backwards" in {notice["kind"] for notice in outcome.capture["notices"]}
