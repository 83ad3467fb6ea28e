"""The links with the clerks' decisions in them, and what `review` is handed."""
