"""numba's compiler, changed to optimise a kernel once: within the entry point that Python calls.

numba would link, optimise and emit each inner kernel with all that it calls, at every depth.
"""

from typing import Any

from numba.core import codegen, compiler, config, typed_passes, untyped_passes

llvm = codegen.ll  # llvmlite's binding, which comes with numba
_NEEDLESS_PASSES = (untyped_passes.WithLifting, typed_passes.NopythonRewrites)
"""For `with` blocks and whole-array expressions, which a kernel that allocates nothing lacks."""


class _InnerLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Holds one kernel's code, unlinked and with no machine code, until an entry point takes it."""

    _final_module: Any

    def finalize(self) -> None:
        self._own_module = self._final_module
        # numba stores a pointer in this variable, so that much must exist in memory.
        variables = [each for each in self._own_module.global_variables if "NumbaEnv" in each.name]
        parts = self._codegen._create_empty_module(self.name), *variables
        self._final_module = llvm.parse_assembly("\n".join(map(str, parts)))
        self._finalize_final_module()

    def _get_module_for_linking(self) -> Any:
        module = self._own_module.clone()
        for library in reversed(_callees_first(self, {})):
            is_inner = isinstance(library, _InnerLibrary)
            code = library._own_module if is_inner else library._get_module_for_linking()
            module.link_in(code, preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.linkage.name == "external":
                function.linkage = "linkonce_odr"  # two callees may bring the same kernel
        return module


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    """The libraries that this one needs. The linker drops code that is not yet called."""
    for callee in library._linking_libraries:
        if callee not in found:
            if isinstance(callee, _InnerLibrary):
                _callees_first(callee, found)
            found[callee] = None
    return found


class _EntryLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    vectorises = False
    """Most loops are short and branch, so that it would only lengthen the compile."""

    def _optimize_final_module(self) -> None:
        """One round at -O2, or at -O3 with vectors."""
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"  # so LLVM may drop the arguments that it never reads
        level = min(3 if self.vectorises else 2, int(config.OPT))
        options = llvm.create_pipeline_tuning_options(speed_level=level)
        options.loop_unrolling = options.loop_interleaving = self.vectorises
        options.loop_vectorization = self.vectorises
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _VectorLibrary(_EntryLibrary):
    vectorises = True


class InnerCompiler(compiler.Compiler):  # type: ignore[misc]
    library_type: Any = _InnerLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library_type(self.state.targetctx.codegen(), function.__name__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        [pipeline] = super().define_pipelines()
        pipeline.passes = [each for each in pipeline.passes if each[0] not in _NEEDLESS_PASSES]
        pipeline.finalize()
        return [pipeline]


class EntryCompiler(InnerCompiler):
    library_type = _EntryLibrary

    def compile_extra(self, function: Any) -> Any:
        return super().compile_extra(function)

    # CPython keeps frames in chunks of 16 kB, and maps a new one at every call over a chunk's edge.
    # That cost a fifth of numba's deep recursion. A frame of 1 MB brings a chunk of 2 MB with it.
    compile_extra.__code__ = compile_extra.__code__.replace(co_stacksize=2**17)


class VectorCompiler(EntryCompiler):
    library_type = _VectorLibrary
