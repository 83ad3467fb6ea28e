"""From ads and links to counts and estimates."""
