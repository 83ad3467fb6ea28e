"""Step 1: from a file's bytes to rows of text."""
