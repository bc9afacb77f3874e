"""From text to statements. Each is parsed when it is asked for, so long programs stream."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cache

from lark import Lark, Token
from lark.exceptions import UnexpectedToken
from lark.lexer import Lexer

from fpc.errors import FormulaError, Unfinished
from fpc.limits import limits, past_limit
from fpc.syntax import tree
from fpc.syntax.builder import TreeBuilder
from fpc.syntax.diagnosis import diagnose
from fpc.syntax.heading import read_heading
from fpc.syntax.scanner import Scanner


class _Scanned(Lexer):
    """Hands lark the scanner's tokens."""

    def __init__(self, _configuration: object) -> None:
        pass

    def lex(self, tokens: Iterator[Token]) -> Iterator[Token]:  # type: ignore[override]
        return tokens


@cache
def _grammar() -> Lark:
    path = os.path.join(os.path.dirname(__file__), "grammar.lark")
    with open(path, encoding="utf-8") as file:
        text = file.read()
    return Lark(
        text, parser="lalr", lexer=_Scanned, transformer=TreeBuilder(), cache=_table_cache()
    )


def _table_cache() -> str | bool:
    """Where lark keeps the parse table: making it takes longer than most programs run."""
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = os.environ.get("FPC_CACHE") or os.path.join(caches, "fpc")
    try:
        os.makedirs(folder, mode=0o700, exist_ok=True)
    except OSError:
        return False
    return os.path.join(folder, "parse-table")


class Parser:
    def __init__(self, text: str) -> None:
        self._scanner = Scanner(text)

    def programs(self) -> Iterator[Iterator[tree.Statement]]:
        """Each program's statements; read one program out before asking for the next."""
        while self._scanner.find_statement():
            yield self._program()

    def _program(self) -> Iterator[tree.Statement]:
        heading = self._heading()
        self._scanner.headed = heading is not None
        if heading:
            yield heading
        open_blocks: list[tree.Block] = []
        while self._scanner.find_statement():
            statement = self._statement()
            if isinstance(statement, tree.Block):
                open_blocks.append(statement)
                if len(open_blocks) > limits().nesting:
                    raise past_limit("nesting", statement.span)
                continue
            if isinstance(statement, tree.Command) and statement.keyword.startswith("END"):
                if statement.keyword == "END" and not open_blocks:
                    return
                statement = _close(open_blocks, statement)
            if open_blocks:
                open_blocks[-1].body.append(statement)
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
            statement: tree.Statement = _grammar().parse(tokens)  # type: ignore
        except UnexpectedToken as error:
            raise diagnose(scanner, error.token, error.accepts or error.expected) from None
        if isinstance(statement, tree.Output) and statement.label.endswith("]"):
            return statement._replace(indexed=self._indexed_label(statement.label))
        return statement

    def _indexed_label(self, label: str) -> tree.Name | None:
        scanner = Scanner(f"{label}:=0", self._scanner.start)
        scanner.headed = self._scanner.headed
        try:
            parsed: object = _grammar().parse(scanner.statement())
        except (UnexpectedToken, FormulaError):
            return None
        if isinstance(parsed, tree.Assignment) and isinstance(parsed.target, tree.Name):
            return parsed.target
        return None


def _close(open_blocks: list[tree.Block], end: tree.Command) -> tree.Block:
    keyword = end.keyword.removeprefix("END").strip()
    if not open_blocks:
        raise FormulaError(f"{end.keyword} has no {keyword} to close", end.span)
    if keyword != open_blocks[-1].keyword:
        raise FormulaError(f"END {open_blocks[-1].keyword} is missing before this", end.span)
    return open_blocks.pop()
