"""files.md: the events told the truth about the files. None is held in memory whole.

digests      Check 17
styles       Check 18, with `pooled_rows`
ccvrs        Checks 19, 20 and 22
drawn_cards  Check 21
"""
