"""Compile the kernel once for each machine, and keep its machine code in the cache.

numba's own cache takes a second to load, nearly all of it spent starting numba. The kernel needs nothing of numba when
it runs, so its machine code is saved whole, and later loaded by llvmlite alone.
"""

import contextlib
import ctypes
import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from qteach._support import locations

SYMBOL = "qteach_advance"
SOURCES = ("compiling.py", "../events.py", "../python_engine/jobs.py", "kernel.py", "arrays.py")
SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_void_p)
DIGEST = hashlib.sha256().digest_size


@dataclass(frozen=True)
class Kernel:
    advance: Callable[[int, int], None]
    owner: Any  # the machine code lives as long as this does


def is_loaded() -> bool:
    return load.cache_info().currsize > 0


def is_saved() -> bool:
    return _path().is_file()


@cache
def load() -> Kernel:
    """The kernel, from the cache if it is there and whole."""
    code = _read()
    if code is None:
        from qteach.simulation.compiled_engine.kernel import compile_kernel

        function = compile_kernel()
        code = _machine_code(function)
        if code is None:
            return Kernel(SIGNATURE(function.address), function)
        _save(code)
    llvm = _llvm()
    linker = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    linker.add_object_file(llvm.ObjectFileRef.from_data(code))
    linker.finalize_object()
    return Kernel(SIGNATURE(linker.get_function_address(SYMBOL)), linker)


def _machine_code(function: Any) -> bytes | None:
    """The function as an object file, or None if some version of numba leaves it depending on other code."""
    llvm, machine = _llvm(), _machine()
    module = llvm.parse_assembly(function.inspect_llvm())
    for part in (*module.functions, *module.global_variables):
        if part.name == function.native_name:
            part.name = SYMBOL
        elif not part.is_declaration:
            part.linkage = "internal"  # so that the optimizer drops numba's handling of errors that cannot occur
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    builder.getModulePassManager().run(module, builder)
    parts = (*module.functions, *module.global_variables)
    if any(part.is_declaration and not part.name.startswith("llvm.") for part in parts):
        return None
    return bytes(machine.emit_object(module))


def _llvm() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm


def _machine() -> Any:
    # No processor is named, so the code suits every machine of this kind that shares the cache.
    llvm = _llvm()
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(codemodel="jitdefault", jit=True)


def _path() -> Path:
    import platform

    import llvmlite

    key = hashlib.sha256(f"{platform.system()} {platform.machine()} {llvmlite.__version__}".encode())
    for name in SOURCES:
        key.update((Path(__file__).parent / name).read_bytes())
    return locations.cache() / "simulation" / f"kernel-{key.hexdigest()[:24]}.bin"


def _read() -> bytes | None:
    try:
        saved = _path().read_bytes()
    except OSError:
        return None
    # Running damaged machine code would crash Python, so it is checked first.
    return saved[DIGEST:] if hashlib.sha256(saved[DIGEST:]).digest() == saved[:DIGEST] else None


def _save(code: bytes) -> None:
    """Several processes may compile at once, and the last one's copy stays. A read-only cache is no error."""
    with contextlib.suppress(OSError):
        locations.write(_path(), hashlib.sha256(code).digest() + code)
