"""Machine code from a graph, by way of LLVM's text form.

The text is made of fixed templates, of numbers written as their bits, and of indices that are each
checked against the length of their array. No name or other text of the model's is in it.
"""

import ctypes
import functools
import struct
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import llvmlite.binding as llvm

from engine.equations.compiling.graph import OPERATIONS, STATE, Graph

_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv"}
_TESTS = {"less": "olt", "at most": "ole", "equal": "oeq", "max": "ogt", "min": "olt"}
_INTRINSICS = {"sqrt": "llvm.sqrt.f64", "abs": "llvm.fabs.f64"}
_SIGNATURE = "(i64 %n, ptr %x, ptr %p, ptr %out)"
_NUDGE = 2e-8
_QUICKLY_ABOVE = 2500
"""Lines. Longer code is not optimised, which would take longer than it saves."""
_DIFFERENCES = """
define void @f{index}(i64 %n, ptr %x, ptr %p, ptr %out) {{
start:
  %y = alloca double, i64 {n}
  %here = alloca double, i64 {n}
  %there = alloca double, i64 {n}
  %copied = call ptr {copy}(ptr %y, ptr %x, i64 {size})
  call void @f0(i64 %n, ptr %x, ptr %p, ptr %here)
  br label %column
column:
  %j = phi i64 [0, %start], [%nextj, %next]
  %yj = getelementptr double, ptr %y, i64 %j
  %was = load double, ptr %yj
  %moved = fadd double %was, 0x3e80000000000000 ; 2^-23
  store double %moved, ptr %yj
  call void @f0(i64 %n, ptr %y, ptr %p, ptr %there)
  store double %was, ptr %yj
  br label %row
row:
  %i = phi i64 [0, %column], [%nexti, %row]
  %herei = getelementptr double, ptr %here, i64 %i
  %therei = getelementptr double, ptr %there, i64 %i
  %before = load double, ptr %herei
  %after = load double, ptr %therei
  %rise = fsub double %after, %before
  %slope = fmul double %rise, 8388608.0
  %entry = getelementptr [{n} x double], ptr %out, i64 %i, i64 %j
  store double %slope, ptr %entry
  %nexti = add i64 %i, 1
  %rows = icmp ult i64 %nexti, {n}
  br i1 %rows, label %row, label %next
next:
  %nextj = add i64 %j, 1
  %columns = icmp ult i64 %nextj, {n}
  br i1 %columns, label %column, label %done
done:
  ret void
}}"""


@dataclass(frozen=True)
class Function:
    """`(n, x, p, out)`, as `models.calls` has it. The rest of `out` is set to 0."""

    outputs: Mapping[int, int]
    """The node that goes to each index of `out`."""
    length: int
    mended: bool = False
    """Where 0/0 spoils it, it is taken a little to one side of x."""
    poles: Sequence[int] = ()
    """Nodes that spoil a mended function by being tiny, short of 0."""


@dataclass(frozen=True)
class Switch:
    """Sets some of `out`, which is x itself: those of the case whose index it gets in place of
    n."""

    cases: Sequence[Mapping[int, int]]


@dataclass(frozen=True)
class Differences:
    """The Jacobian of the first function, by forward differences."""


class Machine:
    """The code lives as long as this does. `states` and `parameters` are the lengths of x and p."""

    def __init__(
        self,
        graph: Graph,
        functions: Sequence[Function | Switch | Differences],
        states: int,
        parameters: int,
    ) -> None:
        writer = _Writer(graph, states, parameters)
        for index, each in enumerate(functions):
            if isinstance(each, Function):
                writer.function(f"f{index}", each)
            elif isinstance(each, Switch):
                writer.switch(f"f{index}", each)
            else:
                writer.lines.append(
                    _DIFFERENCES.format(
                        index=index, n=states, copy=_library("memcpy"), size=8 * states
                    )
                )
        # A context of its own, since the shared one never forgets a constant.
        self._context = llvm.create_context()
        module = llvm.parse_assembly("\n".join(writer.lines), self._context)
        module.triple = _target().triple
        module.verify()
        effort = 0 if len(writer.lines) > _QUICKLY_ABOVE else 1
        machine = _target().create_target_machine(opt=effort, jit=True)
        self._engine = llvm.create_mcjit_compiler(module, machine)
        self._engine.finalize_object()
        self.addresses = [self._engine.get_function_address(f"f{k}") for k in range(len(functions))]

    def __del__(self) -> None:
        for part in ("_engine", "_context"):  # in this order
            if hasattr(self, part) and not sys.is_finalizing():
                getattr(self, part).close()


@functools.cache
def _target() -> llvm.Target:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple())


@functools.cache
def _library(name: str) -> str:
    """By address, since a symbol that LLVM cannot find ends the process."""
    library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    return f"inttoptr (i64 {ctypes.cast(getattr(library, name), ctypes.c_void_p).value} to ptr)"


def _bits(value: float) -> str:
    return "0x" + struct.pack(">d", value).hex()


