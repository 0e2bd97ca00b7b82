"""How soon `cool lsp` answers while long files are edited. See docs/performance.md."""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from documents import Document, documents
from measure import COOL, ROOT

Json = dict[str, Any]


class Editor:
    """A client with one file open. It does little, so that its own time hardly counts."""

    def __init__(self, server: subprocess.Popen[bytes], path: Path) -> None:
        self.server = server
        self.uri = path.as_uri()
        self.version = 0
        self.requests = 0
        # The newest version whose diagnostics have arrived, and those diagnostics.
        self.published: Json = {}

    def send(self, message: Json) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0"} | message).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.server.stdin.flush()

    def receive(self) -> Json:
        assert self.server.stdout
        header = self.server.stdout.readline()
        if not header:
            raise SystemExit("the server has ended")
        self.server.stdout.readline()
        message: Json = json.loads(self.server.stdout.read(int(header.split(b":")[1])))
        if message.get("method") == "textDocument/publishDiagnostics":
            self.published = message["params"]
        return message

    def ask(self, method: str, params: Json) -> Any:
        self.requests += 1
        self.send({"id": self.requests, "method": method, "params": params})
        while (reply := self.receive()).get("id") != self.requests or "method" in reply:
            pass
        if "error" in reply:
            raise SystemExit(f"{method}: {reply['error']}")
        return reply["result"]

    def open(self, text: str) -> None:
        language = self.uri.rpartition(".")[2]
        document = {"uri": self.uri, "languageId": language, "version": 0, "text": text}
        self.send({"method": "textDocument/didOpen", "params": {"textDocument": document}})

    def replace(self, line: int, old_lines: int, text: str) -> None:
        self.version += 1
        start, end = ({"line": number, "character": 0} for number in (line, line + old_lines))
        params = {
            "textDocument": {"uri": self.uri, "version": self.version},
            "contentChanges": [{"range": {"start": start, "end": end}, "text": text}],
        }
        self.send({"method": "textDocument/didChange", "params": params})

    def await_diagnostics(self, is_valid: bool) -> None:
        while self.published.get("version") != self.version:
            self.receive()
        diagnostics = self.published["diagnostics"]
        if is_valid == bool(diagnostics):
            raise SystemExit(f"{self.uri}: unexpected diagnostics {diagnostics[:3]}")

    def megabytes(self) -> float:
        status = Path(f"/proc/{self.server.pid}/status").read_text()
        return int(status.split("VmRSS:")[1].split()[0]) / 1024


@contextmanager
def editing(cool: Path, document: Document) -> Iterator[Editor]:
    pipe = subprocess.PIPE
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen([cool, "lsp"], stdin=pipe, stdout=pipe) as server,
    ):
        try:
            editor = Editor(server, Path(folder) / document.file)
            editor.ask("initialize", {"capabilities": {}})
            editor.send({"method": "initialized", "params": {}})
            editor.open(document.text)
            editor.await_diagnostics(is_valid=True)
            yield editor
        finally:
            server.terminate()


class Typist:
    """Edits a document at a different place each time, and gives the seconds until the answer."""

    def __init__(self, editor: Editor, document: Document) -> None:
        self.editor, self.document = editor, document
        self.lines = document.text.splitlines(keepends=True)
        numbered = list(enumerate(self.lines))
        self.figures = [at for at, line in numbered if " 900" in line]
        self.anchors = [at for at, line in numbered if line.startswith(document.anchor)]
        self.turns = 0

    def next_of(self, places: list[int]) -> int:
        # A prime stride spreads even a few edits over the whole file.
        self.turns += 1
        return places[self.turns * 101 % len(places)]

    def change_figure(self) -> float:
        line = self.next_of(self.figures)
        start = time.perf_counter()
        self.editor.replace(line, 1, self.lines[line].replace(" 900", f" {900 + self.turns}"))
        self.editor.await_diagnostics(is_valid=True)
        return time.perf_counter() - start

    def begin_form(self) -> float:
        """Each ends in a new name, which a server that kept names would keep."""
        line = self.next_of(self.anchors)
        start = time.perf_counter()
        self.editor.replace(line, 0, f"{self.document.half_typed}{self.turns}\n")
        self.editor.await_diagnostics(is_valid=False)
        seconds = time.perf_counter() - start
        self.take_back(line)
        return seconds

    def complete(self) -> float:
        """The request follows the edit at once, as an editor's does."""
        line, typed = self.next_of(self.anchors), self.document.half_typed
        place = {"line": line, "character": len(typed)}
        start = time.perf_counter()
        self.editor.replace(line, 0, typed + "\n")
        params = {"textDocument": {"uri": self.editor.uri}, "position": place}
        reply = self.editor.ask("textDocument/completion", params)
        seconds = time.perf_counter() - start
        items = reply["items"] if isinstance(reply, dict) else reply or []
        if not any(self.document.completion in item["label"] for item in items):
            raise SystemExit(f"`{typed}` was not completed with {self.document.completion}")
        self.take_back(line)
        return seconds

    def take_back(self, line: int) -> None:
        self.editor.replace(line, 1, "")
        self.editor.await_diagnostics(is_valid=True)


def latency(edit: Callable[[], float], samples: int) -> str:
    milliseconds = [1000 * edit() for _ in range(samples)]
    slow = statistics.quantiles(milliseconds, n=20, method="inclusive")[-1]
    return f"{statistics.median(milliseconds):.3g}; {slow:.3g} ms"


def row(cool: Path, document: Document, samples: int, edits: int) -> str:
    with editing(cool, document) as editor:
        typist = Typist(editor, document)
        kinds = [typist.change_figure, typist.begin_form, typist.complete]
        cells = [latency(kind, samples) for kind in kinds]
        before, last_version = editor.megabytes(), editor.version + edits
        while editor.version < last_version:
            for kind in kinds:
                kind()
        memory = f"{before:.0f}; {editor.megabytes():.0f} MB"
    return f"| {' | '.join([document.title, *cells, memory])} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=5000)
    parser.add_argument("--samples", type=int, default=100, help="timed edits of each kind")
    parser.add_argument("--edits", type=int, default=3000, help="further edits, to watch memory")
    parser.add_argument("--cool", type=Path, help="the command; by default a release build")
    arguments = parser.parse_args()
    if not arguments.cool:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    memory = f"Memory, before and after {arguments.edits:,} more edits"
    print(f"| File | Diagnostics, valid | Diagnostics, half-typed | Completion | {memory} |")
    print("| --- | --- | --- | --- | --- |")
    for document in documents(arguments.lines):
        print(row(arguments.cool or COOL, document, arguments.samples, arguments.edits), flush=True)


if __name__ == "__main__":
    main()
