"""The errors that a user can mend."""


class InputError(ValueError):
    """A file, option or message is wrong. Its one line names the place, value and remedy."""
