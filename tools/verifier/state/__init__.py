"""What the events so far have established. `events` changes it, and everything else only reads it.

`audit` is the whole. It holds parties, publications, results and oaths, a plan, drawn cards,
counts and remarks.
"""
