"""Forgeries that fail check 16."""

from history import checkpoint, digest

from forgeries.cases import fails


@fails(16)
def a_log_cut_short_under_its_checkpoint(h):
    h.swapped["checkpoint"] = h.checkpoint()
    h.before("note")


@fails(16)
def a_checkpoint_of_only_part_of_the_log(h):
    h.swapped["checkpoint"] = checkpoint(h.lines()[:-1], h.keys["ledger"])


@fails(16)
def a_last_line_changed_under_its_checkpoint(h):
    h.swapped["checkpoint"] = h.checkpoint()
    h.find("close").time = "2020-01-01T00:00:00Z"


@fails(16)
def a_checkpoint_by_another_key(h):
    h.swapped["checkpoint"] = checkpoint(h.lines(), h.keys["clerk"])


@fails(16)
def a_checkpoint_under_another_origin(h):
    h.swapped["checkpoint"] = checkpoint(
        h.lines(), h.keys["ledger"], f"soba/{digest(b'another audit')}"
    )


@fails(16)
def no_checkpoint(h):
    h.swapped["checkpoint"] = None
