"""Forgeries of a publication's guide, and of an event's grants."""

from history import Step

from forgeries.cases import fails
from forgeries.edits import grant, guide, turned_down

# Check 1: the form, and format 1


@fails(1)
def an_empty_list_of_grants(h):
    h.until("attest").event["grants"] = []


@fails(1)
def null_for_grants(h):
    h.until("attest").event["grants"] = None


@fails(1)
def a_grant_to_a_name_instead_of_a_key(h):
    h.until("attest").grants = [{"key": "board", "sealed": "a"}]


@fails(1)
def a_grant_with_nothing_sealed(h):
    h.until("attest").grants = [{"key": h.key("board")}]


@fails(1)
def null_for_a_guide(h):
    h.until("publish")["guide"] = None


@fails(1)
def a_guide_in_format_1(h):
    file = guide(h)
    h.in_format_1().find("publish")["guide"] = file


@fails(1)
def a_grant_in_format_1(h):
    h.in_format_1().until("attest").grants = [grant(h)]


@fails(1)
def a_refused_guide_in_format_1(h):
    file = guide(h)
    body = h.in_format_1().find("publish").body | {"guide": file}
    h.note("observer", refused=Step("clerk", "publish", body))


@fails(1)
def a_refused_grant_in_format_1(h):
    refused = turned_down(h.in_format_1())
    refused.grants = [grant(h)]
    h.note(refused=refused)


# Check 3: signatures


@fails(3)
def a_grant_altered_after_it_was_signed(h):
    attest = h.until("attest")
    attest.grants = [grant(h, "signed")]
    attest.retouch = lambda line: line.replace(b'"sealed":"signed"', b'"sealed":"other"')


# Check 4: authority


@fails(4)
def a_grant_in_the_first_event(h):
    h.until("init").grants = [grant(h)]


@fails(4)
def a_grant_by_a_board(h):
    h.until("read").grants = [grant(h)]


@fails(4)
def a_grant_by_an_observer(h):
    h.until("note").grants = [grant(h)]


@fails(4)
def one_grant_too_many(h):
    h.until("attest").grants = [grant(h)] * 10_001


@fails(4)
def an_empty_grant(h):
    h.until("attest").grants = [grant(h), grant(h, "")]


@fails(4)
def a_grant_of_one_byte_too_many(h):
    h.until("attest").grants = [grant(h, "é" * 1000 + "a")]


@fails(4)
def an_empty_grant_is_named_before_a_false_basis(h):
    attest = h.until("attest")
    attest.grants, attest.event["previous"] = [grant(h, "")], None


# Check 6: publication


@fails(6)
def a_guide_outside_the_files(h):
    guide(h)["path"] = "files/../checkpoint"


@fails(6)
def a_guide_that_is_the_style_file(h):
    guide(h).update(h.find("publish")["style"])


@fails(6)
def a_guide_that_is_a_ccvr_file(h):
    guide(h).update(h.find("publish")["pieces"][-1]["file"])


@fails(6)
def one_guide_published_twice(h):
    first = h.until("publish")
    h.repeat(first)["guide"] = first["guide"]


@fails(6)
def a_guide_that_is_an_earlier_style_file(h):
    first = h.until("publish")
    h.repeat(first)["guide"] = first["style"]


@fails(6)
def a_style_file_that_is_an_earlier_guide(h):
    first = h.until("publish")
    h.repeat(first)["style"] = first["guide"]


# Check 14: notes


@fails(14)
def a_sound_event_with_a_grant_filed_as_refused(h):
    attest = h.before("attest")
    attest.grants = [grant(h)]
    h.note("observer", refused=attest)


# Check 17: files


@fails(17)
def a_missing_guide(h):
    h.swapped[guide(h)["path"]] = None


@fails(17)
def a_guide_replaced_by_one_as_long(h):
    path = guide(h)["path"]
    h.swapped[path] = h.files[path][::-1]


@fails(17)
def a_replaced_publication_whose_guide_is_gone(h):
    h.swapped[guide(h)["path"]] = None
    h.repeat(h.find("publish"))
