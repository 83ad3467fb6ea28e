"""Which ads count."""
