"""Check 1: the shapes of a line, and the regular expression that they spell out.

A line is matched against that expression before any JSON is parsed. That settles its one permitted
form, and a hostile line of another shape takes no memory.
"""

import re
from functools import cache

from verifier import limits

# Copied from README.md, events.md and pools.md. An indented line continues the one before it.
GRAMMAR = """
line = {index: u32, prev: digest?, time: time, event: event,
        signatures: [{key: key, signature: signature}]}
event = {version: u32, audit: digest?, basis: {index: u32, hash: digest}?, author: u32,
         previous: digest?, action: action, +grants: [{key: key, sealed: text}],
         +signed_off: [text]}
action = init I | enroll E | revoke R | results S | publish P | attest A | plan L | contribute C
       | dice D | draw W | read B | count-pools K | reveal V | order-count O | totals T
       | end-count X | note N | close Z | abandon Q
file = {path: text, sha256: digest, bytes: u64}

I = {title: text, official: member, ledger_key: key, follows: [followed]}
E = {name: text, role: official | board | observer, jurisdiction: text?, members: [member],
     quorum: u16}
R = {key: key, reason: text}
member = {name: text, key: key, +affiliation: text?}
followed = {audit: digest, risk_limit: decimal, +corrected: [{contest: text, winners: [text]}]}

P = {rows: u32, style: file, manifest: [{tabulator: text, batch: text, cards: u32}]?,
     missing_cvrs: {rows: u32, reason: text}?, pieces: [piece], omitted: [omitted],
     mapping: [{contest: text?, cvr: text, reported: text}], privacy_risk: text?, aliases: digest?,
     input: digest, secret_check: digest, +extra_cvrs: {cvrs: u32, reason: text}?,
     +straight_party: text?, +unscanned: {rows: u32, reason: text}?, +guide: file?}
piece = {contest: contest, reported: reported?, tally: [[selection, u32]], file: file,
         +order: [u16], +cut: u32?, +pools: [pool]}
pool = {batches: [[u32, u32]], votes: [[selection, u32]], ballots: u32?, unscanned: u32}
omitted = {name: text, cards: u32, why: privacy | unsupported | no-cvrs | no-subtotals}
contest = {name: text, choices: [text], rule: rule, +withdrawn: [u16]}
rule = plurality {vote_for: u16, seats: u16}
     | supermajority {choice: u16, threshold: share, +at_least: bool}
     | majority-or-runoff
     | instant-runoff {ranks: u16, overvote: skip | exhaust, skips_allowed: u16?,
                       repeat: skip | exhaust}
reported = {votes: [u32], ballots: u32?, winner: u16?}
S = {contests: [{contest: contest, reported: reported,
                 parts: [{jurisdiction: text, ballots: u32?}]}]}

A = {passed: bool, statement: text, accounting: accounting, explanation: text?, exhibits: [file],
     +local_contests: [text]}
accounting = {cards_issued: u32?, cards_cast: u32?, cards_spoiled: u32?, cards_unused: u32?,
              voters: u32?, cards_per_voter: u32?, seals_checked: u32?, seals_intact: u32?,
              custody: text?}

L = {risk_limit: decimal, method: method, sampler: chacha20 | sha256, max_draws: u32?,
     contests: [{name: text, assertions: [{winner: u16, loser: u16, continuing: [u16]?}],
                 +bets: [[bet]]}]}
method = super-simple {gamma: decimal, lambda: decimal}
       | per-contest {gamma: decimal?, trust_cvr_counts: bool}
       | colorado {gamma: decimal} | batch {gamma: decimal, trust_cvr_counts: bool}
bet = {gamma: decimal, weight: decimal}

C = {digest: digest}
D = {digits: text}

W = {samples: [{contest: u16?, rows: [u32]}],
     cards: [{row: u32, ballot_id: text, place: {tabulator: text, batch: text, position: u32?},
              pieces: [u16]?}]}

B = {cards: [{row: u32, original: bool, answers: [{contest: u16, seen: seen}], +comment: text?}],
     amends: text?}
seen = marks marks | on-card | not-on-card | no-consensus | not-found
marks = votes [u16] | ranks [[u16]] | overvote

K = {counts: [{contest: u16, pool: u32, cards: u32, votes: [u32], no_vote: u32}], amends: text?}

V = {cards: [{row: u32, openings: [{contest: u16, shown: shown}]}]}
shown = opened {salt: salt, selection: selection?} | withheld | unlisted

O = {contest: text, reason: text}
X = {contest: text, reason: text}
T = {contest: text, round: u16, batches: [text], cards: u32, votes: [u32?],
     write_ins: [{name: text, votes: u32}], no_vote: u32, amends: text?, privacy_risk: text?,
     +lacking: u32?}

N = {text: text, attachments: [file],
     refused: {event: event, signatures: [{key: key, signature: signature}]}?}

Z = {verdict: no-outcome | in-progress | hand-count-required | corrected | confirmed}
Q = {reason: text}
"""
SHAPES = dict(re.findall(r"^(\w+) =(.*)", re.sub(r"\n +", " ", GRAMMAR), re.MULTILINE))

