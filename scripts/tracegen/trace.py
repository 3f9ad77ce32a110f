"""A generated capture."""

import heapq
import io
import struct
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import BinaryIO

from .edits import Edit
from .flow import load
from .handset import Handset
from .keys import key_file
from .options import Options
from .player import Player, Sent
from .wire import Frame, Wire

LINKTYPE_ETHERNET = 1


def write_pcap(frames: Iterable[Frame], out: BinaryIO) -> None:
    out.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 262144, LINKTYPE_ETHERNET))
    for frame in frames:
        size = len(frame.data)
        out.write(struct.pack("<IIII", *divmod(frame.time, 1_000_000), size, size) + frame.data)


@dataclass(frozen=True)
class Trace:
    frames: list[Frame]
    handsets: list[Handset]

    @property
    def messages(self) -> dict[int, Sent]:
        """The messages between UE and P-CSCF, by the number of the frame that completes each."""
        return {number: frame.carries for number, frame in enumerate(self.frames, 1)
                if frame.completes and frame.carries and frame.carries.sender in ("ue", "network")}

    def frame(self, label: str) -> int:
        """The number of the frame that completes this message of the first UE."""
        for number, sent in self.messages.items():
            if sent.label == label:
                return number
        raise KeyError(label)

    def without(self, number: int) -> "Trace":
        """The same capture with one frame lost."""
        if not 1 <= number <= len(self.frames):
            raise ValueError(f"no frame {number}: there are {len(self.frames)}")
        return Trace(self.frames[:number - 1] + self.frames[number:], self.handsets)

    def pcap(self) -> bytes:
        out = io.BytesIO()
        write_pcap(self.frames, out)
        return out.getvalue()

    def keys(self, form: str = "esp_sa") -> str:
        return key_file(self.handsets, form)


def stream(flow: str | Path, options: Options,
           edits: Sequence[str] = ()) -> tuple[Iterator[Frame], list[Handset]]:
    """Frames in time order, made on demand. The handsets have their SAs once all frames are taken."""
    parsed = [Edit.parse(edit) for edit in edits]

    def frames_of(handset: Handset) -> Iterator[Frame]:
        wire = Wire(handset, options)
        for sent in Player(handset, options, parsed).play(load(flow)):
            yield from wire.send(sent)

    handsets = [Handset(options.first_ue + index, options) for index in range(options.ues)]
    return iter(heapq.merge(*map(frames_of, handsets), key=attrgetter("time"))), handsets


def generate(flow: str | Path, options: Options = Options(), edits: Sequence[str] = ()) -> Trace:
    """`flow` is a name in samples/flows, a path, or the text of a flow. Raises FlowError."""
    frames, handsets = stream(flow, options, edits)
    return Trace(list(frames), handsets)
