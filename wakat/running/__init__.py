"""A quarter from files to outputs, as wakat.toml says."""
