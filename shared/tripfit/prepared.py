"""Groups of arrays and numbers that kernels are given as one pointer.

numba unpacks a named tuple field by field at each call from Python, and passes it between kernels
as seven words for each array. Where a group outlasts many calls, it pays to lay it out only once.
"""

import inspect
from typing import TYPE_CHECKING, Any, ClassVar, Self, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, models

_WORD = ir.IntType(64)

if TYPE_CHECKING:
    _Address = object
else:
    _Address = int  # Nothing is quicker for numba to unpack.


@dataclass_transform(frozen_default=True)
class Prepared(_Address):
    """Declare fields as in a dataclass. Kernels can read them, but cannot make or return a group.

    They see integers, floats, C-ordered arrays and other groups. Any other value is Python's alone.
    """

    fields: ClassVar[tuple[str, ...]]
    _floats: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls) -> None:
        """Note the names of the fields."""
        kinds = inspect.get_annotations(cls)
        cls.fields, cls._floats = tuple(kinds), tuple(it for it in kinds if kinds[it] is float)

    if not TYPE_CHECKING:

        def __new__(cls, *ordered: object, **named: object) -> Self:
            """Lay the values out. The group keeps them alive."""
            values = dict(zip(cls.fields, ordered, strict=False), **named)
            if values.keys() != set(cls.fields) or len(values) != len(ordered) + len(named):
                msg = f"{cls.__name__} takes each of {', '.join(cls.fields)} once"
                raise TypeError(msg)
            values |= {name: float(values[name]) for name in cls._floats}  # Or 1 would be 5e-324.
            words = np.array([word for it in cls.fields for word in _words(values[it])], np.int64)
            self = super().__new__(cls, words.ctypes.data)
            vars(self).update(values, _words=words)
            return self

        def __setattr__(self, name: str, value: object) -> None:
            """Refuse, as kernels would not see the change."""
            msg = f"{type(self).__name__}.{name} is fixed. Use `but`."
            raise AttributeError(msg)

    @property
    def values(self) -> tuple[Any, ...]:
        """The fields' values, in order."""
        return tuple(getattr(self, name) for name in self.fields)

    def but(self, **changes: object) -> Self:
        """Return a group in which some fields differ."""
        return type(self)(**{name: getattr(self, name) for name in self.fields} | changes)

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        """Have a copy laid out afresh."""
        return type(self), self.values

    def __repr__(self) -> str:
        """Show the fields."""
        shown = (f"{name}={getattr(self, name)!r}" for name in self.fields)
        return f"{type(self).__name__}({', '.join(shown)})"


def _words(value: object) -> tuple[int, ...]:
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            msg = f"an array of shape {value.shape} and strides {value.strides} is not in C order"
            raise ValueError(msg)
        return value.ctypes.data, *value.shape
    if isinstance(value, float):
        return (np.array(value).view(np.int64).item(),)
    return (int(value),) if isinstance(value, int | np.integer) else ()


class _Layout(types.Type):  # type: ignore[misc]
    """What numba knows of a group: each field's first word, and its type."""

    def __init__(self, name: str, places: dict[str, tuple[int, Any]]) -> None:
        self.places = places
        super().__init__(f"{name}({', '.join(f'{k}: {it[1]}' for k, it in places.items())})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        """Keep the names of symbols short, but distinct."""
        return self.name.partition("(")[0], tuple(kind for _, kind in self.places.values())


@extending.typeof_impl.register(Prepared)  # type: ignore[untyped-decorator]
def _layout_of(group: Prepared, _context: object) -> _Layout:
    known = vars(group)
    if "_layout" not in known:
        places, first = {}, 0
        for name in group.fields:
            if count := len(_words(value := known[name])):
                kind = types.int64 if isinstance(value, np.integer) else numba.typeof(value)
                places[name], first = (first, kind), first + count
        known["_layout"] = _Layout(type(group).__name__, places)
    layout: _Layout = known["_layout"]
    return layout


@extending.register_model(_Layout)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: object, layout: _Layout) -> None:
        super().__init__(manager, layout, _WORD.as_pointer())


@extending.unbox(_Layout)  # type: ignore[untyped-decorator]
def _unbox(_layout: _Layout, group: object, c: Any) -> object:  # noqa: ANN401
    address = c.builder.bitcast(c.pyapi.long_as_voidptr(group), _WORD.as_pointer())
    return NativeValue(address, is_error=c.builder.icmp_unsigned("==", address, address.type(None)))


@extending.infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Layout

    def generic_resolve(self, layout: _Layout, name: str) -> object:
        return layout.places[name][1] if name in layout.places else None


@extending.lower_getattr_generic(_Layout)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, layout: _Layout, group: object, name: str) -> object:  # noqa: ANN401
    first, kind = layout.places[name]

    def load(word: int, as_type: Any) -> Any:  # noqa: ANN401
        address = builder.bitcast(builder.gep(group, [_WORD(first + word)]), as_type.as_pointer())
        value = builder.load(address)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # Loops read it once.
        return value

    if not isinstance(kind, types.Array):
        return load(0, context.get_value_type(kind))
    item = context.get_data_type(kind.dtype)
    shape = [load(1 + axis, _WORD) for axis in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(item))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    data = load(0, item.as_pointer())
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
    )
    return array._getvalue()  # noqa: SLF001
