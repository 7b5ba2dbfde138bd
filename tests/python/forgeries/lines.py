"""Forgeries that fail checks 1 and 2."""

from history import checkpoint, digest

from forgeries.cases import changed, fails, respelled
from forgeries.edits import first_opening, mayor

# Check 1: lines

respelled("a_space_between_tokens", b'"index":', b'"index": ')
respelled("a_repeated_key", b'"text":', b'"text":"No objection","text":')
respelled("an_unknown_key", b'"time":', b'"comment":null,"time":')
respelled("a_missing_key", b',"refused":null', b"")
respelled("a_needless_escape", b"An objection", b"\\u0041n objection")
respelled("half_a_surrogate_pair", b"An objection", b"\\ud800")
respelled("bytes_that_are_not_utf8", b"An objection", b"An \xff")
respelled("a_number_with_a_fraction", b'"version":2', b'"version":2.0')
respelled("true_for_a_number", b'"version":2', b'"version":true')
respelled("a_time_without_its_zone", b'Z"', b'"')
respelled("an_unknown_action", b'{"note":', b'{"memo":')
changed(1, "plan", "a_risk_limit_as_a_float", risk_limit=0.05)
changed(1, "plan", "a_decimal_with_a_trailing_zero", risk_limit="0.050")
changed(1, "totals", "a_negative_total", "counted", votes=[32, -6, 3, 0])
changed(1, "contribute", "a_digest_in_capitals", digest="AB" * 32)


@fails(1)
def keys_in_another_order(h):
    note = h.until("note")
    note.body = dict(reversed(note.body.items()))


@fails(1)
def a_line_that_ends_in_crlf(h):
    h.until("note").retouch = lambda line: line + b"\r"


@fails(1)
def a_last_line_without_its_lf(h):
    h.swapped["log.jsonl"] = b"\n".join(h.lines())


@fails(1)
def an_empty_log(h):
    h.swapped["log.jsonl"] = b""


@fails(1)
def a_threshold_not_in_lowest_terms(h):
    h.until("publish")["pieces"][1]["contest"]["rule"]["supermajority"]["threshold"] = "6/10"


@fails(1)
def a_short_salt_that_could_borrow_from_the_id(h):
    first_opening(h)["salt"] = "ab" * 15


@fails(1, "counted")
def null_for_a_key_that_must_then_be_left_out(h):
    h.until("totals")["lacking"] = None


@fails(1)
def false_for_a_key_that_must_then_be_left_out(h):
    h.until("publish")["pieces"][1]["contest"]["rule"]["supermajority"]["at_least"] = False


@fails(1)
def an_empty_list_for_a_key_that_must_then_be_left_out(h):
    mayor(h)["contest"]["withdrawn"] = []


@fails(1)
def added_keys_in_another_order(h):
    h.until("publish").body.update(straight_party="Applied", extra_cvrs={"cvrs": 1, "reason": "?"})


@fails(1)
def one_event_under_the_laxer_rules_of_format_1(h):
    h.until("note").event["version"] = 1


@fails(1)
def an_audit_that_goes_on_in_a_later_format(h):
    h.in_format_1().until("note").event["version"] = 2


@fails(1)
def version_0(h):
    h.until("init").event["version"] = 0


# Check 2: the chain


@fails(2)
def a_line_cut_out(h):
    lines = h.lines()
    del lines[-2]
    h.swapped = {
        "log.jsonl": b"\n".join([*lines, b""]),
        "checkpoint": checkpoint(lines, h.keys["ledger"]),
    }


@fails(2)
def a_wrong_index(h):
    h.until("plan").line["index"] = 0


@fails(2)
def a_wrong_hash_of_the_line_before(h):
    h.until("plan").line["prev"] = digest(b"another line")


@fails(2)
def a_first_line_that_follows_another(h):
    h.until("init").line["prev"] = digest(b"another line")
