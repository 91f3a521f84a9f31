"""For the tests that any input gives a result or an InputError."""

from hypothesis import strategies as st

from tripfit.errors import InputError


def read_or_refused(read, source):
    """Return what is read, or None if it is refused in one line."""
    try:
        return read(source)
    except InputError as error:
        message = str(error)
    assert len(message.splitlines()) == 1, message
    return None


def spliced(samples, words):
    """Make texts that are nearly right: samples with up to three stretches replaced."""

    def edited(text, edits):
        for place, length, word in edits:
            start = place % (len(text) + 1)
            text = text[:start] + word + text[start + length :]
        return text

    word = st.sampled_from(words) | st.text(max_size=2)
    edits = st.lists(st.tuples(st.integers(0, 999), st.integers(0, 6), word), max_size=3)
    return st.builds(edited, st.sampled_from(samples), edits)
