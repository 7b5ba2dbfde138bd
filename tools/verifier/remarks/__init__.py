"""remarks.md: what the rules allow, but a reader should not miss. No remark changes a verdict.

on_events  Those that are made as each event is recorded
beside     Those that stand beside the verdict
format_1   Of those, the ones that say that a rule of format 2 could have mattered
"""
