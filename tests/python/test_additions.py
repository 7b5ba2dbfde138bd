"""The keys that format 2 adds, as the command writes them. Both verifiers must accept them."""

from audits import DICE, RUNOFF, Audit, town
from binaries import assert_valid, remarks_of, verify
from elections import write_table
from history import History


def test_affiliations_straight_party_marks_cut_rankings_and_a_comment(tmp_path):
    county = town(contests=[RUNOFF])
    rare = [card for card in county.cards if card.paper["Runoff"] == [["Fir"]]][:3]
    for card in rare:
        card.paper = card.cvr = {"Runoff": [["Fir"], ["Oak"]]}
    audit = Audit(tmp_path, [county])
    members = [f"{audit.new_key(name)}.pub" for name in ("ann", "bob")]
    parties = ["--affiliation", "Green", "--affiliation", "Blue"]
    audit.soba("clerk", "enroll", *members, "--role", "board", "--name", "pair", *parties)
    audit.publish(county, "--cut-rare-rankings", "--straight-party-applied", "The vendor says so")
    audit.attest(county)
    audit.soba("clerk", "plan", "--risk-limit", "0.05")
    audit.soba("clerk", "seed", "dice", DICE)
    audit.soba("clerk", "draw", "--size", 1)
    row = (audit.awaited(county)[0]["ballot_id"], "", "(not found)", "The box was empty")
    file = write_table(tmp_path / "readings.csv", "ballot_id,contest,choice,comment", [row])
    audit.soba("board", "read", "--file", file)

    h = History(audit, tmp_path)
    assert [member["affiliation"] for member in h.find("enroll", 1)["members"]] == ["Green", "Blue"]
    assert h.find("read")["cards"][0]["comment"] == "The box was empty"
    publish = h.find("publish")
    assert publish["straight_party"] == "The vendor says so"
    assert publish["pieces"][0]["cut"] == len(rare)
    assert publish["pieces"][0]["tally"] == [["1|2", 58], ["2", 42], ["3|1", 20]]

    findings = verify(audit.export)
    assert_valid(findings, "in-progress")
    line = h.steps.index(publish)
    assert remarks_of(findings[0].report) == {
        (line, "accepted-risk", None): 1,
        (line, "cut-rankings", None): 1,
    }
