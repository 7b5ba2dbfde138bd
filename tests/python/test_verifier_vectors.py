"""The second verifier's building blocks, against figures that others have published, and small
worked cases."""

import base64
import hashlib
import math
import zipfile

import pytest
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms
from verifier.arithmetic.draws import keystream_page, make_sampler
from verifier.arithmetic.per_contest import AssertionTest, PerContest
from verifier.arithmetic.product import Product
from verifier.arithmetic.super_simple import SuperSimple, rho
from verifier.checkpoint import Checkpoint
from verifier.export import open_export
from verifier.failure import Invalid
from verifier.signatures import is_sound, signs
from verifier.tree import leaf_hash, proof_root, tree_root

# transparency-dev/merkle@417fb0c3: testonly/constants.go, and testdata/inclusion/2/happy-path.json.
LEAVES = [
    "",
    "00",
    "10",
    "2021",
    "3031",
    "40414243",
    "5051525354555657",
    "606162636465666768696a6b6c6d6e6f",
]
HASHES = [leaf_hash(bytes.fromhex(leaf)) for leaf in LEAVES]
ROOTS = {
    0: "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855",
    1: "6e340b9cffb37a989ca544e6bb780a2c78901d3fb33738768511a30617afa01d",
    3: "aeb6bcfe274b70a14fb067a5e5578264db0fa9b51af5e0ba159158f329e06e77",
    7: "ddb89be403809e325750d3d263cd78929c2942b7942a34b77e122c9594a74c8c",
    8: "5dc9da79a70659a9ad559cb701ded9a2ab9d823aad2f4960cfe370eff4604328",
}
PROOF_OF_5_IN_8 = [
    base64.b64decode("vBoGQ7EuTS18d5GPROD095qDi2z57FtcKD4fTYhZnms="),
    base64.b64decode("yoVOoSjtBQtBs1/8G4e46yveRh6eO1WW7Oa51ZdaCuA="),
    base64.b64decode("037kGJdt2VdTwcc4Yrk5j6Kiz5tP8P3+izDNlSCWFLc="),
]


@pytest.mark.parametrize("size", ROOTS)
def test_tree_roots(size):
    assert tree_root(HASHES[:size]).hex() == ROOTS[size]


def test_an_inclusion_proof_holds_only_in_its_place():
    assert proof_root(HASHES[5], 5, 8, PROOF_OF_5_IN_8).hex() == ROOTS[8]
    assert proof_root(HASHES[5], 4, 8, PROOF_OF_5_IN_8).hex() != ROOTS[8]
    for index, proof in ((8, PROOF_OF_5_IN_8), (5, PROOF_OF_5_IN_8[1:]), (5, PROOF_OF_5_IN_8 * 2)):
        with pytest.raises(Invalid):
            proof_root(HASHES[5], index, 8, proof)


def test_signed_checkpoint():
    # A checkpoint of Go's checksum database, from sigsum/sigsum-go@192b5532:
    # pkg/checkpoint/checkpoint_test.go.
    key = base64.b64decode("Ac4zctda0e5eza+HJyk9SxEdh+s3Ux18htTTAD8OuAn8")[1:]
    note = (
        "go.sum database tree\n30055305\nmXfgRcJ0bG0j3CPdKwgGWtUzBUbX67saZGRmFuJGGsM=\n\n"
        "— sum.golang.org "
        "Az3grpgEild5qw7+5dtV13Kf1C2Xurm8q4fhdxvcsDHnqNTaxL2AFjBY+2Ty"
        "GKevucFcAAlWFJJYle3EJlDCrQ+y3A8=\n"
    ).encode()
    assert Checkpoint(note).signed_by(b"sum.golang.org", key)
    assert not Checkpoint(note).signed_by(b"sum.golang.com", key)
    assert not Checkpoint(note.replace(b"30055305", b"30055306")).signed_by(b"sum.golang.org", key)


@pytest.mark.parametrize(
    "line",
    [b"a+b AAAAAAA=", b"a\xc2\xa0b AAAAAAA=", b"\xff AAAAAAA=", b"a AAAAAA==", b"a AAAAAAB="],
)
def test_a_malformed_signature_line_makes_a_checkpoint_unreadable(line):
    start = f"origin\n1\n{'A' * 43}=\n\n— ".encode()
    assert Checkpoint(start + b"a AAAAAAA=\n").size == 1
    with pytest.raises(Invalid):
        Checkpoint(start + line + b"\n")


def test_cosignature():
    # sigsum/sigsum-go@192b5532: pkg/checkpoint/checkpoint_test.go.
    # The key is that of the test's seed.
    key = base64.b64decode("BGbguFjkYqYJ5m/nE3DIFtiEb/ED1UmaIqf+w3/bxCSn")[1:]
    note = (
        "example.org/log\n10\nHA5HAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=\n\n"
        "— example.org/witness "
        "ys8uUAAAAAAAAATSftMzceM8zssdZ9jin9SjwIxzx9iADMf63VqirX2hafol"
        "9RsqNqbofIz0LVRqHXI2kpEBSki5RTXFtxz1vo9+Cg==\n"
    ).encode()
    assert Checkpoint(note).size == 10
    Checkpoint(note).check_cosignatures([bytes(32), key])
    with pytest.raises(Invalid):
        Checkpoint(note.replace(b"\n10\n", b"\n11\n")).check_cosignatures([key])


