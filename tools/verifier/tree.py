"""The Merkle tree of RFC 6962, section 2.1, whose leaves are the log's lines."""

from verifier.basics import sha256
from verifier.failure import need


def leaf_hash(line: bytes) -> bytes:
    return sha256(b"\x00" + line)


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right)


def left_size(size: int) -> int:
    """The left side has the largest power of two of leaves below the whole."""
    return 1 << ((size - 1).bit_length() - 1)


def tree_root(leaf_hashes: list[bytes]) -> bytes:
    if not leaf_hashes:
        return sha256(b"")
    if len(leaf_hashes) == 1:
        return leaf_hashes[0]
    left = left_size(len(leaf_hashes))
    return node_hash(tree_root(leaf_hashes[:left]), tree_root(leaf_hashes[left:]))


def proof_root(leaf: bytes, index: int, size: int, proof: list[bytes]) -> bytes:
    """The root to which an inclusion proof leads from a leaf's hash."""
    fits = len(proof) > 0 if size > 1 else len(proof) == 0
    need(index < size and fits, "its proof does not fit the tree")
    if size == 1:
        return leaf
    sibling = proof[-1]  # The last hash is the one nearest the root.
    left = left_size(size)
    if index < left:
        return node_hash(proof_root(leaf, index, left, proof[:-1]), sibling)
    return node_hash(sibling, proof_root(leaf, index - left, size - left, proof[:-1]))
