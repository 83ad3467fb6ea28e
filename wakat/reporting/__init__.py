"""Results laid out for reading: in the terminal, on one HTML page, or as exported tables."""
