"""Each setting has one value: its flag, else wakat.toml, else the default. Every command resolves it here."""
