"""From outside services to the workspace."""
