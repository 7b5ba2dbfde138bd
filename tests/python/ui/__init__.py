"""`soba ui`, driven in Chromium. It needs chromium on PATH, and `npm ci` in tests/python/browser."""
