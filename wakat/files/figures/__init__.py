"""What only tables of figures need: an office's layout, rows of totals, and capture histories."""
