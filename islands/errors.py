"""The errors that Islands raises on purpose. Their messages are written for the user."""


class IslandsError(Exception):
    """A run failed. The command line exits with 1."""


class InputError(IslandsError, ValueError):
    """The input or the settings are wrong. The command line exits with 2."""
