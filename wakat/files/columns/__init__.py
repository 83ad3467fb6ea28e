"""Step 2: which of a table's columns are ours. The kinds that the linker needs too are in `linkage.text.columns`."""
