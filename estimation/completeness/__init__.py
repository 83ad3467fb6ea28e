"""Whether the ads that were delivered for a quarter are whole."""
