"""An official who holds every key edits a real history and signs it afresh.

Each case starts from one of the honest audits in `audits.py`. Where it can, it cuts the log off
after the forged event, so that nothing else can fail in its place. The cases stand in a module for
each subject, and `test_refused.py` runs them all. The other tests here edit a history in ways that
are allowed, and hold what the verifiers find against figures that are worked out by hand.
"""
