"""Selections: what a card counts for in a contest."""

from collections import Counter
from collections.abc import Collection

from verifier.arithmetic.contests import Contest, InstantRunoff
from verifier.basics import ascending, different

Selection = tuple[int, ...]
Tally = Counter[Selection]  # The cards that have each selection.


def read_selection(spelled: str) -> Selection:
    return tuple(map(int, spelled.split("|"))) if spelled else ()


def first_among(selection: Selection, continuing: Collection[int]) -> int:
    """The selection's first continuing choice, or 0 if it has none."""
    for choice in selection:
        if choice in continuing:
            return choice
    return 0


def strike_out(contest: Contest, selection: Selection) -> Selection:
    """A selection as it is counted and scored: without the withdrawn choices."""
    if not contest.withdrawn:
        return selection
    return tuple(choice for choice in selection if choice not in contest.withdrawn)


def admits(contest: Contest, selection: Selection) -> bool:
    if isinstance(contest.rule, InstantRunoff):
        well_formed = len(selection) <= contest.rule.ranks and different(selection)
    else:
        well_formed = len(selection) <= contest.votes_allowed and ascending(selection)
    choices = contest.choice_numbers
    return well_formed and all(choice in choices for choice in selection)


def count_marks(marks: list[int], write_in: int) -> int:
    """A named choice that appears twice counts once, but each Write-in is a mark of its own."""
    named = set(marks) - {write_in}
    return len(named) + marks.count(write_in)


def selection_of_votes(contest: Contest, marks: list[int]) -> Selection:
    if count_marks(marks, contest.write_in) > contest.votes_allowed:
        return ()
    return tuple(sorted(set(marks)))


def selection_of_ranks(rule: InstantRunoff, write_in: int, ranks: list[list[int]]) -> Selection:
    selection: list[int] = []
    skipped = 0
    for marks in ranks:
        if not marks:
            skipped += 1
            continue
        if rule.skips_allowed is not None and skipped > rule.skips_allowed:
            break
        skipped = 0

        choice = marks[0]
        if count_marks(marks, write_in) > 1 or 0 in marks:
            if rule.overvote == "exhaust":
                break
        elif choice not in selection:
            selection.append(choice)
        elif choice != write_in and rule.repeat == "exhaust":
            break
    return tuple(selection)
