"""How a flow is put on the wire."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from .errors import FlowError
from .flow import FLOWS

CIPHERS = ("aes-cbc", "des-ede3-cbc", "null")
INTEGRITY = ("hmac-sha-1-96", "hmac-md5-96")
CHOICES: dict[str, tuple[object, ...]] = {
    "ip": (4, 6), "transport": ("udp", "tcp"), "ealg": CIPHERS, "alg": INTEGRITY}


@dataclass(frozen=True)
class Options:
    ip: int = 4
    transport: str = "udp"
    esp: bool = True  # False: protected messages are clear text between the protected ports
    ealg: str = "aes-cbc"
    alg: str = "hmac-sha-1-96"
    gtp: bool = False  # the UE's packets travel in GTP-U
    ues: int = 1  # each plays the whole flow, at the same time
    first_ue: int = 1
    mtu: int = 0  # larger IP packets are fragmented; 0: no limit
    mss: int = 1300
    # Seeded disorder that loses nothing: random fragment and segment sizes, in random order.
    scatter: bool = False
    duplicates: float = 0.0  # the share of packets that are captured twice
    seed: int = 0
    start: str = ""  # the label of the first message captured
    until: str = ""  # the label of the last one
    variables: Mapping[str, str] = field(default_factory=dict)
    library: Path = FLOWS  # another folder in which `@include` looks
    # Given the sender and the text of each message, returns what is sent in its place.
    respell: Callable[[str, str], str] | None = None

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in allowed:
                raise FlowError(f"{name} is {getattr(self, name)!r}, not one of {allowed}")
        if self.ues < 1 or self.first_ue < 1 or self.mss < 1:
            raise FlowError("ues, first_ue and mss must be at least 1")
        if 0 < self.mtu < 68:
            raise FlowError("mtu must be at least 68")
        if self.ip == 4 and self.first_ue + self.ues > 255:
            raise FlowError("192.0.2.0/24 has room for 254 UEs: use IPv6 for more")
