"""ESP in transport mode (RFC 4303), keyed as in TS 33.203 annex I."""

import hmac
import struct
from dataclasses import dataclass

from cryptography.hazmat.primitives.ciphers import Cipher, CipherContext, algorithms, modes

from .aka import Vector
from .packets import Endpoint

BLOCK_SIZES = {"null": 4, "aes-cbc": 16, "des-ede3-cbc": 8}
HASHES = {"hmac-md5-96": "md5", "hmac-sha-1-96": "sha1"}


@dataclass
class SecurityAssociation:
    source: Endpoint
    destination: Endpoint
    spi: int
    ealg: str
    alg: str
    vector: Vector
    sequence: int = 0
    _encryptor: CipherContext | None = None

    @property
    def cipher_key(self) -> bytes:
        ck = self.vector.ck
        return {"null": b"", "aes-cbc": ck, "des-ede3-cbc": ck + ck[:8]}[self.ealg]

    @property
    def integrity_key(self) -> bytes:
        return self.vector.ik + (bytes(4) if self.alg == "hmac-sha-1-96" else b"")

    def protect(self, protocol: int, payload: bytes) -> bytes:
        self.sequence += 1
        padding = -(len(payload) + 2) % BLOCK_SIZES[self.ealg]
        plain = payload + bytes([*range(1, padding + 1), padding, protocol])
        packet = struct.pack("!II", self.spi, self.sequence) + self._encrypt(plain)
        return packet + hmac.digest(self.integrity_key, packet, HASHES[self.alg])[:12]

    def _encrypt(self, plain: bytes) -> bytes:
        if self.ealg == "null":
            return plain
        size = BLOCK_SIZES[self.ealg]
        if self._encryptor is None:
            key, mode = self.cipher_key, modes.CBC(bytes(size))
            is_aes = self.ealg == "aes-cbc"
            cipher = Cipher(algorithms.AES(key), mode) if is_aes else Cipher(algorithms.TripleDES(key), mode)
            self._encryptor = cipher.encryptor()
        # One more block in a running CBC stream comes out as the IV of what follows it.
        return self._encryptor.update(self.spi.to_bytes(size, "big") + plain)
