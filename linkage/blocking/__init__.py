"""The register's index, and each name's candidates."""
