"""Forgeries of the names that sign off a board's event."""

from forgeries.cases import fails
from forgeries.edits import grant, turned_down

# Check 1: the form, and format 1


@fails(1)
def an_empty_list_of_sign_offs(h):
    h.until("read").event["signed_off"] = []


@fails(1)
def null_for_sign_offs(h):
    h.until("read").event["signed_off"] = None


@fails(1)
def a_sign_off_outside_a_list(h):
    h.until("read").signed_off = "Ann"


@fails(1)
def a_sign_off_by_a_number(h):
    h.until("read").signed_off = ["Ann", 2]


@fails(1)
def a_sign_off_written_before_the_grants(h):
    h.until("attest").event |= {"signed_off": ["Ann"], "grants": [grant(h)]}


@fails(1)
def a_sign_off_in_format_1(h):
    h.in_format_1().until("read").signed_off = ["Ann"]


@fails(1)
def a_refused_sign_off_in_format_1(h):
    refused = turned_down(h.in_format_1())
    refused.signed_off = ["Ann"]
    h.note(refused=refused)


# Check 3: signatures


@fails(3)
def a_sign_off_altered_after_it_was_signed(h):
    read = h.until("read")
    read.signed_off = ["Ann"]
    read.retouch = lambda line: line.replace(b'"signed_off":["Ann"]', b'"signed_off":["Bob"]')


# Check 4: authority


@fails(4)
def a_sign_off_in_the_first_event(h):
    h.until("init").signed_off = ["Ann"]


@fails(4)
def a_sign_off_by_an_official(h):
    h.until("attest").signed_off = ["Ann"]


@fails(4)
def a_sign_off_by_an_official_beside_its_grants(h):
    attest = h.until("attest")
    attest.grants, attest.signed_off = [grant(h)], ["Ann"]


@fails(4)
def a_sign_off_by_an_observer(h):
    h.until("note").signed_off = ["Ann"]


@fails(4)
def one_sign_off_too_many(h):
    h.until("read").signed_off = [f"Member {number}" for number in range(21)]


@fails(4)
def a_sign_off_by_an_empty_name(h):
    h.until("read").signed_off = ["Ann", ""]


@fails(4)
def a_sign_off_of_one_byte_too_many(h):
    h.until("read").signed_off = ["Ann", "é" * 500 + "a"]


@fails(4)
def an_empty_sign_off_is_named_before_a_false_basis(h):
    read = h.until("read")
    read.signed_off, read.event["previous"] = [""], "0" * 64


# Check 14: notes


@fails(14)
def a_sound_event_with_a_sign_off_filed_as_refused(h):
    read = h.before("read")
    read.signed_off = ["Ann"]
    h.note("observer", refused=read)
