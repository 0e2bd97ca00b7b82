"""The server, through a client that checks each reply against an editor's capabilities."""

from collections.abc import AsyncIterator

import pytest
import pytest_lsp
from lsprotocol import types
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities

from places import COOL, TESTS
from session import OpenFile


@pytest_lsp.fixture(
    config=ClientServerConfig(server_command=[str(COOL), "lsp"]),
    params=["visual-studio-code", "neovim", "emacs"],
)
async def client(request: pytest.FixtureRequest, lsp_client: LanguageClient) -> AsyncIterator[None]:
    lsp_client.feature(types.CLIENT_REGISTER_CAPABILITY)(lambda _: None)
    await lsp_client.initialize_session(types.InitializeParams(client_capabilities(request.param)))
    yield
    await lsp_client.shutdown_session()


def all_words(diagnostic: types.Diagnostic) -> str:
    links = diagnostic.related_information or []
    return "\n".join([diagnostic.message, *(link.message for link in links)])


async def opened(client: LanguageClient, name: str) -> OpenFile:
    file = OpenFile(client, TESTS / name)
    assert not await file.diagnostics(lambda _: True)
    return file


@pytest.fixture
async def bike(client: LanguageClient) -> OpenFile:
    return await opened(client, "bike.cool")


@pytest.fixture
async def phone(client: LanguageClient) -> OpenFile:
    return await opened(client, "phone.uvl")


async def test_an_error_after_wide_characters_comes_and_goes(bike: OpenFile) -> None:
    bike.replace("800))", "#\\nothing))")
    (error,) = await bike.diagnostics(bool)
    assert error.severity == types.DiagnosticSeverity.Error
    assert bike.covered(error.range) == "#\\nothing"

    bike.replace("#\\nothing", "800")
    await bike.until_clean()


async def test_a_warning_of_check(bike: OpenFile) -> None:
    bike.replace("(list", "(constrain (or ~bike/lamp ~bike/bell)) (list")
    (warning,) = await bike.diagnostics(bool)
    assert warning.severity == types.DiagnosticSeverity.Warning
    assert "any-of" in warning.message


async def test_an_error_in_uvl(phone: OpenFile) -> None:
    phone.replace("=> Screen", "=> Scren")
    (error,) = await phone.diagnostics(bool)
    assert phone.covered(error.range) == "Scren"


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        ("(print (kil", "kilos"),
        ("(print (remove-dup", "remove-duplicates"),
        ("(new Bike :la", ":lamp"),
        ('"🚲" (assume ~bike/front/', "medium"),
    ],
)
async def test_completion_in_a_half_typed_form(bike: OpenFile, typed: str, wanted: str) -> None:
    bike.replace("(list", f"{typed}\n(list")
    assert wanted in await bike.completions(after=typed)


async def test_hover(bike: OpenFile) -> None:
    assert "Converts a weight for the label." in await bike.hover(after='"🚲" (k')
    assert "(new Class argument...)" in await bike.hover(after="(ne")


async def test_definition(bike: OpenFile, phone: OpenFile) -> None:
    function = await bike.definition(after='"🚲" (k')
    assert (function.uri, function.range.start) == (bike.uri, bike.after("(defun "))
    feature = await phone.definition(after="=> S")
    assert (feature.range.start.line, phone.covered(feature.range)) == (3, "Screen")


async def test_references(bike: OpenFile) -> None:
    found = await bike.references(after="(defun k")
    expected = [bike.after(text) for text in ["(defun ", '"🚲é" (', '"🚲" (']]
    assert sorted(place.range.start for place in found) == expected
    assert {bike.covered(place.range) for place in found} == {"kilos"}


async def test_outline(bike: OpenFile, phone: OpenFile) -> None:
    assert {"Wheel", "Bike", "kilos"} <= set(await bike.outline())
    assert "Phone" in await phone.outline()


async def test_the_lens_analyses_and_an_edit_clears_the_findings(bike: OpenFile) -> None:
    await bike.click_lens()
    findings = await bike.diagnostics(bool)
    (dead,) = [finding for finding in findings if "large" in bike.covered(finding.range)]
    assert dead.source == "cool analysis"
    assert all_words(dead).count("the fork is weak") == 1

    bike.replace("900", "1000")
    await bike.until_clean()


async def test_the_lens_analyses_uvl(phone: OpenFile) -> None:
    await phone.click_lens()
    findings = {
        phone.covered(each.range): all_words(each) for each in await phone.diagnostics(bool)
    }
    assert findings["Keypad"].count("Screen => !Keypad") == 1
    assert "redundant" in findings['"📷 Camera" => Screen']