class _Writer:
    def __init__(self, graph: Graph, states: int, parameters: int) -> None:
        self._graph, self._lengths = graph, {"x": states, "y": states, "p": parameters}
        self.lines = [f"declare double @{name}(double)" for name in _INTRINSICS.values()]

    def function(self, name: str, function: Function) -> None:
        g, self._lengths["out"] = self._graph, function.length
        divides = (
            g.nodes[k][0] == "div" and g.reads[g.nodes[k][2]] & STATE
            for k in g.under(function.outputs.values())
        )
        mended = function.mended and any(divides)
        self.lines.append(
            f"define {'internal i1' if mended else 'void'} @{name}{'raw' * mended}{_SIGNATURE} {{"
        )
        if len(function.outputs) < function.length:
            self._do(f"call ptr {_library('memset')}(ptr %out, i32 0, i64 {8 * function.length})")
        values = self._worked_out([*function.outputs.values(), *function.poles])
        self._store(function.outputs, values)
        if not mended:
            self.lines += ["ret void", "}"]
            return
        spoilt = "false"
        for each in dict.fromkeys(function.outputs.values()):
            spoilt = self._do(
                f"or i1 {spoilt}, " + self._do(f"fcmp uno double {values[each]}, 0.0")
            )
        for each in function.poles:
            size = self._operation("abs", values[each])
            spoilt = self._do(
                f"or i1 {spoilt}, " + self._do(f"fcmp olt double {size}, {_bits(1e-9)}")
            )
        self.lines += [f"ret i1 {spoilt}", "}"]
        self._mending(name)

    def _mending(self, name: str) -> None:
        count = self._lengths["x"]
        self.lines += [f"define void @{name}{_SIGNATURE} {{", f"%y = alloca double, i64 {count}"]
        spoilt = self._do(f"call i1 @{name}raw{_SIGNATURE}")
        self.lines += [f"br i1 {spoilt}, label %again, label %done", "again:"]
        for i in range(count):
            x = self._load("x", i)
            size = self._operation("add", self._operation("abs", x), "1.0")
            nudge = self._operation("mul", size, _bits(_NUDGE * (1 + i * 0.618 % 1)))
            self.lines.append(
                f"store double {self._operation('add', x, nudge)}, {self._place('y', i)}"
            )
        self._do(f"call i1 @{name}raw{_SIGNATURE.replace('%x', '%y')}")
        self.lines += ["br label %done", "done:", "ret void", "}"]

    def switch(self, name: str, switch: Switch) -> None:
        self._lengths["out"] = self._lengths["x"]
        table = " ".join(f"i64 {k}, label %case{k}" for k in range(len(switch.cases)))
        self.lines += [
            f"define void @{name}{_SIGNATURE} {{",
            f"switch i64 %n, label %done [{table}]",
        ]
        for k, case in enumerate(switch.cases):
            self.lines.append(f"case{k}:")
            self._store(case, self._worked_out(list(case.values())))
            self.lines.append("br label %done")
        self.lines += ["done:", "ret void", "}"]

    def _worked_out(self, tops: Sequence[int]) -> dict[int, str]:
        values: dict[int, str] = {}
        for node in self._graph.under(tops):
            kind, *rest = self._graph.nodes[node]
            if kind in OPERATIONS:
                values[node] = self._operation(kind, *(values[each] for each in rest))
            elif kind == "number":
                values[node] = _bits(rest[0])
            else:
                values[node] = self._load({"state": "x", "parameter": "p"}[kind], rest[0])
        return values

    def _operation(self, kind: str, *operands: str) -> str:
        a, b, *_ = (*operands, "")
        if kind in _ARITHMETIC:
            return self._do(f"{_ARITHMETIC[kind]} double {a}, {b}")
        if kind == "neg":
            return self._do(f"fneg double {a}")
        if kind == "choose":
            test = self._do(f"fcmp une double {a}, 0.0")
            return self._do(f"select i1 {test}, double {b}, double {operands[2]}")
        if kind in _TESTS:
            test = self._do(f"fcmp {_TESTS[kind]} double {a}, {b}")
            yes, no = (a, b) if kind in ("max", "min") else ("1.0", "0.0")
            return self._do(f"select i1 {test}, double {yes}, double {no}")
        called = f"@{_INTRINSICS[kind]}" if kind in _INTRINSICS else _library(kind)
        return self._do(f"call double {called}({', '.join(f'double {each}' for each in operands)})")

    def _place(self, array: str, index: int) -> str:
        if not 0 <= index < self._lengths[array]:
            raise IndexError(f"{array}[{index}] is out of range")
        return "ptr " + self._do(f"getelementptr double, ptr %{array}, i64 {index:d}")

    def _load(self, array: str, index: int) -> str:
        return self._do(f"load double, {self._place(array, index)}")

    def _store(self, outputs: Mapping[int, int], values: Mapping[int, str]) -> None:
        for index, node in outputs.items():
            self.lines.append(f"store double {values[node]}, {self._place('out', index)}")

    def _do(self, instruction: str) -> str:
        name = f"%v{len(self.lines)}"
        self.lines.append(f"{name} = {instruction}")
        return name
