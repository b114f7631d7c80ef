"""Geometry with no knowledge of files: distances, snapping, splitting, roads and corridors."""
