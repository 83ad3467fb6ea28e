"""From a file's bytes to rows of text cells. Which row is the header is for the reader to find."""
