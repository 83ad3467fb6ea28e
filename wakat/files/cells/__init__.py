"""Step 3: from the cells of the chosen rows to typed values."""
