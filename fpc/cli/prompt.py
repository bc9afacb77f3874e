"""The line editor of `fpc repl`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.filters import is_searching
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from fpc.functions import SPELLINGS
from fpc.program.builtins import catalogue
from fpc.program.declarations import MODES
from fpc.program.scope import Scope
from fpc.syntax import keywords
from fpc.syntax.decoding import clean
from fpc.syntax.typed import outline

_INDENT = "  "
_WORD = re.compile(r"[^\W\d]\w*(?:\[[-\d,]*)?$")
_STATEMENT_SO_FAR = re.compile(r"(?:^|;|\bDO\b)\s*([a-z][a-z ]*)$", re.IGNORECASE)
_INDENTED_CLOSER = re.compile(rf"{_INDENT}\s*END\b", re.IGNORECASE)
_INNER_KEYWORDS = [
    word for words in (*keywords.CONNECTIVES.values(), *MODES.values()) for word in words
]


class Prompt:
    def __init__(self, scope: Scope) -> None:
        keys = KeyBindings()
        keys.add("enter", filter=~is_searching)(_enter)
        keys.add("c-j", filter=~is_searching)(_enter)
        keys.add("escape", "enter")(lambda event: event.current_buffer.newline())
        self._editor: PromptSession[str] = PromptSession(
            "fpc> ",
            multiline=True,
            prompt_continuation="...> ",
            key_bindings=keys,
            history=_history(),
            completer=Words(scope),
            complete_while_typing=False,
            enable_suspend=True,
        )

    def read(self) -> str | None:
        """The next input, or None at the end."""
        try:
            return self._editor.prompt()
        except KeyboardInterrupt:
            return ""
        except EOFError:
            return None


def _enter(event: KeyPressEvent) -> None:
    buffer = event.current_buffer
    if buffer.complete_state and buffer.complete_state.current_completion:
        buffer.complete_state = None
        return
    state, document = outline(clean(buffer.text)), buffer.document
    if _INDENTED_CLOSER.match(line := document.current_line):
        buffer.transform_current_line(lambda _: _INDENT * state.open_blocks + line.lstrip())
    # An empty line gives up on an unfinished statement, and so brings the explanation.
    gives_up = state.in_statement and document.on_last_line and not line.strip()
    if state.finished or gives_up:
        buffer.validate_and_handle()
    else:
        buffer.insert_text("\n" + _INDENT * (state.open_blocks + state.in_statement))


def _history() -> History:
    folder = Path(os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state"), "fpc")
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / "history").open("a+b").close()
    except OSError:
        return InMemoryHistory()
    return FileHistory(folder / "history")


class Words(Completer):
    """Keywords and functions complete in any letter case, as they are read; names do not."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope

    def get_completions(self, document: Document, _: CompleteEvent) -> Iterator[Completion]:
        before = document.current_line_before_cursor
        word = match[0] if (match := _WORD.search(before)) else ""
        opening = match[1] if (match := _STATEMENT_SO_FAR.search(before)) else ""
        statements = [key for key in keywords.STATEMENTS if _begins(key, opening)]
        # The second word of a keyword is no name.
        if word and not (statements and " " in opening):
            yield from self._in_formula(word)
            if not opening or " " in opening:
                yield from (
                    Completion(key, -len(word)) for key in _INNER_KEYWORDS if _begins(key, word)
                )
        yield from (Completion(key, -len(opening), display_meta="statement") for key in statements)

    def _in_formula(self, word: str) -> Iterator[Completion]:
        scope = self._scope
        own = dict.fromkeys(["pi", *scope.names()], "")
        own |= dict.fromkeys(scope.bindings, "has a value")
        own |= dict.fromkeys(scope.shapes, "array")
        own |= dict.fromkeys([*scope.declared.functions, *scope.declared.definitions], "function")
        usages = {
            name: name + each.usage.removeprefix(each.name) for name, each in SPELLINGS.items()
        }
        usages |= {name: each.usage for name, each in catalogue().items()}
        # A function that was only called is among the names too.
        own = {name: remark for name, remark in own.items() if remark or name not in usages}
        for name in sorted(own):
            if name.startswith(word):
                yield Completion(name, -len(word), display_meta=own[name])
        for name, usage in sorted(usages.items(), key=lambda pair: pair[0].swapcase()):
            if _begins(name, word) and name not in own:
                yield Completion(name, -len(word), display_meta=usage)


def _begins(keyword: str, typed: str) -> bool:
    return bool(typed) and keywords.squeezed(keyword).startswith(keywords.squeezed(typed))
