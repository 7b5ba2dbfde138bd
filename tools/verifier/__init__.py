"""The second verifier. Keep docs/spec/ beside it: it follows those pages, and uses their words.

    README.md       The log is well formed and signed, and fits what you saw and kept.
      checks          The order of all the checks. Begin here.
      export          Reading a folder or a zip
      formats         How format 1 differs from format 2
      shapes, lines   Check 1
      signatures      Check 3
      checkpoint      Check 16, with the Merkle tree in `tree`
      evidence        Checks 23 to 28
      limits          Every limit on a size, a number or work
      output, words   What is printed. The command line is in `command`.

    events.md       Each step was allowed when it was taken.
      events/         Checks 4 to 15
      state/          What the events so far have established

    arithmetic.md   Who won, which cards are drawn, the P-values and the verdict.
      arithmetic/     If time is short, read this.

    pools.md        Cards that cannot be matched with CVRs, and counts of whole batches.
      events/         pools (check 6), pool_counts (check 11)
      arithmetic/     pooled_cards, batch, examined_pools

    files.md        The published files are as the events said.
      files/          Checks 17 to 22
      plain_forms     When two ids, places or names are alike

    remarks.md      What is allowed, but must be pointed out.
      remarks/

`need(condition, message)` is one "must" of the specification. If the condition is false, the export
is invalid under the check that the nearest `with check(number)` names. Names such as `w`, `n_c` and
`gamma` are the specification's symbols.
"""
