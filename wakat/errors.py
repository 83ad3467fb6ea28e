"""Failures that the user can put right."""


class UserError(Exception):
    """Its message says where, what, and what to do next. It is shown without a traceback."""
