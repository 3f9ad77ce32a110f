"""The RTP of a call: counts, copies, silence, hold, and audio that goes one way."""

import random
import re
import struct
import subprocess
from operator import attrgetter

import pytest

from support import check
from tracegen import Options, Trace, generate, packets
from tracegen.packets import Endpoint
from tracegen.wire import Frame

SLOTS = range(400)  # of 20 ms
CALL = "@include register\n@include mo-call\n"
HELD = ("@include register\n@include mo-answered\n@wait 1\n@include ue-reinvite as hold\n@wait 2\n"
        "@include ue-reinvite as resume\n@include ue-bye\n")


def rtp(trace, uplink, slots=SLOTS, start="ack", late=lambda slot: 0, numbered=lambda slot: slot,
        stamped=lambda slot: slot, ports=(49152, 50000), ue=None):
    """One packet in each of `slots` after the message `start`, between the ports of the flows' SDP."""
    handset = trace.handsets[0]
    ends = Endpoint(ue or handset.address.packed, ports[0]), Endpoint(handset.core.packed, ports[1])
    source, destination = ends if uplink else ends[::-1]
    first = trace.frames[trace.frame(start) - 1].time + 1000
    for slot in slots:
        header = struct.pack("!BBHII", 0x80, 97, (65400 + numbered(slot)) % 2**16, stamped(slot) * 160,
                             7 + uplink)
        packet = packets.ip(source.address, destination.address, packets.UDP,
                            packets.udp(source, destination, header + bytes(32)))
        yield Frame(first + slot * 20_000 + late(slot), packets.ethernet(packet, uplink))


def with_media(trace, *streams):
    return Trace(sorted([*trace.frames, *(frame for stream in streams for frame in stream)],
                        key=attrgetter("time")),
                 trace.handsets)


def calls_in(judge, trace):
    return judge({"": trace})[""].attempts["calls"]


def counts(call):
    return [(s["direction"], s["packets"], s["lost"], s["longest_gap_ms"]) for s in call["media"]]


@pytest.fixture(scope="module")
def call():
    return generate(CALL)


def test_counts_agree_with_tshark(judge, tmp_path):
    noise = random.Random(1)
    trace = generate(CALL, Options(esp=False))
    kept = [slot for slot in SLOTS if slot % 37 != 5 and not 100 <= slot < 110]
    outcome = judge({"": with_media(trace, rtp(trace, True, late=lambda slot: noise.randrange(9000)),
                                    rtp(trace, False, kept, late=lambda slot: noise.randrange(3000)))})[""]
    listing = subprocess.run(["tshark", "-r", outcome.path, "-d", "udp.port==6100-7101,sip", "-q", "-z",
                              "rtp,streams"],
                             capture_output=True, text=True,
                             env={"HOME": tmp_path, "PATH": "/usr/bin"}).stdout
    rows = re.findall(r"0x(\w{8}) +\S+ +(\d+) +(\d+) \(\S+\)" + r" +([\d.]+)" * 6, listing)
    theirs = {int(ssrc, 16): (int(count), int(lost), float(gap), float(jitter))
              for ssrc, count, lost, _, _, gap, _, jitter, _ in rows}
    [answered] = outcome.attempts["calls"]
    assert len(theirs) == 2, listing
    for stream in answered["media"]:
        assert (stream["packets"], stream["lost"], stream["longest_gap_ms"],
                stream["jitter_ms"]) == pytest.approx(
            theirs.pop(stream["ssrc"]), abs=0.05)
    assert not theirs and "cause" not in answered


def test_copies_from_other_capture_points_are_folded(judge, call):
    copies = [rtp(call, uplink, late=lambda slot, delay=delay: delay) for uplink in (True, False)
              for delay in (0, 300, 900_000)]
    assert counts(*calls_in(judge, with_media(call, *copies))) == [("uplink", 400, 0, 20),
                                                                   ("downlink", 400, 0, 20)]


def test_the_public_call_has_no_loss(shared):
    calls = check(shared / "captures" / "ims" / "ipsec_to_ipsec_call.pcapng").report["calls"]
    assert [[stream[:3] for stream in counts(call)] for call in calls] == [
        [("uplink", 119, 0), ("downlink", 92, 0)], [("uplink", 92, 0), ("downlink", 119, 0)]]


def test_silence_is_no_gap_and_loss_is(judge, call):
    talk = [*range(50), *range(50, 300, 8), *range(300, 400)]
    media = rtp(call, True, talk, numbered=talk.index), rtp(call, False, [*range(100), *range(150, 400)])
    assert counts(*calls_in(judge, with_media(call, *media))) == [
        ("uplink", len(talk), 0, 20), ("downlink", 350, 50, 1020)]


def test_hold_is_no_gap_even_if_the_clock_stands_still(judge):
    trace = generate(HELD, edits=[
        "hold.reinvite: in body replace a=sendonly => a=inactive",
        "hold.reinvite-200: in body replace a=recvonly => a=inactive",
        "resume.reinvite: in body replace a=sendonly => a=sendrecv",
        "resume.reinvite-200: in body replace a=recvonly => a=sendrecv"])
    answered, resumed = (trace.frames[trace.frame(label) - 1].time // 20_000
                         for label in ("ack", "resume.reinvite-ack"))
    slots = [*range(45), *range(resumed - answered, resumed - answered + 100)]
    media = [rtp(trace, uplink, slots, numbered=slots.index, stamped=slots.index) for uplink in (True, False)]
    assert counts(*calls_in(judge, with_media(trace, *media))) == [("uplink", 145, 0, 20),
                                                                   ("downlink", 145, 0, 20)]


@pytest.mark.parametrize("uplink, side", [(True, "network"), (False, "ue")])
def test_one_way_audio_points_to_the_silent_side(judge, call, uplink, side):
    [answered] = calls_in(judge, with_media(call, rtp(call, uplink)))
    assert (answered["outcome"], answered["cause"]["kind"], answered["cause"]["side"]) == (
        "answered", "one-way-audio", side)


def test_a_nat_does_not_make_audio_go_one_way(judge, call):
    media = [rtp(call, uplink, ports=(1234, 50000), ue=bytes([198, 18, 0, 1])) for uplink in (True, False)]
    [answered] = calls_in(judge, with_media(call, *media))
    assert "cause" not in answered and [stream[:2] for stream in counts(answered)] == [("uplink", 400),
                                                                                       ("downlink", 400)]


def test_no_media_is_named_only_where_the_capture_holds_some(judge):
    trace = generate(CALL + "@include mo-call as second\n")
    unannounced = rtp(trace, True, ports=(1000, 2000))
    assert [call.keys() & {"cause", "media"}
            for call in calls_in(judge, with_media(trace, unannounced))] == [set()] * 2
    first, second = calls_in(judge, with_media(trace, rtp(trace, True), rtp(trace, False)))
    assert "cause" not in first and second["cause"]["kind"] == "no-media" and "media" not in second


def test_too_many_sources_give_a_notice(judge, call):
    frames = [frame._replace(data=frame.data[:50] + struct.pack("!I", number) + frame.data[54:])
              for number, frame in enumerate(rtp(call, True))]
    outcome = judge({"": with_media(call, frames)})[""]
    assert [notice["kind"] for notice in outcome.capture["notices"]] == ["media-limit"]
    assert len(outcome.attempts["calls"][0]["media"]) == 8
