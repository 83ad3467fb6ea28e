"""The terminal UI: thin screens over a `ReviewState`."""
