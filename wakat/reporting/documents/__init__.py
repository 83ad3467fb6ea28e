"""The documents for readers, as pages or workbooks: the release, and the quality report behind it."""
