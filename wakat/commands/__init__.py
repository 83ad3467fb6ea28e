"""The commands. Each imports its step when it runs, so that help is instant."""
