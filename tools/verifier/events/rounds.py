"""Check 13: the round that totals belong to, and who may go out between rounds."""

from verifier.arithmetic.contests import WRITE_IN
from verifier.arithmetic.hand_counts import result_of
from verifier.arithmetic.races import Race
from verifier.failure import need
from verifier.formats import Format
from verifier.state.audit import Audit
from verifier.state.count import Count, Round


def round_of(audit: Audit, count: Count, race: Race, number: int, names: set[str]) -> Round:
    """The latest round, or a new one that the totals may begin. They give votes for `names`."""
    contest = race.contest
    latest = count.round
    # In round 1, each entry may name write-ins of its own.
    listed = names.intersection(contest.choices) if number == 1 else names

    if latest.number == 0:
        choices = contest.standing if contest.is_runoff else contest.choice_numbers
        need(
            number == 1 and listed == {contest.choices[choice - 1] for choice in choices},
            "the first totals have round 1, and every choice",
        )
        return Round(number, listed)

    if number == latest.number:
        need(listed == latest.listed, "its choices are not those of its round")
        return latest

    need(number == latest.number + 1, "its round is out of turn")
    result = result_of(audit, race, count)
    need(result.state == "needs a round", "no further round is needed")
    assert result.short is not None, "it needs a round"
    follows_a_tie = check_elimination(latest, listed, result.short.cards, audit.format)
    # The count needs a round only while that sum is no greater than before any earlier one.
    return Round(number, listed, follows_a_tie, x_allowed_for=result.short.x)


def check_elimination(before: Round, continuing: set[str], k: int, its_format: Format) -> bool:
    """Gives whether the new round follows a tie."""
    need(continuing and continuing < before.continuing, "a round needs fewer choices, and some")
    going_out = before.continuing - continuing
    votes_going_out = sum(before.votes[choice] for choice in going_out)  # g
    fewest_continuing = min(before.votes[choice] for choice in continuing)  # l

    if its_format.write_in_is_any_number_of_candidates:
        need(WRITE_IN not in continuing, "Write-in must go out first")
        with_votes = {choice for choice in going_out if before.votes[choice]}
        just_one = len(with_votes) <= 1 and WRITE_IN not in with_votes
    else:
        just_one = len(going_out) == 1
    follows_a_tie = k == 0 and votes_going_out == fewest_continuing and just_one
    need(
        votes_going_out + k < fewest_continuing or follows_a_tie,
        "the choices that go out are not those with fewest votes",
    )
    return follows_a_tie
