"""The keys of a capture, in each form that people have them."""

from collections.abc import Callable, Iterator, Sequence
from ipaddress import ip_address

from .aka import test_sim
from .esp import SecurityAssociation
from .handset import Handset

WIRESHARK_NAMES = {
    "null": "NULL", "aes-cbc": "AES-CBC [RFC3602]", "des-ede3-cbc": "TripleDES-CBC [RFC2451]",
    "hmac-md5-96": "HMAC-MD5-96 [RFC2403]", "hmac-sha-1-96": "HMAC-SHA-1-96 [RFC2404]"}
LINUX_NAMES = {
    "null": "ecb(cipher_null)", "aes-cbc": "cbc(aes)", "des-ede3-cbc": "cbc(des3_ede)",
    "hmac-md5-96": "hmac(md5)", "hmac-sha-1-96": "hmac(sha1)"}
TCPDUMP_NAMES = {"null": "none-hmac96", "aes-cbc": "aes128-cbc-hmac96", "des-ede3-cbc": "3des-cbc-hmac96"}


def hex_key(key: bytes) -> str:
    return f"0x{key.hex()}" if key else ""


def addresses(sa: SecurityAssociation) -> tuple[str, str]:
    return str(ip_address(sa.source.address)), str(ip_address(sa.destination.address))


def esp_sa(handset: Handset) -> Iterator[str]:
    for sa in handset.associations:
        columns = (f"IPv{handset.address.version}", *addresses(sa), f"0x{sa.spi:08x}",
                   WIRESHARK_NAMES[sa.ealg], hex_key(sa.cipher_key),
                   WIRESHARK_NAMES[sa.alg], hex_key(sa.integrity_key))
        yield ",".join(f'"{column}"' for column in columns)


def xfrm(handset: Handset) -> Iterator[str]:
    for sa in handset.associations:
        source, destination = addresses(sa)
        prefix = handset.address.max_prefixlen
        yield (f"src {source} dst {destination}\n"
               f"\tproto esp spi 0x{sa.spi:08x} reqid 0 mode transport\n"
               "\treplay-window 32 \n"
               f"\tauth-trunc {LINUX_NAMES[sa.alg]} {hex_key(sa.integrity_key)} 96\n"
               f"\tenc {LINUX_NAMES[sa.ealg]} {hex_key(sa.cipher_key)}\n"
               f"\tsel src {source}/{prefix} dst {destination}/{prefix} "
               f"sport {sa.source.port} dport {sa.destination.port} ")


def tcpdump(handset: Handset) -> Iterator[str]:
    for sa in handset.associations:
        yield f"0x{sa.spi:08x}@{addresses(sa)[1]} {TCPDUMP_NAMES[sa.ealg]}:{hex_key(sa.cipher_key)}"


def ck_ik(handset: Handset) -> Iterator[str]:
    for vector in dict.fromkeys(sa.vector for sa in handset.associations):
        yield f"ck={vector.ck.hex()} ik={vector.ik.hex()}"


def k_opc(handset: Handset) -> Iterator[str]:
    sim = test_sim(handset.number)
    yield f"k={sim.k.hex()} opc={sim.opc.hex()}"


def k_op(handset: Handset) -> Iterator[str]:
    sim = test_sim(handset.number)
    yield f"k={sim.k.hex()} op={sim.op.hex()}"


KEY_FORMS: dict[str, Callable[[Handset], Iterator[str]]] = {
    "esp_sa": esp_sa, "xfrm": xfrm, "tcpdump": tcpdump, "ck_ik": ck_ik, "k_opc": k_opc, "k_op": k_op}


def password(handset: Handset) -> Iterator[str]:
    yield f"password={handset.variables['password']}"


def key_file(handsets: Sequence[Handset], form: str = "esp_sa") -> str:
    """`form` is one of KEY_FORMS, which all decrypt ESP, or "password", for SIP Digest."""
    write = password if form == "password" else KEY_FORMS[form]
    entries = dict.fromkeys(entry for handset in handsets for entry in write(handset))
    return "".join(f"{entry}\n" for entry in entries)
