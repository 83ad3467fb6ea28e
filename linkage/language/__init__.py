"""What every package says to people, and its translation. It lies here because all of them import `linkage`."""