# What format 1 lacks. In JSON, no text can hold these bytes, since its quotes are escaped.
ADDED_KEYS = re.findall(r"\+(\w+):", GRAMMAR)
ADDED_CASES = [
    '"rule":"majority-or-runoff"',
    '"why":"no-subtotals"',
    r'"method":\{"(?:colorado|batch)":',
    r'"action":\{"count-pools":',
]
ADDITION = re.compile("|".join([f',"(?:{"|".join(ADDED_KEYS)})":', *ADDED_CASES]).encode())


def number_below(limit: int) -> str:
    """Matches 0, a number with fewer digits, or one with a lower digit where it first differs."""
    digits = str(limit)
    forms = [rf"\d{{1,{len(digits) - 1}}}"]
    for place, digit in enumerate(digits):
        if digit != "0":
            same_start = digits[:place]
            lower_digit = f"[0-{int(digit) - 1}]"
            any_rest = rf"\d{{{len(digits) - place - 1}}}"
            forms.append(same_start + lower_digit + any_rest)
    return f"(?:0|(?!0)(?:{'|'.join(forms)}))"


# `(?>...)*+` repeats without ever going back, so a match takes linear time and no memory.
U16 = number_below(2**16)
U32 = number_below(2**32)
SELECTION = rf'"(?:{U16}(?>\|{U16}(?!\d))*+)?"'
TYPES = {
    "u16": U16,
    "u32": U32,
    "u64": number_below(2**64),
    "digest": '"[0-9a-f]{64}"',
    "key": '"[0-9a-f]{64}"',
    "salt": '"[0-9a-f]{32}"',
    "signature": '"[0-9a-f]{128}"',
    "null": "null",
    "bool": "true|false",
    "text": r'"(?>[^"\\\0-\x1f]++|\\["\\btnfr]|\\u000[0-7bef]|\\u001[0-9a-f])*+"',
    "time": r'"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ"',
    "decimal": r'"(?:0|[1-9]\d{0,5})(?:\.\d{0,8}[1-9])?"',
    "share": r'"[1-9]\d{0,6}/[1-9]\d{0,6}"',
    "selection": SELECTION,
    "[selection, u32]": rf"\[{SELECTION},{U32}\]",
    "[u32, u32]": rf"\[{U32},{U32}\]",
}

PUNCTUATION = {
    "{": r"\{",
    ",": ",",
    "}": r"\}",
    "|": "|",
    "?": "|null",
    "[": r"\[(?>(?:",
    "]": r")(?:,(?!\])|(?=\])))*+\]",  # An item is followed by a comma or by the end, not both.
}
NOTHING = "(?!)"
NOT_EMPTY = r"(?!null|false|\[\])"

REFUSED = re.compile(r"refused: \{.*\}\?")
CASE_WITH_A_VALUE = re.compile(r"([\w-]+) (\w+|\{.*?\}|\[\S+\])")
WORD = re.compile(r"\[\w+, u32\]|, +\+\w+:|[\w-]+:?|\S")


@cache
def pattern(shape: str, with_refused: bool, depth: int = 0) -> str:
    r"""Spells out, word by word, a shape that stands inside `depth` objects and lists.

    So `{row: u32, seen: a | b}` becomes `\{"row":(?:...),"seen":(?:"a"|"b")\}`.

    Events within events make up most of a line's expression, which is slow to compile. Without
    `with_refused`, a note's `refused` can only be null.
    """
    if not with_refused:
        shape = REFUSED.sub("refused: null", shape)
    shape = CASE_WITH_A_VALUE.sub(r"{\1: \2}", shape)  # The case `b T` is the object {b: T}.
    spelled = ""
    # A key opens a group around its value, and the next comma or brace closes it.
    closers: list[str] = []
    for word in WORD.findall(shape):
        if word.startswith((",", "}")):
            spelled += closers.pop()

        if word in ("{", "["):
            depth += 1
            if depth > limits.LINE_DEPTH:
                spelled += NOTHING
        elif word in ("}", "]"):
            depth -= 1

        if word in SHAPES:
            # A note can hold an event, so only the limit on depth ends the spelling.
            if depth <= limits.LINE_DEPTH:
                spelled += pattern(SHAPES[word], with_refused, depth)
        elif word in PUNCTUATION:
            spelled += PUNCTUATION[word]
        elif word in TYPES:
            spelled += TYPES[word]
        elif word.startswith(","):  # A key that is marked +, with the comma before it.
            spelled += f'(?:,"{word.strip(", +:")}":{NOT_EMPTY}(?:'
            closers.append("))?")
        elif word.endswith(":"):
            spelled += f'"{word[:-1]}":(?:'
            closers.append(")")
        else:  # A case without a value.
            spelled += f'"{word}"'
    return spelled
