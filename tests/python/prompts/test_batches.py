"""A board counts drawn batches at the prompt."""

import json

from prompts.election import DICE


def test_a_batch_is_counted_blind_and_a_slip_is_caught_before_signing(audit):
    for key in ["clerk", "one"]:
        audit.script("keygen", key, "--no-passphrase")
    for step in [
        "init --title Test --name Clerk",
        "enroll one.pub --role board --name One",
        "publish cvr.csv --manifest manifest.csv --pool *",
        "attest passed --statement Reviewed",
        "plan --risk-limit 0.1 --method batch --contest Bond",
        f"seed dice {DICE}",
        "draw --size 1",
    ]:
        audit.script("--key", "clerk", *step.split())
    terminal = audit.signing("one", "read")
    terminal.answer("Which is in hand?", "2", "1")

    def count(yes):
        terminal.answer("All its cards", "100")
        terminal.answer("Votes for Yes", yes)
        terminal.answer("Votes for No", "10")
        terminal.answer("Votes for Write-in", "0")
        terminal.answer("Cards with no vote", "25")

    # Each batch has 75 cards with the bond, of which 10 say No.
    count("56")
    terminal.says("do not add up to 100 cards")
    assert "65" not in terminal.seen
    terminal.answer("These counts", "sign", "1")
    count("65")
    terminal.answer("These counts", "sign")
    assert "No batch awaits this board" in terminal.finish()
    status = json.loads(audit.script("status", "--json"))
    assert (status["cards_examined"], status["discrepancies"]) == (100, 0)
    audit.export("in-progress")
