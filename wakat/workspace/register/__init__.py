"""The register: its editions, their entities and index, and the frames."""
