"""Hand counts that look complete and are not.
Both verifiers must follow them to the paper's winner."""

from audits import DICE, MAYOR, Audit, town
from binaries import assert_valid, verify
from elections import County

ALL = [1, 2, 3, 4]


def expect(audit, verdict, winners=None):
    findings = verify(audit.export)
    assert_valid(findings, verdict)
    for finding in findings if winners else []:
        assert [c["winners"] for c in finding.report["contests"] if c["name"] == "Mayor"] == [
            winners
        ]


def planned(audit, counties):
    for county in counties:
        audit.publish(county)
        audit.attest(county)
    audit.soba("clerk", "plan", "--risk-limit", "0.05", "--contest", "Mayor")


def test_a_write_in_split_between_a_name_and_the_pool(tmp_path):
    half = [["Alder"]] * 20 + [["Birch"]] * 10 + [["Zed"]] * 30
    county = County([MAYOR]).cast([{"Mayor": marks} for marks in half * 2], 60)
    audit = Audit(tmp_path, [county])
    planned(audit, [county])
    audit.soba("clerk", "hand-count", "order", "Mayor")
    audit.count(county, "Mayor", [1], by_name=True)
    audit.count(county, "Mayor", [2])
    expect(audit, "hand-count-required")
    audit.count(county, "Mayor", [2], "--amend", "By name", by_name=True)
    expect(audit, "corrected", ["Zed"])


def hidden(folder):
    """South's CVRs and the state's results both omit South's cards for Mayor, on which Birch wins,
    130 to 95."""
    north, south = town("North", [MAYOR]), town("South")
    south.contests.remove(MAYOR)
    for at, card in enumerate(south.cards):
        del card.cvr["Mayor"]
        card.paper["Mayor"] = ["Birch" if at % 8 else "Alder"]
    audit = Audit(folder, [north, south])
    audit.give_results([MAYOR])
    planned(audit, audit.counties)
    south.contests.append(MAYOR)
    return audit, north, south


def test_a_county_where_the_sample_finds_the_contest_must_count(tmp_path):
    audit, north, south = hidden(tmp_path)
    audit.soba("clerk", "seed", "dice", DICE)
    audit.round()
    audit.soba("clerk", "hand-count", "order", "Mayor")
    audit.count(north, "Mayor", ALL)
    expect(audit, "hand-count-required")
    audit.count(south, "Mayor", ALL)
    expect(audit, "corrected", ["Birch"])


def test_a_county_that_joins_a_count_must_finish_it_and_can_fail_it(tmp_path):
    audit, north, south = hidden(tmp_path)
    audit.soba("clerk", "hand-count", "order", "Mayor")
    audit.count(north, "Mayor", ALL)
    audit.count(south, "Mayor", [1])
    expect(audit, "hand-count-required")
    audit.count(south, "Mayor", [2, 3, 4])
    expect(audit, "corrected", ["Birch"])
    audit.attest(south, "failed")
    expect(audit, "no-outcome")


def test_a_county_that_the_state_gives_no_cards_is_heard_before_a_count_settles(tmp_path):
    north, south = town("North", [MAYOR]), town("South", [MAYOR])
    audit = Audit(tmp_path, [north, south])
    cards, south.cards = south.cards, []
    audit.give_results([MAYOR])
    south.cards = cards
    planned(audit, [north])
    audit.soba("clerk", "hand-count", "order", "Mayor")
    audit.count(north, "Mayor", ALL)
    expect(audit, "hand-count-required")
    audit.attest(south, "failed")
    expect(audit, "no-outcome")
    planned(audit, [south])
    expect(audit, "hand-count-required")
    audit.count(south, "Mayor", ALL)
    expect(audit, "confirmed", ["Alder"])
