"""ESP packets in every mode, written from RFC 4303, 3686, 4106 and 4543."""

import hmac
import os
import struct
import subprocess
from dataclasses import dataclass
from ipaddress import ip_address

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from tracegen.packets import Endpoint, ethernet, ip, udp

HMACS = {"hmac-md5-96": ("md5", 12), "hmac-sha-1-96": ("sha1", 12), "hmac-sha2-256-128": ("sha256", 16),
         "sha384": ("sha384", 24), "sha512": ("sha512", 32)}
BLOCKS = {"aes-cbc": 16, "des-ede3-cbc": 8}


def address(text):
    return ip_address(text).packed


@dataclass
class Sa:
    spi: int
    ealg: str
    cipher_key: bytes
    alg: str = ""
    integrity_key: bytes = b""
    high: bytes = b""  # of a 64-bit sequence number
    sequence: int = 0

    @staticmethod
    def derived(spi, ealg, alg, ck, ik):
        def kdf(code, label):
            return hmac.digest(ck + ik, bytes([code]) + label + len(label).to_bytes(2, "big"), "sha256")

        if ealg == "aes-gcm":
            return Sa(spi, ealg, ck + kdf(0x59, b"AES_GCM_SALT")[-4:])
        if alg == "aes-gmac":
            return Sa(spi, alg, ik + kdf(0x58, b"AES_GMAC_SALT")[-4:])
        integrity_key = {"hmac-md5-96": ik, "hmac-sha-1-96": ik + bytes(4),
                         "hmac-sha2-256-128": kdf(0x5A, b"HMAC-SHA2-256-128")}[alg]
        return Sa(spi, ealg, ck + ck[:8] if ealg == "des-ede3-cbc" else ck, alg, integrity_key)

    def seal(self, protocol, payload):
        self.sequence += 1
        padding = -(len(payload) + 2) % BLOCKS.get(self.ealg, 4)
        plain = payload + bytes([*range(1, padding + 1), padding, protocol])
        header = struct.pack("!II", self.spi, self.sequence)
        iv = self.sequence.to_bytes(BLOCKS.get(self.ealg, 8), "big")
        key, nonce = self.cipher_key[:-4], self.cipher_key[-4:] + iv
        covered = header[:4] + self.high + header[4:]
        if self.ealg == "aes-gcm":
            return header + iv + AESGCM(key).encrypt(nonce, plain, covered)
        if self.ealg == "aes-gmac":
            return header + iv + plain + AESGCM(key).encrypt(nonce, b"", covered + iv + plain)
        if self.ealg == "aes-ctr":
            plain = iv + Cipher(algorithms.AES(key), modes.CTR(nonce + b"\0\0\0\1")).encryptor().update(plain)
        elif self.ealg != "null":
            algorithm = algorithms.AES if self.ealg == "aes-cbc" else algorithms.TripleDES
            plain = iv + Cipher(algorithm(self.cipher_key), modes.CBC(iv)).encryptor().update(plain)
        name, size = HMACS[self.alg]
        return header + plain + hmac.digest(self.integrity_key, header + plain + self.high, name)[:size]


def datagram(source, destination, payload, port=5060):
    return udp(Endpoint(source, port), Endpoint(destination, port), payload)


def sip_packet(source, destination, text, sa=None):
    segment = datagram(source, destination, text.encode())
    return ip(source, destination, 50, sa.seal(17, segment)) if sa else ip(source, destination, 17, segment)


def esp_in_udp(source, destination, esp):
    return ip(source, destination, 17, datagram(source, destination, esp, 4500))


def pcapng(packets, secrets=None):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)

    blocks = [block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1)),
              block(1, struct.pack("<HHI", 1, 0, 0))]
    if secrets:
        blocks.append(block(10, struct.pack("<II", 0x45535053, len(secrets)) + secrets.encode()))
    for number, packet in enumerate(packets):
        frame = ethernet(packet, True)
        blocks.append(block(6, struct.pack("<5I", 0, 0, number * 10_000, len(frame), len(frame)) + frame))
    return b"".join(blocks)


def tshark(capture, *arguments, config):
    """Rows of fields. `config` is the only folder of settings that tshark sees."""
    done = subprocess.run(["tshark", "-n", "-r", capture, "-T", "fields", *arguments], capture_output=True,
                          text=True, check=True, env={**os.environ, "WIRESHARK_CONFIG_DIR": str(config)})
    return [line.split("\t") for line in done.stdout.splitlines()]
