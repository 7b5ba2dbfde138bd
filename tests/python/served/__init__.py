"""Audits that are run through `soba serve`. Everything here stays on loopback."""
