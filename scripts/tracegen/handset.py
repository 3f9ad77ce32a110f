"""One UE and its P-CSCF: identities, addresses, AKA challenges and SAs."""

import base64
from ipaddress import IPv4Address, IPv6Address
from typing import NamedTuple

from . import aka
from .esp import SecurityAssociation
from .options import CIPHERS, INTEGRITY, Options
from .packets import Endpoint

DOMAIN = "ims.mnc001.mcc001.3gppnetwork.org"  # of the test network 001-01
SIP_PORT = 5060
DIGEST_PASSWORD = "test-password"


class Side(NamedTuple):
    """What one end puts in Security-Client or Security-Server."""

    client: Endpoint
    server: Endpoint
    spi_c: int
    spi_s: int


class Handset:
    def __init__(self, number: int, options: Options) -> None:
        self.number = number
        self._options = options
        self.address: IPv4Address | IPv6Address
        self.pcscf: IPv4Address | IPv6Address
        self.core: IPv4Address | IPv6Address
        if options.ip == 4:
            self.address = IPv4Address("192.0.2.0") + number
            self.pcscf, self.core = IPv4Address("198.51.100.1"), IPv4Address("203.0.113.1")
        else:
            self.address = IPv6Address("2001:db8:a::") + number
            self.pcscf, self.core = IPv6Address("2001:db8:b::1"), IPv6Address("2001:db8:c::1")
        self.variables = self._identities()
        self.associations: list[SecurityAssociation] = []  # all that were ever set up
        self.in_use: tuple[Side, Side] | None = None  # the UE's side and the P-CSCF's
        self._replaced: tuple[Side, Side] | None = None
        self._offers = 0
        self._challenges = 0
        self.new_offer()
        self.new_challenge()

    def _identities(self) -> dict[str, str]:
        imsi = f"00101{self.number:010}"
        variables = {
            "n": str(self.number), "ip_version": f"IP{self._options.ip}", "domain": DOMAIN, "imsi": imsi,
            "impi": f"{imsi}@{DOMAIN}", "temporary_impu": f"sip:{imsi}@{DOMAIN}",
            "impu": f"sip:user{self.number}@{DOMAIN}", "tel": f"tel:+999{self.number:08}",
            "imei": f"00100000-{self.number:06}-0", "scscf": f"scscf.{DOMAIN}",
            "ue_port": str(SIP_PORT), "pcscf_port": str(SIP_PORT), "password": DIGEST_PASSWORD,
            "alg": self._options.alg, "ealg": self._options.ealg,
            "other_alg": next(alg for alg in INTEGRITY if alg != self._options.alg)}
        for name, address in (("ue", self.address), ("pcscf", self.pcscf), ("core", self.core)):
            variables[f"{name}_ip"] = str(address)
            variables[name] = f"[{address}]" if address.version == 6 else str(address)
        return variables

    def new_offer(self) -> None:
        """New SPIs and client ports; the server ports stay (TS 33.203 7.4)."""
        # SPIs differ by algorithm too, so that one key file can serve any set of captures.
        suite = CIPHERS.index(self._options.ealg) * len(INTEGRITY) + INTEGRITY.index(self._options.alg)
        spi = (suite + 1) << 26 | self.number << 8 | self._offers % 64 << 2
        ue, pcscf = self.address.packed, self.pcscf.packed
        self._offer = (Side(Endpoint(ue, 6101 + self._offers), Endpoint(ue, 6100), spi, spi + 1),
                       Side(Endpoint(pcscf, 7101 + self._offers), Endpoint(pcscf, 7100), spi + 2, spi + 3))
        self._offers += 1
        for name, side in zip(("ue", "pcscf"), self._offer):
            self.variables.update({
                f"{name}_port_c": str(side.client.port), f"{name}_port_s": str(side.server.port),
                f"{name}_spi_c": str(side.spi_c), f"{name}_spi_s": str(side.spi_s)})

    def new_challenge(self) -> None:
        self._challenges += 1
        self.vector = aka.test_vector(self.number, self._challenges)
        self.variables.update(nonce=self.vector.nonce, ck=self.vector.ck.hex(), ik=self.vector.ik.hex(),
                              auts=base64.b64encode(self.vector.auts).decode())

    def use_sas(self) -> None:
        self._replaced = self.in_use
        self.in_use = ue, pcscf = self._offer
        for sender, receiver in ((ue, pcscf), (pcscf, ue)):
            for source, destination, spi in ((sender.client, receiver.server, receiver.spi_s),
                                             (sender.server, receiver.client, receiver.spi_c)):
                self.associations.append(SecurityAssociation(
                    source, destination, spi, self._options.ealg, self._options.alg, self.vector))

    def next_pcscf(self) -> None:
        self.pcscf += 1
        self.variables.update(pcscf_ip=str(self.pcscf),
                              pcscf=f"[{self.pcscf}]" if self.pcscf.version == 6 else str(self.pcscf))
        self.new_offer()

    def drop_sas(self) -> None:
        self.in_use = None

    def association(self, source: Endpoint, destination: Endpoint) -> SecurityAssociation | None:
        for candidate in reversed(self.associations):
            if candidate.source == source and candidate.destination == destination:
                return candidate
        return None

    def endpoints(self, sender: str, protected: bool, returning: bool,
                  stale: bool = False) -> tuple[Endpoint, Endpoint]:
        """Source and destination. `returning`: a response on the TCP connection of its request."""
        outward = sender in ("ue", "to-core")
        if protected and (sides := self._replaced if stale else self.in_use):
            near, far = sides if outward else sides[::-1]
            return (near.server, far.client) if returning else (near.client, far.server)
        ends = (self.pcscf, self.core) if sender.endswith("-core") else (self.address, self.pcscf)
        inner, outer = (Endpoint(address.packed, SIP_PORT) for address in ends)
        return (inner, outer) if outward else (outer, inner)
