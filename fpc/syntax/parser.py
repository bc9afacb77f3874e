"""From text to statements. Each is parsed when it is asked for, so long programs stream."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cache

from fpc.errors import FormulaError, Unfinished
from fpc.limits import limits, past_limit
from fpc.syntax import tree
from fpc.syntax.automaton import Rejected, Token, parse
from fpc.syntax.builder import TreeBuilder
from fpc.syntax.diagnosis import diagnose
from fpc.syntax.heading import read_heading
from fpc.syntax.scanner import Scanner
from fpc.syntax.tables import Table, table_of


@cache
def _table() -> Table:
    return table_of(os.path.join(os.path.dirname(__file__), "grammar.lark"))


class Parser:
    def __init__(self, text: str) -> None:
        self._scanner = Scanner(text)

    def programs(self) -> Iterator[Iterator[tree.Statement]]:
        """Each program's statements; read one program out before asking for the next."""
        while self._scanner.find_statement():
            yield self._program()

    def _program(self) -> Iterator[tree.Statement]:
        heading = self._heading()
        self._scanner.set_headed(heading is not None)
        if heading:
            yield heading
        open_blocks: list[tree.Block] = []
        while self._scanner.find_statement():
            self._scanner.in_conditional = bool(open_blocks) and open_blocks[-1].keyword == "IF"
            statement = self._statement()
            if isinstance(statement, tree.Block):
                open_blocks.append(statement)
                if len(open_blocks) > limits().nesting:
                    raise past_limit("nesting", statement.span)
                continue
            if isinstance(statement, tree.Command) and statement.keyword == "ELSE":
                _turn(open_blocks, statement)
                continue
            if isinstance(statement, tree.Command) and statement.keyword.startswith("END"):
                if statement.keyword == "END" and not open_blocks:
                    return
                statement = _close(open_blocks, statement)
            if open_blocks:
                block = open_blocks[-1]
                (block.body if block.otherwise is None else block.otherwise).append(statement)
            else:
                yield statement
        if open_blocks:
            keyword = open_blocks[-1].keyword
            raise Unfinished(f"END {keyword} is missing for this {keyword}", open_blocks[-1].span)

    def _heading(self) -> tree.Heading | None:
        return read_heading(self._scanner)

    def _statement(self) -> tree.Statement:
        return self._parsed(self._scanner.statement())

    def _parsed(self, tokens: Iterator[Token]) -> tree.Statement:
        scanner = self._scanner
        try:
            statement: tree.Statement = parse(_table(), tokens, TreeBuilder())
        except Rejected as error:
            raise diagnose(scanner, error.token, error.expected) from None
        if isinstance(statement, tree.Output) and statement.label.endswith("]"):
            return statement._replace(indexed=self._indexed_label(statement.label))
        return statement

    def _indexed_label(self, label: str) -> tree.Name | None:
        scanner = Scanner(f"{label}:=0", self._scanner.start)
        scanner.set_headed(self._scanner.headed)
        try:
            parsed: object = parse(_table(), scanner.statement(), TreeBuilder())
        except (Rejected, FormulaError):
            return None
        if isinstance(parsed, tree.Assignment) and isinstance(parsed.target, tree.Name):
            return parsed.target
        return None


def _turn(open_blocks: list[tree.Block], word: tree.Command) -> None:
    """Go on with the other branch of an IF."""
    if all(block.keyword != "IF" for block in open_blocks):
        raise FormulaError("ELSE has no IF", word.span)
    block = open_blocks[-1]
    if block.keyword != "IF" or block.otherwise is not None:
        raise FormulaError(f"END {block.keyword} is missing before this", word.span)
    open_blocks[-1] = block._replace(otherwise=[])


def _close(open_blocks: list[tree.Block], end: tree.Command) -> tree.Block:
    keyword = end.keyword.removeprefix("END").strip()
    if not open_blocks:
        raise FormulaError(f"{end.keyword} has no {keyword} to close", end.span)
    if keyword != open_blocks[-1].keyword:
        raise FormulaError(f"END {open_blocks[-1].keyword} is missing before this", end.span)
    return open_blocks.pop()._replace(end=end.span.end)
