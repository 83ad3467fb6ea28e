"""What open, wrong and missed links do to an estimate."""
