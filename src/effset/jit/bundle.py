"""Named arrays and numbers that kernels receive as one pointer.

Numba passes a tuple of twenty arrays as 150 arguments, which makes each call slow to run and slower to compile.
"""

import functools
from array import array
from dataclasses import MISSING, dataclass, fields
from typing import Any, ClassVar, dataclass_transform

import numpy as np
from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate  # the base that `infer_getattr` asks for
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)

from effset.jit.cache import digest

_TYPES: dict[Any, "_BundleType"] = {}


@dataclass_transform(eq_default=False)
class Bundle:
    """A subclass is a dataclass, whose fields kernels read by name.

    A field with a default is a *variable*: a bool, int or float that kernels and Python may both assign. The others
    are integers, contiguous arrays and bundles, and stay what they are. A kernel must not return one of those, as it
    holds no reference to them.
    """

    _variables: ClassVar[dict[str, "_Variable"]]
    _words: array  # the variables, and then each array's address and shape
    _address: int
    _numba_type_: "_BundleType"

    def __init_subclass__(cls) -> None:
        members = fields(dataclass(frozen=True, eq=False)(cls))  # type: ignore[arg-type]
        del cls.__setattr__  # so that only `__init__` bypasses the one below
        defaults = {member.name: member.default for member in members if member.default is not MISSING}
        cls._variables = {name: _Variable(place, type(defaults[name])) for place, name in enumerate(defaults)}
        for name, variable in cls._variables.items():
            setattr(cls, name, variable)

    def __post_init__(self) -> None:
        members = vars(self)
        initial = {name: members.pop(name) for name in self._variables}
        words = array("q", [0] * len(initial))
        layout: list[Any] = []
        for value in members.values():
            if isinstance(value, np.ndarray):
                assert value.flags.c_contiguous
                words.extend((value.ctypes.data, *value.shape))
                layout += value.dtype.num, value.ndim
            elif isinstance(value, Bundle):
                words.append(value._address)
                layout.append(id(value._numba_type_))
            else:
                words.append(value)
        if (key := (type(self), *layout)) not in _TYPES:
            _TYPES[key] = _BundleType(type(self).__name__, self._variables, members)
        floats = memoryview(words).cast("B").cast("d")
        members.update(_words=words, _floats=floats, _address=words.buffer_info()[0], _numba_type_=_TYPES[key])
        for name, value in initial.items():
            setattr(self, name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in self._variables:
            raise AttributeError(f"{name} is no variable of {type(self).__name__}, so kernels would miss the change")
        variable = self._variables[name]
        getattr(self, variable.view)[variable.place] = variable.kind(value)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy must point to its own arrays."""
        return type(self), tuple(getattr(self, field.name) for field in fields(self))  # type: ignore[arg-type]


class _Variable:
    def __init__(self, place: int, kind: type) -> None:
        self.place, self.kind, self.view = place, kind, "_floats" if kind is float else "_words"

    def __get__(self, bundle: Bundle | None, _: type) -> Any:
        return self if bundle is None else self.kind(getattr(bundle, self.view)[self.place])


class _BundleType(types.Type):
    def __init__(self, name: str, variables: dict[str, _Variable], constants: dict[str, Any]) -> None:
        members = {member: typeof(variable.kind()) for member, variable in variables.items()}
        members |= {member: _type_of(value) for member, value in constants.items()}
        self.variables, self.places, place = set(variables), {}, 0
        for member, kind in members.items():
            self.places[member] = place, kind
            place += 1 + getattr(kind, "ndim", 0)
        super().__init__(f"{name}_{digest(members)}")  # two layouts of one class must not share a linker's symbols


def _type_of(value: Any) -> Any:
    """Read-only and writable arrays get one type, and so one compilation."""
    return typeof(value).copy(readonly=False) if isinstance(value, np.ndarray) else typeof(value)


@register_model(_BundleType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _BundleType) -> None:
        super().__init__(manager, kind, cgutils.intp_t.as_pointer())


@infer_getattr
class _Members(AttributeTemplate):
    key = _BundleType

    def generic_resolve(self, bundle: _BundleType, name: str) -> Any:
        return bundle.places[name][1] if name in bundle.places else None


@lower_getattr_generic(_BundleType)
def _read_member(context: Any, builder: Any, bundle: _BundleType, pointer: Any, name: str) -> Any:
    place, kind = bundle.places[name]
    if name in bundle.variables:
        return context.unpack_value(builder, kind, _variable(context, builder, bundle, pointer, name))

    def word(offset: int) -> Any:
        value = builder.load(builder.gep(pointer, [cgutils.intp_t(place + offset)]))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # so that it may leave a loop
        return value

    if not isinstance(kind, types.Array):
        return builder.inttoptr(word(0), pointer.type) if isinstance(kind, _BundleType) else word(0)
    view = context.make_array(kind)(context, builder)
    shape, size = [word(1 + axis) for axis in range(kind.ndim)], cgutils.intp_t(kind.dtype.bitwidth // 8)
    strides = [functools.reduce(builder.mul, shape[axis + 1 :], size) for axis in range(kind.ndim)]
    view.data, view.itemsize = builder.inttoptr(word(0), view.data.type), size  # its owner stays null
    view.shape, view.strides = cgutils.pack_array(builder, shape), cgutils.pack_array(builder, strides)
    view.nitems = functools.reduce(builder.mul, shape)
    return view._getvalue()


@lower_setattr_generic(_BundleType)
def _write_member(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    (bundle, kind), (pointer, value) = signature.args, values
    if name not in bundle.variables:
        raise TypeError(f"{name} is no variable of {bundle}")
    context.pack_value(builder, kind, value, _variable(context, builder, bundle, pointer, name))


def _variable(context: Any, builder: Any, bundle: _BundleType, pointer: Any, name: str) -> Any:
    place, kind = bundle.places[name]
    return builder.bitcast(builder.gep(pointer, [cgutils.intp_t(place)]), context.get_data_type(kind).as_pointer())


@unbox(_BundleType)
def _unbox(_: _BundleType, bundle: Any, call: Any) -> NativeValue:
    address = call.pyapi.object_getattr_string(bundle, "_address")
    pointer = call.builder.bitcast(call.pyapi.long_as_voidptr(address), cgutils.intp_t.as_pointer())
    call.pyapi.decref(address)
    return NativeValue(pointer)
