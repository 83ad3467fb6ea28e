"""Telling what a table's columns are: a header proposes, and the values decide."""
