#!/usr/bin/env python3
"""Check the export of a SOBA election audit, and rebuild its verdict.

A second verifier, written from docs/spec/ alone. It needs Python 3.11 and `cryptography`.
Exit codes: 0 valid, ended, confirmed and within --max-risk; 3 valid, and anything else; 1 invalid;
2 could not run.
"""

import sys
from pathlib import Path

# The code is in the folder `verifier` beside this file. Its __init__.py is a guide to reading it.
# Python does not look beside a script when it is run with -I or -P.
sys.path.insert(0, str(Path(__file__).resolve().parent))

from verifier.command import main

if __name__ == "__main__":
    sys.exit(main(description=__doc__))
