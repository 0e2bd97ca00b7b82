"""Headless Neovim, set up with the manual's own lines."""

import json
import os
import subprocess
import sys
from pathlib import Path

from places import COOL, TESTS, manual_block


def test_the_manual_sets_up_neovim(tmp_path: Path) -> None:
    init = tmp_path / "init.lua"
    init.write_text(manual_block("lua"))
    environment = {"PATH": f"{COOL.parent}{os.pathsep}{os.defpath}", "HOME": str(tmp_path)}
    neovim = Path(sys.executable).with_name("nvim")
    command: list[str | Path] = [neovim, "--headless", "-n", "-u", init, "-l", "neovim.lua"]
    output = subprocess.check_output(command, cwd=TESTS, env=environment, stdin=subprocess.DEVNULL)
    seen = json.loads(output)

    assert seen["colour of a string"] == "lispString"
    assert seen["error"] == ["#\\nothing"]
    assert seen["definition"] == "(defun kilos (grams)"
    assert any("large" in text for text in seen["findings in COOL"])
    assert "Keypad" in seen["findings in UVL"]
    assert seen["explanation"].count("Screen => !Keypad") == 1
