"""Where the tests find the command and the manual. COOL overrides the former."""

import os
from pathlib import Path

TESTS = Path(__file__).resolve().parent
ROOT = TESTS.parent.parent
COOL = Path(
    os.environ.get("COOL", ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug/cool")
)


def manual_block(language: str) -> str:
    """The lines that the manual gives for setting an editor up."""
    page = (ROOT / "docs/editors.md").read_text(encoding="utf-8")
    return page.split(f"```{language}\n")[1].split("```")[0]
