"""Comparing two names: their words, how those answer each other, and the features that follow."""
