"""Points and rows between an instance with hubs and the same with its backbone, which no user sees."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from ..backbone import backbone_of, with_backbone
from ..instance import Instance
from .protocol import Columns, Inequality, Point, Separator


class OverBackbone:
    """One of our separators, for points and rows without the backbone."""

    def __init__(self, separator: Separator) -> None:
        self.name, self.lazy = separator.name, separator.lazy
        self.frequency, self._separator = getattr(separator, "frequency", 1), separator

    def separate(self, point: Point) -> Iterator[Inequality]:
        rows = self._separator.separate(point.derived(_with_backbone))
        return (row_without_backbone(row, point.instance) for row in rows)


def row_without_backbone(row: Inequality, instance: Instance) -> Inequality:
    rhs = row.rhs - float(row.dense(Columns(row.instance, backbone_of(instance))).sum())
    real = row.edges < instance.edge_count
    return replace(row, instance=instance, rhs=rhs, edges=row.edges[real], weights=row.weights[real])


def point_without_backbone(point: Point, instance: Instance) -> Point:
    """A copy, on the links of this instance alone."""
    if point.instance.edge_count == instance.edge_count and not len(instance.requirement.hubs):
        return copy(point)
    real = point.support.edges < instance.edge_count
    return Point.of_columns(Columns(instance, point.support.edges[real]), point.weights[real], point.others)


def _with_backbone(point: Point) -> Point:
    backbone = backbone_of(point.instance)
    columns = Columns(with_backbone(point.instance), np.append(point.support.edges, backbone))
    return Point.of_columns(columns, np.append(point.weights, np.ones(len(backbone))))
