"""The errors that a user can mend."""


class InputError(ValueError):
    """A file, option or message is wrong. Its one line names the place, value and remedy."""


class InputWarning(UserWarning):
    """An input was read, but perhaps not as its author meant. Its one line says how."""
