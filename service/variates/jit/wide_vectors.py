"""Numba's pipeline, made to use 512-bit vectors wherever the CPU has them.

LLVM keeps to 256 bits on Intel, which halves the stream's speed. The preference is set on our own
functions alone, since a process-wide one would change other users of Numba. Values are unaffected.
"""

from typing import Any

from numba.core import compiler, compiler_machinery, lowering, typed_passes


class _WideLower(lowering.Lower):  # type: ignore[misc]
    def pre_lower(self) -> None:
        super().pre_lower()
        # llvmlite's own `add` takes only the attributes that have no value.
        set.add(self.function.attributes, '"prefer-vector-width"="512"')


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _WideLowering(typed_passes.BaseNativeLowering):  # type: ignore[misc]
    _name = "variates_wide_lowering"
    lowering_class = _WideLower


class WideCompiler(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_WideLowering if step is typed_passes.NativeLowering else step, description)
            for step, description in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]
