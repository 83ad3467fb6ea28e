"""Reading and writing tables. `reader.Table` takes a file through `formats`, `columns` and `cells`, in that order."""
