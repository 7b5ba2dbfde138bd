"""Check 4: who has signed an event, and the actions `init`, `enroll` and `revoke`."""

import re
from typing import Literal

from verifier import limits
from verifier.basics import different
from verifier.events.terms import Event, Record, is_name
from verifier.failure import Invalid, need
from verifier.formats import FORMATS
from verifier.plain_forms import plain_form
from verifier.signatures import is_sound
from verifier.state.audit import Audit
from verifier.state.party import Jurisdiction, Party
from verifier.state.publication import UNPUBLISHED
from verifier.values import Json, case

# Who may take an action. A chief is an official with no jurisdiction. An enroller is a chief
# or, if the action concerns a jurisdiction's board, an official of that jurisdiction.
Author = Literal["anyone", "board", "official", "chief", "enroller"]

JURISDICTION_NAME = re.compile(rb"[^:\0-\x1f\x7f]{1,%d}" % limits.JURISDICTION_NAME_BYTES)


def check_author(audit: Audit, signed: Json, allowed: Author) -> Party:
    need(
        audit.has_quorum(signed),
        "it is not signed by a quorum of an enrolled author, and nobody else",
    )
    for signature in signed.signatures:
        need(signature.key not in audit.revoked_keys, "it is signed by a revoked key")
    author = audit.parties[signed.event.author]
    if allowed == "enroller":
        own_board = concerns_board_of(audit, signed.event.action, author.jurisdiction)
        may = own_board and audit.format.jurisdictions_enroll_their_boards
        allowed = "official" if may else "chief"
    need(role_fits(author, allowed), "its author may not")
    if signed.event.grants:
        check_grants(signed.event.grants, author)
    if signed.event.signed_off:
        check_signed_off(signed.event.signed_off, author)
    return author


def check_grants(grants: Json, author: Party) -> None:
    """Only a grant's recipient can open it, so what it holds is not checked."""
    need(author.role == "official", "it has grants, and its author is not an official")
    need(len(grants) <= limits.GRANTS, f"it has over {limits.GRANTS:,} grants")
    for grant in grants:
        need(1 <= len(grant.sealed.encode()) <= limits.SEALED_BYTES, "a grant is empty or too long")


def check_signed_off(names: list[str], author: Party) -> None:
    """The names are only the board's word, so they need not be those that were enrolled."""
    need(author.role == "board", "it is signed off, and its author is not a board")
    need(len(names) <= limits.SIGNED_OFF, f"it is signed off by over {limits.SIGNED_OFF} names")
    need(all(map(is_name, names)), "a name that signs it off is empty or too long")


def concerns_board_of(audit: Audit, action: Json, jurisdiction: Jurisdiction) -> bool:
    """Whether an `enroll` or a `revoke` is of one of that jurisdiction's boards."""
    name, body = case(action)
    party = body if name == "enroll" else audit.enrolled_keys.get(body.key)
    return party is not None and party.role == "board" and party.jurisdiction == jurisdiction


def role_fits(author: Party, allowed: Author) -> bool:
    if allowed == "anyone":
        return True
    if allowed == "chief":
        return author.is_chief
    return author.role == allowed


def add_party(audit: Audit, party: Party) -> None:
    audit.parties[len(audit.parties) + 1] = party
    audit.party_names.add(party.name)
    audit.enrolled_keys |= dict.fromkeys(party.keys, party)
    if party.is_chief:
        audit.chiefs_keys |= party.keys


def check_member(member: Json) -> None:
    need(is_name(member.name) and is_sound(member.key), "a member's name or key is bad")
    need(member.affiliation is None or is_name(member.affiliation), "bad affiliation")


def on_init(audit: Audit, first_line: Json) -> Record:
    action, init = case(first_line.event.action)
    need(action == "init" and first_line.event.author == 1, "it is not party 1's init")
    official = init.official
    signers = [signature.key for signature in first_line.signatures]
    need(signers == [official.key], "the official has not signed it alone")
    need(not first_line.event.grants, "the first event has grants")
    need(not first_line.event.signed_off, "the first event is signed off")
    check_member(official)
    need(is_name(init.title) and is_sound(init.ledger_key), "bad title or ledger key")
    its_format = FORMATS[first_line.event.version]
    for earlier in init.follows:
        risk_limit = float(earlier.risk_limit)
        need(risk_limit < 1 and (risk_limit > 0 or its_format.additions), "bad risk limit")
    audit.spending.spend(limits.PARTIES)

    def record() -> None:
        audit.format = its_format
        audit.title = init.title
        audit.official_key = official.key
        audit.ledger_key = init.ledger_key
        audit.earlier_risk_limits = [earlier.risk_limit for earlier in init.follows]
        for earlier in init.follows:
            for item in earlier.corrected or []:
                audit.earlier_corrections.append((item.contest, item.winners))
        party = Party(official.name, "official", jurisdiction=None, keys={official.key}, quorum=1)
        add_party(audit, party)

    return record


def on_second_init(_audit: Audit, _event: Event) -> Record:
    raise Invalid("the audit has begun already")


def on_enroll(audit: Audit, event: Event) -> Record:
    enroll = event.body
    keys = [member.key for member in enroll.members]
    need(is_name(enroll.name) and enroll.name not in audit.party_names, "the name is bad or taken")
    most_members = limits.BOARD_MEMBERS if enroll.role == "board" else 1
    need(1 <= enroll.quorum <= len(keys) <= most_members, "bad quorum or number of members")
    for member in enroll.members:
        check_member(member)
    in_use = any(key == audit.ledger_key or key in audit.enrolled_keys for key in keys)
    need(different(keys) and not in_use, "a key is in use")
    audit.spending.spend(limits.PARTIES)

    jurisdiction = enroll.jurisdiction
    is_new = jurisdiction is not None and jurisdiction not in audit.current
    if is_new:
        check_new_jurisdiction(audit, jurisdiction)

    def record() -> None:
        if is_new:
            add_jurisdiction(audit, jurisdiction, event.line)
        add_party(audit, Party(enroll.name, enroll.role, jurisdiction, set(keys), enroll.quorum))

    return record


def check_new_jurisdiction(audit: Audit, name: str) -> None:
    need(JURISDICTION_NAME.fullmatch(name.encode()), "bad jurisdiction")
    if audit.format.one_row_is_one_card:
        need(plain_form(name) not in audit.plain_jurisdictions, "a jurisdiction has a like name")
    unnamed_has_published = audit.publications and not audit.is_statewide
    need(not audit.dice and not unnamed_has_published, "the jurisdiction comes too late")
    audit.spending.spend(limits.JURISDICTIONS)


def add_jurisdiction(audit: Audit, name: str, line: int) -> None:
    # The first that is named replaces the unnamed one, and any attestation of that.
    audit.void_attestation(None)
    audit.unattested.discard(None)
    audit.current.pop(None, None)

    audit.current[name] = UNPUBLISHED
    audit.unattested.add(name)
    audit.plain_jurisdictions.add(plain_form(name))
    audit.latest_steering_line = line
    if audit.format.every_jurisdiction_answers:
        audit.plan = None


def on_revoke(audit: Audit, event: Event) -> Record:
    key = event.body.key
    in_use = key in audit.enrolled_keys and key not in audit.revoked_keys
    need(in_use and event.body.reason, "it needs a key in use, and a reason")
    if key in event.author.keys:
        need(len(audit.chiefs_keys) > 1, "it revokes the last official")

    def record() -> None:
        audit.revoked_keys.add(key)
        audit.chiefs_keys.discard(key)

    return record
