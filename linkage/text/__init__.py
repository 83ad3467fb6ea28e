"""From a string to a clean value: encoding, lemmas, titles, identifiers, places."""
