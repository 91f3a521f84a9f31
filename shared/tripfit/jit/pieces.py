"""Compiles a kernel for the kernels that call it, only as far as LLVM's own language.

numba would also give it a wrapper for Python, optimise it with all that it calls, and make machine
code of that, only for each caller to do the same again.
"""

import inspect
from functools import cache
from typing import Any

from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, type_callable


class _Unfinished(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into other code. Were these hooks gone, time would be lost."""

    def _optimize_final_module(self) -> None:
        """Leave that to the unit."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


def offer_as_piece(unit: Any) -> None:  # noqa: ANN401
    """Teach numba to call this kernel from another."""

    @cache
    def piece(given: tuple[Any, ...]) -> Any:  # noqa: ANN401
        rest = list(inspect.signature(unit.py_func).parameters.values())[len(given) :]
        return _compile(unit, (*given, *(types.Omitted(it.default) for it in rest)))

    @type_callable(unit.py_func)  # type: ignore[untyped-decorator]
    def _(_context: object) -> object:
        def typer(*args: object, **named: object) -> object:
            given = tuple(map(_plain, typer.pysig.bind(*args, **named).args))  # type: ignore[attr-defined]
            return piece(given).signature.return_type(*given)

        typer.pysig = inspect.signature(unit.py_func)  # type: ignore[attr-defined]
        return typer

    @lower_builtin(unit.py_func, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
    def _(context: Any, builder: Any, signature: Any, args: Any) -> object:  # noqa: ANN401
        compiled = piece(signature.args)
        context.add_linking_libs([compiled.library])
        omitted = [None] * (len(compiled.signature.args) - len(args))
        return context.call_internal(
            builder, compiled.fndesc, compiled.signature, [*args, *omitted]
        )


def _plain(kind: Any) -> Any:  # noqa: ANN401
    """Let one piece serve all whole numbers. numba reckons with them in 64 bits anyway."""
    return types.int64 if isinstance(kind, types.Integer) and kind.signed else kind


def _compile(unit: Any, args: tuple[Any, ...]) -> Any:  # noqa: ANN401
    flags = compiler.Flags()
    cpu_target.options.parse_as_flags(flags, unit.targetoptions)
    flags.no_compile = flags.no_cpython_wrapper = True
    context = cpu_target.target_context
    library = _Unfinished(context.codegen(), unit.__qualname__)
    return compiler.compile_extra(
        cpu_target.typing_context, context, unit.py_func, args, None, flags, {}, library
    )
