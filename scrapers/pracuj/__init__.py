"""Pracuj.pl: its ads, listings, profiles and archive."""
