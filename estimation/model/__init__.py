"""From a capture table to an estimate with its intervals."""
