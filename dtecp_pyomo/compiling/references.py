"""Passing a named tuple of arrays by reference. Importing this imports Numba.

Numba passes a tuple by value, at seven words for each array in it. With dozens of arrays, that copying is
most of the time to compile, and much of the time to run. A reference is one word, and reads like the tuple.
"""

from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, overload, register_model

Fields = TypeVar("Fields", bound=tuple[Any, ...])


def by_reference(fields: Fields) -> Fields:
    """A stand-in for a named tuple and those within it. It is valid until the calling function returns."""
    return fields


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target

    def field(self, name: str) -> tuple[int, Any]:
        index = self.target.fields.index(name)
        member = self.target[index]
        return index, _Reference(member) if isinstance(member, types.BaseNamedTuple) else member


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.field(name)[1] if name in reference.target.fields else None


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index, member = reference.field(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, index)
    if isinstance(member, _Reference):
        return address
    return impl_ret_borrowed(context, builder, member, builder.load(address))


@intrinsic
def _on_stack(_: Any, fields: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(fields)(fields), generate


@overload(by_reference, inline="always")
def _by_reference(fields):  # type: ignore[no-untyped-def]  # Numba wants the same signature as the lambda's
    return lambda fields: _on_stack(fields)
