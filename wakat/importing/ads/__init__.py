"""Ads from tables, snapshots and pages, into one history."""
