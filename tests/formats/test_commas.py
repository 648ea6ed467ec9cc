import json

import pytest

from variates.formats.commas import comma_places, wrap_numbers
from variates.formats.splice import as_text


@pytest.mark.parametrize("filler", ["7", "123", "0.8414709848078965", "-2.2250738585072014e-308"])
def test_every_length_of_text_around_the_vector_width(filler):
    for count in range(70):
        for digits in range(1, 25):
            numbers = [*[filler] * count, "9" * digits]
            text = f"[{','.join(numbers)}]".encode()
            marks = [at for at, byte in enumerate(text) if byte in b"[,]"]
            assert comma_places(as_text(text), len(numbers)).tolist() == marks
            lines = wrap_numbers(as_text(text), len(numbers), b'{"value":', b"}\n").tobytes()
            assert [json.loads(line)["value"] for line in lines.splitlines()] == json.loads(text)
