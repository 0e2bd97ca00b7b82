"""The examples in the manual and in the package's README print what they say."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = [
    example
    for page in ["README.md", "docs/python.md", "python/README.md"]
    for example in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.S)
]


def test_the_examples_were_found():
    assert len(EXAMPLES) >= 5


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_example(example, van_file, capsys):
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"#> (.*)", example)
