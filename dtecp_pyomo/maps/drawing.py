"""A network as pure geometry, while its lines are snapped and split, and the way back to an instance."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import NO_INTS, Floats, Ints, Mask, bucket, spans
from ..conflicts import Conflicts
from ..instance import EdgeId, Instance
from .distances import placed, spot_name
from .polylines import Polylines, ratio
from .snapping import rounding_of


@dataclass(frozen=True, eq=False, kw_only=True)
class Drawing:
    """A *line* is a link of the instance that the drawing began with, and a *link* is a part of one."""

    points: Floats  # the instance's sites, and then new junctions
    is_kept: Mask  # of the sites: it has not joined another
    ends: Ints  # each link's two sites
    routes: list[Floats]
    lines: Ints  # each link's line, ascending
    shares: Floats  # of that line's length
    doubles: Ints  # rows of a line, and another line's link that stands for a part of it
    geographic: bool

    @classmethod
    def of(cls, instance: Instance) -> Drawing:
        """A link with no route is straight. Where an end has no point, its route is not finite."""
        assert instance.coordinates is not None
        return cls(
            points=instance.coordinates,
            is_kept=np.ones(instance.node_count, dtype=bool),
            ends=np.column_stack([instance.tails, instance.heads]).astype(np.int64),
            routes=routes_of(instance, np.arange(instance.edge_count)),
            lines=np.arange(instance.edge_count),
            shares=np.ones(instance.edge_count),
            doubles=NO_INTS.reshape(0, 2),
            geographic=instance.geographic,
        )

    @cached_property
    def rounding(self) -> float:
        return rounding_of(self.points[placed(self.points)], self.geographic)

    @cached_property
    def degrees(self) -> Ints:
        return np.bincount(self.ends.ravel(), minlength=len(self.points))

    def polylines(self, links: Ints) -> Polylines:
        return Polylines.of([self.routes[link] for link in links.tolist()], self.geographic)

    def with_junctions(self, points: Floats) -> Drawing:
        is_kept = np.r_[self.is_kept, np.ones(len(points), dtype=bool)]
        return replace(self, points=np.concatenate([self.points, points]), is_kept=is_kept)

    def joined(self, leader: Ints) -> Drawing:
        """Each site gives way to its leader."""
        is_kept = self.is_kept & (leader == np.arange(len(leader)))
        return replace(self, ends=leader[self.ends], is_kept=is_kept)

    def cut(self, links: Ints, alongs: Floats, sites: Ints) -> Drawing:
        """Each of these links is cut at a distance from its start, and a site stands between the parts."""
        if not len(links):
            return self
        order = np.lexsort((sites, alongs, links))
        links, alongs, sites = links[order], alongs[order], sites[order]
        counts = np.bincount(links, minlength=len(self.ends)) + 1
        parents, before = np.repeat(np.arange(len(counts)), counts), links + np.arange(len(links))
        ends = self.ends[parents]
        ends[before, 1] = ends[before + 1, 0] = sites

        whole, parts = np.unique(links), np.flatnonzero(counts[parents] > 1)
        polylines, owners = self.polylines(whole), np.searchsorted(whole, parents[parts])
        bounds = np.zeros((len(parents), 2))
        bounds[parts, 1] = polylines.lengths[owners]
        bounds[before, 1] = bounds[before + 1, 0] = alongs
        routes = [self.routes[link] for link in parents.tolist()]
        for part, route in zip(parts.tolist(), polylines.stretches(owners, *bounds[parts].T), strict=True):
            routes[part] = route
        shares = self.shares[parents]
        shares[parts] *= ratio(np.diff(bounds[parts]).ravel(), polylines.lengths[owners])

        doubling, doubled = self.doubles.T
        doubled_parts = spans((np.cumsum(counts) - counts)[doubled], counts[doubled])
        doubles = np.column_stack([doubling.repeat(counts[doubled]), doubled_parts])
        lines = self.lines[parents]
        return replace(self, ends=ends, routes=routes, lines=lines, shares=shares, doubles=doubles)

    def without_doubles(self, originals: Ints) -> Drawing:
        """Only the links stay that are their own original."""
        is_original = originals == np.arange(len(originals))
        places, kept = (np.cumsum(is_original) - 1)[originals], np.flatnonzero(is_original)
        earlier = np.column_stack([self.doubles[:, 0], places[self.doubles[:, 1]]])
        return replace(
            self,
            ends=self.ends[kept],
            routes=[self.routes[link] for link in kept.tolist()],
            lines=self.lines[kept],
            shares=self.shares[kept],
            doubles=np.concatenate([earlier, np.column_stack([self.lines, places])[~is_original]]),
        )

    def site_places(self, sites: Ints) -> Ints:
        """Where those of the sites that are kept stand in the instance."""
        return (np.cumsum(self.is_kept) - 1)[sites[self.is_kept[sites]]]

    def first_links(self) -> Ints:
        """For each line, the link that is or stands for its first part."""
        starts, links = self._links_by_line
        return links[starts[:-1]]

    @cached_property
    def _links_by_line(self) -> tuple[Ints, Ints]:
        members = np.concatenate([np.column_stack([self.lines, np.arange(len(self.lines))]), self.doubles])
        starts, order = bucket(members[:, 0], int(members[:, 0].max()) + 1)
        return starts, members[order, 1]

    def applied_to(self, instance: Instance, built: Ints) -> Instance:
        """The instance with these sites and links. `built` has its built lines, closed ones too.

        The instance is as its own file gives it: it has groups, but no pairs yet.
        """
        starts, links = self._links_by_line
        counts = np.diff(starts)

        def links_of(lines: Ints) -> Ints:
            return np.unique(links[spans(starts[lines], counts[lines])])

        ids, parts, aliases = self._ids(instance, counts), {}, {}
        others = np.flatnonzero((counts > 1) | (np.bincount(self.lines, minlength=len(counts)) == 0))
        for line in sorted(others.tolist(), key=lambda line: self.lines[links[starts[line]]] == line):
            if counts[line] > 1:  # a part's own line comes last, and wins in `Instance.lines`
                parts[instance.edge_ids[line]] = links[starts[line] : starts[line + 1]]
            else:
                aliases[instance.edge_ids[line]] = int(links[starts[line]])

        labels = [*instance.nodes, *junction_names(self.points[instance.node_count :], instance)]
        tails, heads = self.site_places(self.ends.T.ravel()).reshape(2, -1).astype(np.int32)
        groups = {name: links_of(lines) for name, lines in instance.conflicts.groups.items()}
        risks = {name: links_of(lines) for name, lines in instance.requirement.risks.items()}
        optional, forbidden = self.site_places(instance.requirement.optional), links_of(instance.forbidden)
        has_route = np.isin(self.lines, list(instance.routes or ()))
        return replace(
            instance,
            nodes=tuple(labels[site] for site in np.flatnonzero(self.is_kept).tolist()),
            coordinates=self.points[self.is_kept],
            edge_ids=ids,
            tails=tails,
            heads=heads,
            costs=instance.costs[self.lines] * self.shares,
            conflicts=Conflicts(groups=groups),
            built=np.setdiff1d(links_of(built), np.r_[np.flatnonzero(tails == heads), forbidden]),
            forbidden=forbidden,
            requirement=replace(instance.requirement, risks=risks, optional=optional),
            routes={link: self.routes[link] for link in np.flatnonzero(has_route).tolist()},
            aliases=aliases or None,
            parts=parts or None,
        )

    def _ids(self, instance: Instance, counts: Ints) -> range | tuple[EdgeId, ...]:
        """The parts of `L7` are `L7.1`, `L7.2` and so on. A further dot avoids the ids of other lines."""
        known = instance.edge_ids
        if np.array_equal(self.lines, np.arange(len(known))):
            return known if isinstance(known, range) else tuple(known)
        taken, ids = set(map(str, known)), []
        numbers: dict[int, int] = defaultdict(int)
        for line, is_split in zip(self.lines.tolist(), (counts[self.lines] > 1).tolist(), strict=True):
            name = known[line]
            if is_split:
                numbers[line] += 1
                name = f"{name}.{numbers[line]}"
                while name in taken:
                    name = "..".join(name.rsplit(".", 1))
                taken.add(name)
            ids.append(name)
        return tuple(ids)


def junction_names(points: Floats, instance: Instance) -> list[str]:
    """For sites that follow the instance's own. Each goes by its point, and if need be its place."""
    taken, names = set(map(str, instance.nodes)), []
    for place, point in enumerate(points, instance.node_count):
        name = spot_name(point)
        names.append(f"{name} ({place})" if name in taken else name)
        taken.add(name)
    return names


def routes_of(instance: Instance, links: Ints) -> list[Floats]:
    """The known route of each link, or else the straight line between its sites."""
    assert instance.coordinates is not None
    known = instance.routes or {}
    straight = instance.coordinates[np.c_[instance.tails[links], instance.heads[links]]]
    return [known[link] if link in known else straight[row] for row, link in enumerate(links.tolist())]


def drawn_links(instance: Instance, links: Ints) -> Ints:
    """Those of the links that have a route, or a point at each end."""
    if instance.coordinates is None:
        return NO_INTS
    is_placed = placed(instance.coordinates)
    has_ends = is_placed[instance.tails[links]] & is_placed[instance.heads[links]]
    return links[has_ends | np.isin(links, list(instance.routes or ()))]
