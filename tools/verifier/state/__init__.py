"""What the events so far have established. `events` changes it, and everything else only reads it.

`audit` is the whole. It holds parties, publications with their pools, results and oaths, a plan,
drawn cards, counts and remarks.
"""
