"""The public employment offices: the ministry's service, its offers, and the public portal."""
