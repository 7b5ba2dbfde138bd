"""Check 3: strict Ed25519 signatures, sound keys, and an event's id."""

import json

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from verifier import limits
from verifier.basics import different, sha256
from verifier.failure import need
from verifier.values import Json

# RFC 8032, section 5.1: the curve is -x² + y² = 1 + d·x²·y², modulo a prime.
PRIME = 2**255 - 19
CURVE_D = -121665 * pow(121666, -1, PRIME) % PRIME


def y_of(point: bytes) -> int:
    """A point is written as its y, with the sign of its x in the top bit."""
    return int.from_bytes(point, "little") % 2**255


def has_small_order(point: bytes) -> bool:
    y = y_of(point)
    order_1_or_2 = (y * y - 1) % PRIME == 0
    order_4 = y % PRIME == 0
    order_8 = (CURVE_D * y**4 + 2 * y * y - 1) % PRIME == 0  # The curve, where x² = -y².
    return order_1_or_2 or order_4 or order_8


def is_sound(key: str) -> bool:
    point = bytes.fromhex(key)
    y = y_of(point)
    # x² = (y² - 1) / (d·y² + 1). That is a square if the product is, which Euler's criterion tells.
    on_the_curve = pow((y * y - 1) * (CURVE_D * y * y + 1), (PRIME - 1) // 2, PRIME) == 1
    canonical = y < PRIME
    return canonical and on_the_curve and not has_small_order(point)


def signs(key: bytes, signature: bytes, message: bytes) -> bool:
    try:
        # OpenSSL uses no cofactor, and needs S below the group's order.
        Ed25519PublicKey.from_public_bytes(key).verify(signature, message)
    except (InvalidSignature, ValueError):
        return False
    r = signature[:32]
    return not has_small_order(key) and not has_small_order(r)


def signed_bytes(version: int, event: bytes) -> bytes:
    return b"soba-event/v%d\n" % version + event


def check_signatures(signatures: Json, message: bytes) -> None:
    keys = [entry.key for entry in signatures]
    need(
        1 <= len(keys) <= limits.SIGNATURES and different(keys),
        f"it needs 1 to {limits.SIGNATURES} different signers",
    )
    for entry in signatures:
        holds = signs(bytes.fromhex(entry.key), bytes.fromhex(entry.signature), message)
        need(holds, f"the signature by {entry.key} fails")


def check_signed_event(signed: Json) -> str:
    """Makes check 3 on anything that has an `event` and `signatures`, and gives the event's id."""
    # There is one permitted form, so writing the event out again gives its very bytes.
    event = json.dumps(signed.event, ensure_ascii=False, separators=(",", ":"), default=vars)
    message = signed_bytes(signed.event.version, event.encode())
    check_signatures(signed.signatures, message)
    return sha256(message).hex()
