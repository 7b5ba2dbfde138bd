"""`soba ui`, driven in Chromium. Like `pages`, it needs `npm ci` in tests/python/browser."""
