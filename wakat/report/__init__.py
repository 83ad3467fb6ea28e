"""Results laid out for reading, in the terminal or on one HTML page."""
