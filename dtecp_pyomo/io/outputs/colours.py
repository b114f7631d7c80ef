"""The colours of all maps and pictures. They stay apart under the common kinds of colour blindness."""

BLUE, RED, GREEN, YELLOW, PINK = "#0b63a8", "#d55e00", "#009e73", "#f5cf4d", "#cc79a7"
INK, GREY, PALE = "#1d2733", "#7b8794", "#d5dae0"
