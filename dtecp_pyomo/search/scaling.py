"""Costs in a unit that suits the solvers' tolerances, and that is the same however the input was scaled."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, chunks
from ..errors import InputError

_TYPICAL = 2.0**13  # what a typical cost becomes
_FINEST_STEP = 2.0**-13
_COUNTABLE_STEPS = 1e14  # a sum of doubles is good to a quarter of a step up to here
_OWN_TOLERANCE = 1e-4  # how far a user's variable may stray: a quadratic row magnifies the solvers' 1e-6
_LARGEST = 1e15  # solvers take 1e20 for infinity, and lose their digits well before


@dataclass(frozen=True)
class Precision:
    """How finely scaled totals can be told apart."""

    step: float = 0.0  # every total is a multiple of this; 0 if there is no such number
    own_weight: float = 0.0  # the size of the costs of variables that a solver only gets nearly right

    def tolerance(self, value: float) -> float:
        """The rounding error of a total or a bound. While steps can be counted, it never hides one."""
        error = 1e-6 + 1e-13 * abs(value)
        return min(error, self.step / 4) if abs(value) < _COUNTABLE_STEPS * self.step else error

    def slack(self, value: float) -> float:
        """How far a sound bound may lie above a network's value, for the solvers' tolerances."""
        return 1e-4 + 1e-7 * abs(value) + _OWN_TOLERANCE * (self.own_weight and self.own_weight + abs(value))

    def round_up(self, bound: float) -> float:
        """The next total that a network can have."""
        if not self.step or not math.isfinite(bound):
            return bound
        return math.ceil((bound - self.tolerance(bound) - 1e-3 * self.step) / self.step) * self.step

    def reaches(self, bound: float, value: float) -> bool:
        return bound == math.inf or (value < math.inf and bound >= value - self.tolerance(value))

    def just_below(self, value: float) -> float:
        """No less than any total that is better than this one."""
        return value - self.step * 0.998 + 2 * self.tolerance(value)


@dataclass(frozen=True)
class ScaledCosts:
    values: Floats
    unit: float  # a value times this is the input's cost
    step: float  # every total is a multiple of this; 0 if there is no such number

    @classmethod
    def of(cls, costs: Floats, node_count: int) -> "ScaledCosts":
        largest = float(max(costs.max(initial=0), -costs.min(initial=0)))
        if largest == 0:
            return cls(costs, 1.0, 1.0)
        typical = _typical_size(costs, node_count)
        if largest > _LARGEST * typical or not 1e-250 < largest < 1e250:
            raise InputError(
                f"the costs range from {typical:g} to {largest:g}, which is too wide for exact comparison:"
                " forbid the links that must not be built, in place of giving them a huge cost"
            )
        divisor = _common_divisor(costs, largest)
        if divisor and typical / divisor <= 2**31:
            step = min(1.0, max(_FINEST_STEP, 2.0 ** -math.ceil(math.log2(typical / divisor / _TYPICAL))))
            values = costs if divisor == step == 1 else np.rint(costs / divisor) * step
            return cls(values, divisor / step, step)
        unit = max(typical / _TYPICAL, largest / _LARGEST)
        mantissas, exponents = np.frexp(costs / unit)  # drop the last bits, which depend on the input's scale
        return cls(np.ldexp(np.rint(mantissas * 2.0**40), exponents - 40), unit, 0.0)


def _typical_size(costs: Floats, node_count: int) -> float:
    """A network has at least n links, so this is no more than any positive optimum of positive costs."""
    smallest, least_nonzero = np.empty(0), math.inf
    for chunk in chunks(len(costs)):
        sizes = np.abs(costs[chunk])
        least_nonzero = min(least_nonzero, sizes.min(initial=math.inf, where=sizes > 0))
        sizes = np.append(smallest, sizes)
        smallest = np.partition(sizes, min(node_count, len(sizes)) - 1)[:node_count]
    return float(max(smallest.max(), least_nonzero))


def _common_divisor(costs: Floats, largest: float) -> float | None:
    """The largest number that divides all costs, if they are decimals of at most 13 digits."""
    power = 10.0 ** (12 - math.floor(math.log10(largest)))
    divisor = 0
    for chunk in chunks(len(costs)):
        shifted = costs[chunk] * power
        whole = np.rint(shifted)
        if (np.abs(shifted - whole) > 1e-15 * np.abs(whole)).any():
            return None
        if not divisor or (np.rint(whole / divisor) * divisor != whole).any():
            divisor = math.gcd(divisor, int(np.gcd.reduce(whole.astype(np.int64))))
    return divisor / power
