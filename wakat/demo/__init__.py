"""A simulated labour market whose truth is known."""
