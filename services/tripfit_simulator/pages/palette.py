"""The colours and widths that all charts share."""

# These can be told apart with any common kind of colour blindness.
BLUE, ORANGE, GREEN, PURPLE, YELLOW = "#1f6f9f", "#e0692b", "#2a9d78", "#9a5ba5", "#d9a514"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, YELLOW, "#62b5e5")
INK, GREY, PALE = "#1c2733", "#5d6b79", "#c5cdd5"
AXIS, GRID = "#aab4be", "#e8ecf0"
FONTS = ("Helvetica", "Arial", "Liberation Sans", "DejaVu Sans")
WIDE_IN, HALF_IN = 10.4, 5.0
