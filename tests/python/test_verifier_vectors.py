"""The second verifier's building blocks, against figures that others have published, and small
worked cases."""

import base64
import hashlib
import json
import math
import os
import zipfile
from collections import Counter
from pathlib import Path

import pytest
from binaries import ROOT
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms
from verifier.arithmetic.assertions import Beats, assertions_from, score_of_totals
from verifier.arithmetic.batch import BatchMethod, BatchTest, WeightedPools
from verifier.arithmetic.contests import Contest, MajorityOrRunoff, Plurality
from verifier.arithmetic.draws import keystream_page, make_sampler
from verifier.arithmetic.per_contest import AssertionTest, Bet, PerContest
from verifier.arithmetic.pooled_cards import PoolMean
from verifier.arithmetic.product import Product
from verifier.arithmetic.super_simple import SuperSimple, rho
from verifier.checkpoint import Checkpoint
from verifier.export import open_export
from verifier.failure import Invalid
from verifier.signatures import is_sound, signs
from verifier.state.pool import Pool, PoolCount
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


def cases_in(name):
    """Longer vectors are in a folder that is not part of the project."""
    path = Path(os.environ.get("SOBA_SHARED", ROOT.parent / "shared")) / "vectors" / name
    if not path.exists():
        pytest.skip(f"there is no {path}")
    cases = json.loads(path.read_text())["cases"]
    assert cases
    return cases


def pool_of(votes, n):
    tally = Counter({(choice,): total for choice, total in enumerate(votes, 1) if total})
    return Pool([range(1, n + 1)], tally, n, u=0, w=n, least=n)


def test_p_values_of_pooled_cards():
    # The output of betting_mart in pbstark/SHANGRLA@9d5db92e, on its pools' means and our stakes.
    contest, beats = Contest("", ["A", "B", "Write-in"], Plurality(1, 1)), Beats(1, 2)
    readings = {"A": (1,), "B": (2,), "blank": (), "not-found": "not-found"}
    scores = {"A": 1, "B": -1, "blank": 0, "not-found": -1}
    for case in cases_in("pool_p_values.json"):
        means = {
            name: PoolMean(beats, a - b, pool_of([a, b], a + b + blank), whole=True)
            for name, (a, b, blank) in case["pools_A_B_blank"].items()
        }
        test = AssertionTest(case["V"], case["R"], [Bet(*bet, True) for bet in case["bets"]])
        found = []
        for name, ccvr, paper in case["draws_pool_ccvr_paper"]:
            if name:
                test.draw(means[name].overstatement(contest, readings[paper]))
            else:
                test.draw(scores[ccvr] - scores[paper])
            found.append(test.p_value)
        # SHANGRLA does not round a mean up.
        assert found == pytest.approx(case["shangrla_p"], rel=1e-7), case["name"]
        assert found == pytest.approx(case["design_p"], rel=1e-12), case["name"]


def test_weights_and_products_of_batches():
    # The output of server/audit_math/macro.py in votingworks/arlo@8d86156c.
    for case in cases_in("batch_macro.json"):
        reported, arlo, design = case["reported"], case["arlo"], case["design"]
        names = [name for name in reported["b0"] if name != "ballots"]
        rule = MajorityOrRunoff() if case["majority_or_runoff"] else Plurality(1, case["seats"])
        contest = Contest("", names, rule)  # Without Write-in, as Arlo has it.
        totals = {
            choice: sum(batch[name] for batch in reported.values())
            for choice, name in enumerate(names, 1)
        }
        assertions = list(assertions_from(contest, totals))
        margins = [score_of_totals(assertion, totals) for assertion in assertions]
        pools = [pool_of(map(each.get, names), each["ballots"]) for each in reported.values()]
        weighted = WeightedPools(contest, assertions, margins, dict(enumerate(pools)))
        weights = dict(zip(reported, weighted.weights.values()))
        assert weights == design["weights"], case["name"]
        bounds = {name: weight / 2**32 for name, weight in weights.items()}
        assert bounds == pytest.approx(arlo["u"], abs=2**-32), case["name"]

        # Arlo has γ = 1, and takes a taint that is less than 0 as 0.
        ours, arlos = BatchTest(BatchMethod(1.0)), BatchTest(BatchMethod(1.0))
        for name in case["draws"]:
            votes = [case["hand_counts"][name][choice] for choice in names]
            count = PoolCount(reported[name]["ballots"], votes)
            taint = weighted.taint(list(reported).index(name), count)
            ours.draw(taint, weighted.w)
            arlos.draw(max(taint, 0), weighted.w)
        credited = design["final_product_crediting_understatements"]
        assert min(1, ours.product.value()) == pytest.approx(credited, rel=1e-12), case["name"]
        assert min(1, arlos.product.value()) == pytest.approx(arlo["p"], rel=1e-7), case["name"]


def test_a_listed_bet_grows_bolder_as_the_rows_run_out():
    # A margin of 1 in 4 rows, with gamma 2. So g is 2, 1.5 and then 1.01, and m is 1/4, 1/3, 1/2.
    test = AssertionTest(1, 4, [Bet(2.0, 1.0, listed=True)])
    for _ in range(3):
        test.draw(0)
    assert test.p_value == pytest.approx((1 - 1 / 16) * (1 - 1 / 9) * (1 - 0.5 / 2.02))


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