def test_keys_of_small_order_sign_nothing():
    # With the neutral point as both key and R, and S = 0, RFC 8032's equation holds for every
    # message.
    neutral = (1).to_bytes(32, "little")
    assert not signs(neutral, neutral + bytes(32), b"anything")
    assert not any(
        is_sound(y.to_bytes(32, "little").hex()) for y in (0, 1, 2**255 - 20, 2**255 - 19)
    )
    # RFC 8032, section 5.1: the base point has y = 4/5.
    assert is_sound((4 * pow(5, -1, 2**255 - 19) % (2**255 - 19)).to_bytes(32, "little").hex())


@pytest.mark.parametrize(
    ("seed", "cards", "rows"),
    [
        ("1", 1000, [97, 89, 163]),
        ("0", 2, [1, 1, 2]),
        ("3546311556112163624615351222", 876, [740, 180, 264, 789, 238]),
    ],
)
def test_sha256_sampler(seed, cards, rows):
    # cjerdonek/rivest-sampler-tests@68a415df: tests.json.
    sampler = make_sampler("sha256", seed)
    assert [sampler.row(j, cards) for j in range(1, len(rows) + 1)] == rows


def test_chacha20_keystream():
    # RFC 8439, appendix A.1, vectors 1 and 2: the starts of blocks 0 and 1 under a zero key and
    # nonce.
    numbers = keystream_page(bytes(32), 0)
    assert numbers[0].to_bytes(8, "little").hex() == "76b8e0ada0f13d90"
    assert numbers[8].to_bytes(8, "little").hex() == "9f07e7be5551387a"


def test_chacha20_sampler_follows_one_unbroken_keystream():
    cipher = Cipher(algorithms.ChaCha20(hashlib.sha256(b"123").digest(), bytes(16)), None)
    stream, sampler = cipher.encryptor().update(bytes(8 * 2000)), make_sampler("chacha20", "123")
    for j in (2000, 1, 512, 513):
        x = int.from_bytes(stream[8 * (j - 1) : 8 * j], "little")
        assert sampler.x(j) == x
        assert sampler.row(j, 256) == 1 + (x >> 56)


@pytest.mark.parametrize(
    ("gamma", "tolerance", "expected"),
    [(1.03905, 0.2, 6.5796033506092035), (1.1, 0.5, 15.200833727738756)],
)
def test_rho(gamma, tolerance, expected):
    # The doctests of rlacalc 0.4.0, at a risk limit of 10%.
    assert rho(0.1, gamma, tolerance) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("draws", "mu", "gamma", "errors", "p", "within"),
    [
        # Stark 2010, table 3, as given in democracyworks/ColoradoRLA@339b3d87: AuditTest.java.
        (500, 0.02, 1.01, [], 0.007, 0.0005),
        (500, 0.02, 1.01, [1, 1, 1], 0.054, 0.0005),
        (500, 0.02, 1.01, [2], 0.698, 0.0005),
        # pbstark/S157F17@24119b62: audit.ipynb.
        (200, 0.02269532311623024, 1.03905, [1], 0.21438135077031842, 1e-12),
        # The output of KM_P_value in rlacalc 0.4.0.
        (700, 0.02, 1.01, [1, 1, 2, -1, -2], 0.12569901200840863, 1e-11),
    ],
)
def test_super_simple_p_values(draws, mu, gamma, errors, p, within):
    cards = 100_000
    method = SuperSimple(gamma, rho=1.0, v=mu * cards, n=cards)
    product = Product()
    for d in errors + [0] * (draws - len(errors)):
        product.multiply(method.factor(d / method.v))
    assert product.value() == pytest.approx(p, abs=within)


def p_values(margin, rows, gamma, overstatements):
    """One assertion's P-value after each draw."""
    test = AssertionTest(margin, rows, PerContest(gamma).bets())
    found = []
    for d in overstatements:
        test.draw(d)
        found.append(test.p_value)
    return found


def test_per_contest_p_value_is_that_of_sampling_with_replacement_in_a_huge_contest():
    # The same table as above: 500 draws with three one-vote errors.
    found = p_values(2 * 10**10, 10**12, 1.01, [1, 1, 1] + [0] * 497)
    assert found[-1] == pytest.approx(0.054, abs=0.0005)


def test_per_contest_p_value_by_hand():
    # A margin of 4 in 4 rows, with gamma 2. Clean draws have m = 1 and 4/3, so T is 4/3 and then 2.
    # After a third, the one row left cannot hold the margin.
    assert p_values(4, 4, 2.0, [0, 0, 0]) == pytest.approx([0.75, 0.5, 0])


def test_a_product_comes_back_from_beyond_a_double():
    product = Product()
    factors = [2.0**1000] * 2 + [2.0**-1000] * 4 + [2.0**1000] * 2
    values = []
    for factor in factors:
        product.multiply(factor)
        values.append(product.value())
    assert (values[1], values[5], values[7]) == (math.inf, 0, 1)


def test_an_export_at_the_top_of_a_zip_comes_before_one_in_a_folder(tmp_path):
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        archive.writestr("copy/log.jsonl", "folder\n")
        archive.writestr("log.jsonl", "top\n")
    assert list(open_export(tmp_path / "export.zip").lines("log.jsonl")) == [b"top"]


def test_a_folder_in_a_zip_must_not_be_a_link(tmp_path):
    link = zipfile.ZipInfo("files")
    link.external_attr = 0o120777 << 16
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        for name in ("log.jsonl", link, "files/a.csv"):
            archive.writestr(name, "text\n")
    with pytest.raises(Invalid, match="link"):
        list(open_export(tmp_path / "export.zip").lines("files/a.csv"))
