"""The outside world to records."""

__all__: list[str] = []
