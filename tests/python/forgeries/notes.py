"""Forgeries that fail check 14."""

from history import digest

from forgeries.cases import changed, fails
from forgeries.edits import turned_down

changed(14, "note", "an_objection_emptied", text="")


@fails(14)
def a_sound_reading_filed_as_refused(h):
    h.note(refused=h.before("read"))


@fails(14)
def a_reading_made_refused_by_stripping_a_signature(h):
    read = h.before("read")
    read.author, read.signers = "panel", ["member1"]
    h.note(refused=read)


@fails(14)
def a_refused_event_that_its_author_never_signed(h):
    refused = turned_down(h)
    refused.signers = ["clerk"]
    h.note(refused=refused)


@fails(14)
def a_refused_event_with_a_false_signature(h):
    refused = turned_down(h)
    note = h.note(refused=refused)
    h.lines()
    note["refused"] = refused.signed
    refused.signed["event"]["action"]["read"]["cards"].pop()


@fails(14)
def a_refused_event_that_jumps_a_gap(h):
    refused = turned_down(h)
    refused.event["previous"] = digest(b"a dropped reading")
    h.note(refused=refused)


@fails(14)
def a_refused_event_of_another_audit(h):
    refused = turned_down(h)
    refused.event["audit"] = digest(b"another audit")
    h.note(refused=refused)


@fails(14)
def a_refused_event_of_another_format(h):
    refused = turned_down(h)
    refused.event["version"] = 1
    h.note(refused=refused)
