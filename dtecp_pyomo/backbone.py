"""Hubs as plain links: a ring of built, free links through them, each doubled until it cannot fail.

With that *backbone*, a site reaches some hub exactly if it is joined to the others, and so every method
serves hubs as it is. The backbone's links come last, so those of the input keep their positions.
"""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from .arrays import NO_INTS, Ints
from .instance import Instance

_KNOWN: WeakKeyDictionary[Instance, Instance] = WeakKeyDictionary()


def with_backbone(instance: Instance) -> Instance:
    """The instance with links in place of its hubs, which become its `roots`. Without hubs, itself."""
    hubs, requirement, size = instance.requirement.hubs, instance.requirement, instance.edge_count
    if not len(hubs):
        return instance
    if instance not in _KNOWN:
        stretches = len(hubs) if len(hubs) > 2 else len(hubs) - 1
        tails, heads = (np.tile(ends[:stretches], requirement.paths) for ends in (hubs, np.roll(hubs, -1)))
        _KNOWN[instance] = replace(
            instance,
            edge_ids=(*instance.edge_ids, *(f"\0backbone {link}" for link in range(len(tails)))),
            tails=np.append(instance.tails, tails.astype(instance.tails.dtype)),
            heads=np.append(instance.heads, heads.astype(instance.heads.dtype)),
            costs=np.append(instance.costs, np.zeros(len(tails))),
            built=np.append(instance.built, np.arange(size, size + len(tails))),
            keys=None,
            requirement=replace(requirement, hubs=NO_INTS, roots=hubs),
        )
    return _KNOWN[instance]


def backbone_of(instance: Instance) -> Ints:
    """The positions of the links that `with_backbone` adds."""
    return np.arange(instance.edge_count, with_backbone(instance).edge_count)
