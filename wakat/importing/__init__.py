"""From files to the workspace."""
