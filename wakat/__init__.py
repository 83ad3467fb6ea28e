"""The application: commands, the workspace, files, and the steps that join the other packages."""

__version__ = "0.1.0"
__all__ = ["__version__"]
