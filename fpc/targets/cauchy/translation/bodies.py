"""The statements of one function of a solver, as C."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator

from fpc.targets.cauchy.translation.definitions import Function
from fpc.targets.cauchy.translation.expressions import Expressions, Program
from fpc.targets.cauchy.translation.values import Untranslatable, Value, converted


def _bare(text: str) -> str:
    """Without brackets around the whole."""
    depth = 0
    for place, sign in enumerate(text):
        depth += (sign == "(") - (sign == ")")
        if not depth:
            return text[1:-1] if 0 < place == len(text) - 1 else text
    return text


class Body(Expressions):
    """As in Python, a local name holds in the whole function. Its first value gives its type."""

    def __init__(self, function: Function, program: Program) -> None:
        super().__init__(function, program)
        self._locals: list[str] = []

    def lines(self) -> list[str]:
        function = self.function
        body = list(self._block(function.node.body))
        if function.node.name == "__init__":
            own = self.program.declare(str(function.owner), "self")
            start = [f"{own} = cy_take(work, 1, sizeof *self);", "if (!self) return NULL;"]
            body = [*start, *body, "return self;"]
        return [*(f"{self.program.declare(self.types[n], n)};" for n in self._locals), *body]

    def _block(self, statements: Iterable[ast.stmt]) -> Iterator[str]:
        for statement in statements:
            try:
                yield from self._statement(statement)
            except Untranslatable as error:
                error.add_note(f"in {self.function.module.__name__}, line {statement.lineno}")
                raise

    def _braced(self, head: str, statements: Iterable[ast.stmt]) -> Iterator[str]:
        yield f"{head} {{"
        yield from (f"    {line}" for line in self._block(statements))
        yield "}"

    def _statement(self, node: ast.stmt) -> Iterator[str]:
        match node:
            case ast.Expr(ast.Constant()):
                pass
            case ast.Expr(call):
                yield f"{self.value(call).text};"
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(sources)):
                yield from self._assign_all(targets, sources)
            case ast.Assign([target], ast.ListComp(element, [ast.comprehension(_, count)])):
                yield from self._assign_list(self.value(target).text, element, count)
            case ast.Assign([target], source) | ast.AnnAssign(target, _, ast.expr() as source):
                yield self._assign(target, self.value(source))
            case ast.AugAssign(target, ast.Add(), source) if self.value(target).type == "int":
                yield f"{self.value(target).text} += {self.condition(source)};"
            case ast.If(test, yes, no):
                yield from self._braced(f"if ({_bare(self.condition(test))})", yes)
                yield from self._braced("else", no) if no else ()
            case ast.While(test, body, []):
                yield from self._braced(f"while ({_bare(self.condition(test))})", body)
            case ast.For(ast.Name(index), ast.Call(ast.Name("range" | "side_by_side"), bounds)):
                yield from self._braced(self._loop(index, bounds), node.body)
                if index not in self._locals:
                    del self.types[index]
            case ast.Return(None):
                yield "return;"
            case ast.Return(ast.expr() as result):
                yield f"return {_bare(converted(self.value(result), self.function.result))};"
            case ast.Break() | ast.Continue():
                yield f"{ast.unparse(node)};"
            case _:
                raise Untranslatable(ast.unparse(node))

    def _assign(self, target: ast.expr, source: Value) -> str:
        if isinstance(target, ast.Name) and target.id not in self.types:
            self.types[target.id] = source.type
            self._locals.append(target.id)
        place = self.value(target)
        return f"{place.text} = {_bare(converted(source, place.type))};"

    def _assign_all(self, targets: list[ast.expr], sources: list[ast.expr]) -> Iterator[str]:
        """A value that a later one could see changed is held until all are computed."""
        found = [self.value(source) for source in sources]
        stems = [ast.unparse(target).partition("[")[0] for target in targets]
        if not any(
            s in ast.unparse(later) for k, s in enumerate(stems) for later in sources[k + 1 :]
        ):
            yield from map(self._assign, targets, found)
            return
        yield "{"
        for k, value in enumerate(found):
            yield f"    {self.program.declare(value.type, f'held{k}')} = {_bare(value.text)};"
        for k, (target, value) in enumerate(zip(targets, found, strict=True)):
            yield f"    {self._assign(target, Value(f'held{k}', value.type))}"
        yield "}"

    def _assign_list(self, target: str, element: ast.expr, count: ast.expr) -> Iterator[str]:
        assert isinstance(count, ast.Call)
        length = self.condition(*count.args)
        yield f"{target} = cy_take(work, {length}, sizeof(void *));"
        yield f"for (int i = 0; i < {length} && {target}; i++)"
        yield f"    {target}[i] = {self.value(element).text};"

    def _loop(self, index: str, bounds: list[ast.expr]) -> str:
        """What is inlined has constant bounds in a problem's own code, and so may unroll."""
        first, last = ("0", *map(self.condition, bounds[:2]))[-2:]
        step = ast.literal_eval(bounds[2]) if bounds[2:] else 1
        self.types[index] = "int"
        advance = {1: f"{index}++", -1: f"{index}--"}.get(step, f"{index} += {step}")
        keyword = "CY_EACH" if self.function.is_marked("inline") else "for"
        return f"{keyword} (int {index} = {first}; {index} {'<>'[step < 0]} {last}; {advance})"
