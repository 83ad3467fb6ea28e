"""The outside world to records: fetching, Pracuj.pl, CBOP, REGON and web search."""

__all__: list[str] = []
