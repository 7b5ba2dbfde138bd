"""Guides and grants that both verifiers must accept. The forgeries are in `guides.py`."""

import pytest
from binaries import assert_valid, figures, remarks_of, verify
from history import Step

from forgeries.edits import NEUTRAL_POINT, grant, guide


@pytest.mark.parametrize(
    ("base", "recipients"),
    [
        ("simple", [["clerk", "board", "member1", "member2", "member3"]]),
        ("state", [["Northclerk", "Northboard"], ["Southclerk", "Southboard"]]),
    ],
)
def test_a_real_publication_grants_its_guide_to_its_officials_and_boards(history, base, recipients):
    h = history(base)
    for publish, names in zip(h.all("publish"), recipients, strict=True):
        assert h.files[publish["guide"]["path"]].startswith(b"age-encryption.org/v1\n")
        assert sorted(each["key"] for each in publish.grants) == sorted(map(h.key, names))
    assert_valid(verify(h.audit.export), "confirmed")


def test_an_audit_comes_out_the_same_without_its_guide_and_grants(history):
    h = history("simple")
    del h.files[h.find("publish").body.pop("guide")["path"]]
    for step in h.steps:
        step.grants = []
    findings = verify(h.write())
    assert_valid(findings, "confirmed")
    without, real = findings[0].report, verify(h.audit.export)[0].report
    assert figures(without) | {"head": real["head"]} == figures(real)
    assert remarks_of(without) == remarks_of(real)


def test_no_verifier_looks_inside_a_guide(history):
    h = history("simple")
    h.files[guide(h)["path"]] = b""
    assert_valid(verify(h.write()), "in-progress")


def test_a_second_publication_has_a_guide_of_its_own(history):
    h = history("simple")
    h.repeat(h.until("publish"))
    assert_valid(verify(h.write()), "in-progress")


@pytest.mark.parametrize(
    ("number", "sealed"), [(10_000, "a"), (1, "é" * 1000)], ids=["most", "longest"]
)
def test_grants_at_their_limits(history, number, sealed):
    h = history("simple")
    h.find("attest").grants = [grant(h, sealed)] * number
    assert_valid(verify(h.write()), "confirmed")


@pytest.mark.parametrize("base", ["simple", "state"])
def test_any_later_event_of_any_official_may_grant_to_any_key(history, base):
    h = history(base)
    for step in h.steps[1:]:
        if step.author.endswith("clerk"):
            step.grants = [{"key": key, "sealed": "a"} for key in (h.key("nobody"), NEUTRAL_POINT)]
    assert_valid(verify(h.write()), "confirmed")


def test_a_reading_that_is_refused_only_for_its_grant_can_be_put_on_record(history):
    h = history("simple")
    read = h.before("read")
    read.grants = [grant(h)]
    h.note(refused=read)
    assert_valid(verify(h.write()), "in-progress")


def test_the_guide_of_a_refused_publication_is_not_part_of_the_export(history):
    h = history("simple")
    h.until("dice")
    body = h.find("publish").body
    gone = body["guide"] | {"path": "files/gone.age"}
    h.note("observer", refused=Step("clerk", "publish", body | {"guide": gone}))
    assert_valid(verify(h.write()), "in-progress")
