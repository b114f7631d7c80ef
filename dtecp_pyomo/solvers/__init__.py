"""The callback layer: one cut loop, and one thin adapter for each persistent solver."""

from .choice import adapter_for, adapter_named

__all__ = ["adapter_for", "adapter_named"]
