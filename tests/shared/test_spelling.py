import pytest

from tripfit.spelling import plain_words, probably_meant


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("pickupTime", "pickup_time"),
        ("Pick-up Tmie", "pickup_time"),
        ("wheelchair", "wheelchairs"),
        ("colour", None),
        ("", None),
    ],
)
def test_a_slip_is_traced_to_the_known_name_and_another_word_is_not(name, meant):
    assert probably_meant(name, ["pickup", "pickup_time", "wheelchairs"]) == meant


def test_a_search_goes_by_words_without_case_accents_or_strokes():
    found = plain_words("Łódź, Dr.-Gschmeidler-Straße 7a; SØREN İz Élan")
    assert found == ["lodz", "dr", "gschmeidler", "strasse", "7a", "soren", "iz", "elan"]
