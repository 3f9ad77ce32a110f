"""Milenage (TS 35.206) and the digest response of RFC 2617 and RFC 3310."""

import base64
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

TEST_OP = bytes.fromhex("0f0e0d0c0b0a09080706050403020100")
AMF = bytes.fromhex("8000")


def xor(left: bytes, right: bytes) -> bytes:
    return bytes(a ^ b for a, b in zip(left, right))


@dataclass(frozen=True)
class Vector:
    rand: bytes
    autn: bytes
    res: bytes
    ck: bytes
    ik: bytes
    auts: bytes  # what a USIM at this SQN sends to resynchronise

    @property
    def nonce(self) -> str:
        return base64.b64encode(self.rand + self.autn).decode()


class Milenage:
    def __init__(self, k: bytes, op: bytes) -> None:
        self.k = k
        self.op = op
        self._encrypt = Cipher(algorithms.AES(k), modes.ECB()).encryptor().update
        self.opc = xor(self._encrypt(op), op)

    def _out(self, block: bytes, rotation: int, constant: int, addend: bytes = bytes(16)) -> bytes:
        masked = xor(block, self.opc)
        rotated = masked[rotation:] + masked[:rotation]
        return xor(self._encrypt(xor(xor(rotated, addend), constant.to_bytes(16, "big"))), self.opc)

    def vector(self, rand: bytes, sqn: bytes, amf: bytes = AMF) -> Vector:
        temp = self._encrypt(xor(rand, self.opc))
        mac_a = self._out((sqn + amf) * 2, 8, 0, temp)[:8]
        mac_s = self._out((sqn + bytes(2)) * 2, 8, 0, temp)[8:]  # AMF is zero here: TS 33.102 6.3.3
        out2 = self._out(temp, 0, 1)
        return Vector(rand=rand, autn=xor(sqn, out2) + amf + mac_a, res=out2[8:],
                      ck=self._out(temp, 4, 2), ik=self._out(temp, 8, 4),
                      auts=xor(sqn, self._out(temp, 12, 8)) + mac_s)


@cache
def test_sim(ue: int) -> Milenage:
    return Milenage(bytes(range(12)) + ue.to_bytes(4, "big"), TEST_OP)


@cache
def test_vector(ue: int, challenge: int) -> Vector:
    rand = hashlib.sha256(f"RAND {ue} {challenge}".encode()).digest()[:16]
    return test_sim(ue).vector(rand, (32 * challenge).to_bytes(6, "big"))


def digest_response(method: str, fields: Mapping[str, str], password: bytes, body: bytes) -> str:
    def md5(*parts: str | bytes) -> str:
        data = b":".join(part.encode() if isinstance(part, str) else part for part in parts)
        return hashlib.md5(data).hexdigest()

    username, realm, uri, nonce, nc, cnonce, qop = (
        fields.get(name, "") for name in ("username", "realm", "uri", "nonce", "nc", "cnonce", "qop"))
    secret = md5(username, realm, password)
    request = md5(method, uri, md5(body)) if qop == "auth-int" else md5(method, uri)
    return md5(secret, nonce, nc, cnonce, qop, request) if qop else md5(secret, nonce, request)
