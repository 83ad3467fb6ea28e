"""From the workspace's employers to stored links."""
