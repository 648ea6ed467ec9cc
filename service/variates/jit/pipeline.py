"""Numba's pipeline, with 512-bit vectors, and without the work that our kernels do not need.

Nothing is changed for the whole process, which may have other users of Numba, and values are
unaffected.
"""

from typing import Any

from numba import _dynfunc
from numba.core import codegen, compiler, compiler_machinery, lowering, targetconfig, typed_passes


class _KernelCode(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A kernel, the helpers that it calls, and the wrapper that unpacks Python's arguments."""

    def add_ir_module(self, module: Any) -> None:
        if module.name == "wrapper":  # a row of calls into Python, with nothing to gain
            for function in module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        """As Numba's, which spends much of its time on passes for mere declarations."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration and module.name != "wrapper":
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)


class _HelperCode(_KernelCode):
    """LLVM code that is only ever linked into its callers, so needs no machine code of its own.

    It is still optimised alone first. Without that, the stream was a tenth slower.
    """

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Lower(lowering.Lower):  # type: ignore[misc]
    def pre_lower(self) -> None:
        super().pre_lower()
        # LLVM keeps to 256 bits on Intel, which halves the stream's speed. llvmlite's own `add`
        # takes only the attributes that have no value.
        set.add(self.function.attributes, '"prefer-vector-width"="512"')


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.BaseNativeLowering):  # type: ignore[misc]
    _name = "variates_lowering"
    lowering_class = _Lower

    def run_pass(self, state: Any) -> bool:
        is_helper = state.flags.no_cpython_wrapper
        code = _HelperCode if is_helper else _KernelCode
        state.library = code(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        state.flags = state.flags.copy()
        state.flags.no_compile = is_helper
        super().run_pass(state)
        if is_helper:
            _register_helper(state)
        return True


def _register_helper(state: Any) -> None:
    """Numba finds a function's code by its entry point, so a helper gets one, never called."""
    lowered = state["cr"]
    module, name = lowered.fndesc.lookup_module(), lowered.fndesc.qualname
    entry = _dynfunc.make_function(module, name, "", 0, lowered.env, (state.library,))
    state.targetctx.insert_user_function(entry, lowered.fndesc, [state.library])
    state["cr"] = lowered._replace(cfunc=entry)


class Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        # Numba compiles a callee afresh for each set of flags that its callers have. So show it
        # the same ones, whether the caller is a kernel or a helper.
        shown = targetconfig.ConfigStack().top()
        shown.forceinline = shown.no_cpython_wrapper = True
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, description)
            for step, description in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]
