"""Compiling a loop only as far as another loop needs it.

numba optimises and assembles every function, and does so again inside each of its callers. For a
loop that only other loops call, that work is thrown away, and it is a quarter of all compiling.

Leaving it out takes private methods of numba. So it is left out only in the releases with which
that was tried, and any other release compiles in the usual way, to the same effect.
"""

import numba
from llvmlite.binding import ModuleRef
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_OLDEST_TRIED = (0, 61)
_NEWEST_TRIED = (0, 68)


class _LinkOnlyLibrary(JITCodeLibrary):  # type: ignore[misc]  # numba has no types.
    _final_module: ModuleRef

    def _optimize_final_module(self) -> None:
        """The outermost loop optimises all that it links."""

    def _finalize_final_module(self) -> None:
        whole = self._final_module
        # numba looks up a global variable in what it assembles, so only the functions are left out.
        self._without_functions = whole.clone()
        for function in self._without_functions.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        self._final_module = self._without_functions
        super()._finalize_final_module()
        self._final_module = whole


class _LinkOnlyCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> object:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), "link_only")
        return super().define_pipelines()


def compiler_for_inner_loops() -> type[Compiler]:
    """The ``pipeline_class`` for a function that Python never calls."""
    is_tried = _OLDEST_TRIED <= numba.version_info.short <= _NEWEST_TRIED
    return _LinkOnlyCompiler if is_tried else Compiler
