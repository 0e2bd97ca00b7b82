"""A file that is open in pytest-lsp's client, with places named by the text around them."""

from collections.abc import Callable, Sequence
from pathlib import Path

from lsprotocol import types
from pytest_lsp import LanguageClient

Diagnostics = Sequence[types.Diagnostic]


def utf16(text: str) -> bytes:
    return text.encode("utf-16-le")


class OpenFile:
    def __init__(self, client: LanguageClient, path: Path) -> None:
        self.client = client
        self.text = path.read_text(encoding="utf-8")
        self.uri = path.as_uri()
        self.id = types.TextDocumentIdentifier(self.uri)
        self.version = 1
        item = types.TextDocumentItem(self.uri, path.suffix[1:], self.version, self.text)
        client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def position(self, offset: int) -> types.Position:
        lines = self.text[:offset].split("\n")
        return types.Position(len(lines) - 1, len(utf16(lines[-1])) // 2)

    def after(self, text: str) -> types.Position:
        return self.position(self.text.index(text) + len(text))

    def covered(self, span: types.Range) -> str:
        """The text of a range, up to the end of its first line."""
        line = utf16(self.text.split("\n")[span.start.line])
        end = 2 * span.end.character if span.end.line == span.start.line else None
        return line[2 * span.start.character : end].decode("utf-16-le")

    def replace(self, old: str, new: str) -> None:
        span = types.Range(self.position(self.text.index(old)), self.after(old))
        self.text = self.text.replace(old, new, 1)
        self.version += 1
        edited = types.VersionedTextDocumentIdentifier(version=self.version, uri=self.uri)
        change = types.TextDocumentContentChangePartial(span, new)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(edited, [change]))

    async def diagnostics(self, wanted: Callable[[Diagnostics], bool]) -> Diagnostics:
        """Waits until the diagnostics on show are as wanted."""
        while (shown := self.client.diagnostics.get(self.uri)) is None or not wanted(shown):
            await self.client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        return shown

    async def until_clean(self) -> None:
        await self.diagnostics(lambda shown: not shown)

    async def completions(self, after: str) -> list[str]:
        params = types.CompletionParams(self.id, self.after(after))
        reply = await self.client.text_document_completion_async(params)
        items = reply.items if isinstance(reply, types.CompletionList) else reply or []
        return [item.label for item in items]

    async def hover(self, after: str) -> str:
        params = types.HoverParams(self.id, self.after(after))
        reply = await self.client.text_document_hover_async(params)
        assert reply and isinstance(reply.contents, types.MarkupContent)
        return reply.contents.value

    async def definition(self, after: str) -> types.Location:
        params = types.DefinitionParams(self.id, self.after(after))
        reply = await self.client.text_document_definition_async(params)
        (location,) = reply if isinstance(reply, Sequence) else [reply]
        assert isinstance(location, types.Location)
        return location

    async def references(self, after: str) -> Sequence[types.Location]:
        context = types.ReferenceContext(include_declaration=True)
        params = types.ReferenceParams(context, self.id, self.after(after))
        return await self.client.text_document_references_async(params) or []

    async def outline(self) -> list[str]:
        params = types.DocumentSymbolParams(self.id)
        symbols = await self.client.text_document_document_symbol_async(params)
        return [symbol.name for symbol in symbols or []]

    async def click_lens(self) -> None:
        (lens,) = (
            await self.client.text_document_code_lens_async(types.CodeLensParams(self.id)) or []
        )
        assert lens.command
        params = types.ExecuteCommandParams(lens.command.command, lens.command.arguments)
        await self.client.workspace_execute_command_async(params)
