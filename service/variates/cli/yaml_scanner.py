"""ruamel.yaml's scanner, with the tabs and the escapes that YAML 1.2 allows and it does not."""

import re
from typing import Any

from ruamel.yaml import scanner

_BLANKS = re.compile(r"[ \t]*")
_LINE_ENDS = "\n\x85\u2028\u2029\0"


class Scanner(scanner.Scanner):
    def _blanks(self) -> str:
        """The spaces and tabs that come next."""
        found = _BLANKS.match(self.reader.buffer, self.reader.pointer)
        return found[0] if found else ""

    def _at_indentation(self) -> bool:
        reader = self.reader
        before = reader.buffer[reader.pointer - reader.column : reader.pointer]
        return not before.strip() and reader.peek(len(self._blanks())) not in f"#{_LINE_ENDS}"

    def scan_to_next_token(self) -> None:
        super().scan_to_next_token()
        while self.reader.peek() == "\t" and not self._at_indentation():
            self.reader.forward(len(self._blanks()))
            self.allow_simple_key = False  # the tab would be a part of that key's indentation
            super().scan_to_next_token()

    def scan_plain_spaces(self, indent: Any, start_mark: Any) -> Any:
        self.reader.forward(len(blanks := self._blanks()))
        if self.reader.peek() in _LINE_ENDS:
            return super().scan_plain_spaces(indent, start_mark)
        return [blanks] if blanks else []

    def scan_flow_scalar(self, style: Any) -> Any:
        try:
            token = super().scan_flow_scalar(style)
        except (ValueError, OverflowError):
            problem = "this escape is past the last character, \\U0010FFFF; "
            problem += "for a plain backslash, use single quotes"
            raise scanner.ScannerError(None, None, problem, self.reader.get_mark()) from None
        # As in JSON, two escapes may be the halves of one character.
        halves = token.value.encode("utf-16-le", "surrogatepass")
        token.value = halves.decode("utf-16-le", "surrogatepass")
        return token
