"""A numba compiler for functions that only kernels call, which makes no machine code for them.

A kernel takes in the optimised LLVM code of all that it calls, and makes its own machine code from that. So a called
function's own is never run, and making it would only lengthen the first run's wait. This builds on numba's
internals, which is one reason why pyproject.toml bounds its version.
"""

from typing import Any

from numba.core import codegen, compiler


class LinkOnlyCompiler(compiler.Compiler):
    def __init__(self, typing_context: Any, target_context: Any, library: Any, *rest: Any) -> None:
        library = _LinkOnlyLibrary(target_context.codegen(), "link only")
        super().__init__(typing_context, target_context, library, *rest)


class _LinkOnlyLibrary(codegen.JITCodeLibrary):
    _codegen: Any

    @property
    def codegen(self) -> Any:
        return _WithoutEnvironment(self._codegen)

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._verify_declare_only_symbols()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _WithoutEnvironment:
    """numba would write a pointer to the function's Python objects into its machine code, and there is none."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def set_env(self, name: str, environment: Any) -> None:
        """Do nothing."""
