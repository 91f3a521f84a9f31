from datetime import datetime

import pytest

from tripfit.areas.opening_hours import OpeningHours, parse_opening_hours
from tripfit.errors import InputError

USUAL = "Mo-Fr 06:00-22:00; Sa 08:00-02:00"


# 21 December 2026 is a Monday.
@pytest.mark.parametrize(
    ("text", "last_closed", "first_open", "last_open", "first_closed"),
    [
        (USUAL, "21 05:59", "21 06:00", "21 21:59", "21 22:00"),
        (USUAL, "26 07:59", "26 08:00", "27 01:59", "27 02:00"),
        ("Su 22:00-26:00", "20 21:59", "20 22:00", "21 01:59", "21 02:00"),
        ("Sa-Mo 00:00-24:00", "18 23:59", "19 00:00", "21 23:59", "22 00:00"),
        ("Mo 05:00-05:00", "21 04:59", "21 05:00", "22 04:59", "22 05:00"),
        ("08:00-12:00,14:00-18:00", "23 13:59", "23 14:00", "23 17:59", "23 18:00"),
        ("Mo-Fr 06:00-22:00; We 10:00-12:00", "23 09:59", "23 10:00", "23 11:59", "23 12:00"),
        ("Mo-Fr 06:00-10:00, We 10:00-12:00", "23 05:59", "23 06:00", "23 11:59", "23 12:00"),
        ("24/7; Tu,Th off", "22 23:59", "23 00:00", "23 23:59", "24 00:00"),
        ("24/7; Dec 22,Dec 24-26 off", "22 23:59", "23 00:00", "23 23:59", "24 00:00"),
        # A night belongs to the day on which it begins, whatever is said of the next.
        ("Fr 20:00-02:00; Sa off", "25 19:59", "25 20:00", "26 01:59", "26 02:00"),
        ("20:00-02:00; 2026 Dec 25 off", "24 19:59", "24 20:00", "25 01:59", "25 20:00"),
        ("20:00-02:00; 2026 Dec 25 off", "26 01:00", "26 20:00", "27 01:59", "27 02:00"),
        ("20:00-02:00; 2025 Dec 25 off", "25 19:59", "25 20:00", "26 01:59", "26 02:00"),
    ],
)
def test_both_sides_of_opening_and_closing(text, last_closed, first_open, last_open, first_closed):
    hours = parse_opening_hours(text)
    clocks = (last_closed, first_open, last_open, first_closed)
    found = [hours.is_open(datetime.fromisoformat(f"2026-12-{clock}")) for clock in clocks]
    assert found == [False, True, True, False]


def test_case_spaces_and_dashes_do_not_matter():
    loose = " mo - FR:  6:00 \u2013 22:00 ;Sa 08:00-02:00; "
    assert parse_opening_hours(loose) == parse_opening_hours(USUAL)
    assert parse_opening_hours("24/7") == OpeningHours()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Mo-Fr 06:00-22:00; PH off", "'PH off' is not understood. Holidays"),
        ("Mo-Fr sunrise-sunset", "not understood"),
        ("Mo-Fr 06:00+", "not understood"),
        ("Sa[1] 06:00-12:00", "not understood"),
        ("Apr-Oct Mo 06:00-12:00", "not understood"),
        ('Mo 06:00-12:00 "ring first"', "not understood"),
        ("Mo 06:00-12:00 || Tu 06:00-12:00", "not understood"),
        ("24/7; Dec 24 08:00-12:00", "not understood"),
        ("Mo 06:60-12:00", "not understood"),
        ("Mo 24:00-26:00", "out of range"),
        ("Mo 06:00-30:01", "out of range"),
        ("24/7; Feb 30 off", "does not exist"),
        ("24/7; Dec 24-02 off", "does not exist"),
        ("Dec 25 off; 24/7", "Put closed dates last"),
        ("Mo 08:00-12:00; Mo 14:00-18:00", "'Mo 08:00-12:00' is wholly replaced"),
        ("Su off", "never opens"),
        ("", "never opens"),
    ],
)
def test_what_is_not_supported_is_refused(text, said):
    with pytest.raises(InputError, match=said):
        parse_opening_hours(text)
