"""Files of evidence that cannot be read."""

import pytest

from hostile.caps import MIB, assert_cannot_run, capped


@pytest.mark.parametrize("option", ["--trust", "--checkpoint", "--signed"])
@pytest.mark.parametrize("data", [b"", b"\xff\0", b"[" * MIB], ids=["empty", "binary", "nested"])
def test_unreadable_evidence_is_no_fault_of_the_export(h, option, data):
    h.keep(option, data)
    assert_cannot_run(capped(h.audit.export, *h.evidence))
