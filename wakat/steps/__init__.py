"""The steps that join the packages: each is what one command does, without the printing."""
