"""The search that tells whether a runoff's assertions exclude every other winner.

It builds orders of elimination backwards, from a last candidate other than the winner. If it
reaches the set of all candidates, then the assertions leave some such order open.

A set of choices is an integer with one bit for each, since the search may hold very many sets.
"""

from collections.abc import Iterable, Iterator

from verifier.arithmetic.assertions import ListedAssertion, NotEliminatedBefore

ChoiceSet = int


def set_of(choices: Iterable[int]) -> ChoiceSet:
    bits = 0
    for choice in choices:
        bits |= 1 << choice
    return bits


def is_subset(smaller: ChoiceSet, larger: ChoiceSet) -> bool:
    return smaller | larger == larger


def sizes_reached(
    assertions: list[ListedAssertion], choices: list[int], winner: int
) -> Iterator[int]:
    """The size of each set of two or more, as it is reached, so that the caller can stop."""
    alone = {choice: set_of([choice]) for choice in choices}
    # Those that a possible set must hold with it.
    outlasted_by = dict.fromkeys(choices, set_of([]))
    not_next = set()  # Each a choice, and the continuing set from which it does not go out.
    for assertion in assertions:
        if isinstance(assertion, NotEliminatedBefore):
            outlasted_by[assertion.loser] |= alone[assertion.winner]
        else:
            not_next.add((assertion.winner, set_of(assertion.continuing)))

    pending = [alone[choice] for choice in choices if choice != winner and not outlasted_by[choice]]
    reached = set()
    for smaller in pending:  # The list grows as the search goes on.
        for choice in choices:
            larger = smaller | alone[choice]
            if larger == smaller or larger in reached:
                continue
            possible = is_subset(outlasted_by[choice], larger)
            if possible and (choice, larger) not in not_next:
                reached.add(larger)
                pending.append(larger)
                yield larger.bit_count()
