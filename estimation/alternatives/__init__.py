"""Estimates that need more than the paper's two lists, and so assume less."""
