"""arithmetic.md, section by section. Scores and margins are exact, and P-values are doubles.

contests        A contest and its winner rule
selections      What a card counts for
outcomes        Who won
races           A contest with the pieces of all its jurisdictions joined
doubt           The jurisdictions that have not answered for a shared race
assertions      What must be true for the outcome to be right, and by what margin
runoff_search   Whether a runoff's assertions exclude every other winner
draws           From the seed to rows and tickets
overstatements  How far a card's CCVR overstates an assertion
scoring         From a sample's overstatements to its P-value, and when it stops
super_simple    One method's P-value
per_contest     Another's. All keep their running products as `product` does.
colorado        The third's, and the rows that it draws from
batch           The fourth's, with its weights and taints
pooled_cards    How far its pool's mean overstates an assertion on a drawn card
cards_owed      Who belongs to a hand count, and how short it is
hand_counts     Whether a count has settled
verdict         Each race's status, and the verdict
examined        The cards examined, and the discrepancies
examined_pools  The same under the method `batch`
"""
