"""The terminal UI: thin screens over a desk."""
