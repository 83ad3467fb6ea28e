"""From all of an employer's evidence to one status."""
