"""From names to their parts: words, legal forms, other readings."""
