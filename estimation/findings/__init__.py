"""All that is said of a period: the estimates, what stands beside them, and how far to trust them."""
