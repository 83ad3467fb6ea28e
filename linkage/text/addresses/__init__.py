"""Postal addresses: reading them from fields and texts, and the forms in which they are compared."""
