"""Audits typed into a real pseudo-terminal, as officials and boards would type them."""
