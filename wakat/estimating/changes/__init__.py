"""What differs between two records of a quarter, and why."""
