"""A quarter as one record: its parts, and how it is stored and loaded."""
