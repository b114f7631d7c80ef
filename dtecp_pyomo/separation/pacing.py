"""Asking a separator less often while it finds nothing."""

_LONGEST_REST = 50


class Pace:
    def __init__(self) -> None:
        self._misses = self._rest = 0

    def due(self) -> bool:
        self._rest -= 1
        return self._rest < 0

    def record(self, success: bool) -> None:
        """Every two misses add one turn of rest, and a success forgives over half of them."""
        self._misses = max(self._misses // 2 - 1, 0) if success else self._misses + 1
        self._rest = min(self._misses // 2, _LONGEST_REST)
