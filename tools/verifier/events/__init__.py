"""events.md: checks 4 to 15, with a module for each. `fold` takes the events in turn.

Each action has a rule, `on_` and its name. A rule checks an event and records nothing. It gives
back a function, `record`, that does. So check 14 can ask whether an event would be refused.
"""
