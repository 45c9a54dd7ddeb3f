"""Commands for reading and publishing the book."""

import webbrowser
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from qteach._support import locations
from qteach.errors import UserError
from qteach.publishing import pdf as printing
from qteach.publishing.contents import Book
from qteach.publishing.edition import Edition, chapter_numbers
from qteach.publishing.serving import listen
from qteach.publishing.site import build_site, check_target, copy_site

CONTENT_OPTIONS = [
    click.option("--chapters", metavar="LIST", help="An edition of just these chapters, such as 1-8,10."),
    click.option("--title", default="", metavar="TEXT", help="The edition's title."),
    click.option(
        "--self-check",
        "self_checks",
        multiple=True,
        metavar="ID[:CHAPTER]",
        help="Add a problem of your own to a chapter. Its answers and solution become public. May be repeated.",
    ),
    click.option(
        "--only", multiple=True, metavar="PAGE", help="Just the pages with this in their file name. May be repeated."
    ),
]


def content_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(CONTENT_OPTIONS):
        command = option(command)
    return command


@click.command(epilog="Example: qteach read --port 8080")
@click.option("--port", type=click.IntRange(0, 65535), help="Default: 8000, or any free port if that is taken.")
@click.option("--no-browser", is_flag=True, help="Print the address without opening it.")
@content_options
def read(port: int | None, no_browser: bool, only: tuple[str, ...], **choices: Any) -> None:
    """Read the book in your browser.

    The first time, and after any change, the book is built first.
    """
    with listen(port) as server:
        site = build_site(only, _edition(**choices))
        _report(site.warnings, strict=False)
        server.show(site.folder)
        address = f"http://127.0.0.1:{server.server_port}/"
        click.echo(f"The book is at {address} (Ctrl+C stops the server).")
        if not no_browser:
            webbrowser.open(address)
        with suppress(KeyboardInterrupt):
            server.serve_forever()


@click.command(epilog="Example: qteach build --out site")
@click.option("--out", required=True, type=click.Path(path_type=Path), metavar="DIR", help="The folder to write.")
@click.option("--pdf", is_flag=True, help=f"Also write {printing.NAME} there. Needs LaTeX.")
@click.option("--strict", is_flag=True, help="Treat warnings as errors.")
@content_options
def build(out: Path, pdf: bool, strict: bool, only: tuple[str, ...], **choices: Any) -> None:
    """Write the book as a static site.

    It works on any host, under any path, and straight from the disk.
    """
    check_target(out)
    if pdf:
        printing.require_latex()
    edition = _edition(**choices)
    site = build_site(only, edition)
    _report(site.warnings, strict)
    copy_site(site, out)
    click.echo(f"The site starts at {out / 'index.html'}")
    if pdf:
        _report(printing.build_pdf(out / printing.NAME, only, edition), strict)
        click.echo(f"The printable book is {out / printing.NAME}")


def _edition(chapters: str | None, title: str, self_checks: tuple[str, ...]) -> Edition:
    book = Book(locations.shipped("book"))
    edition = Edition(() if chapters is None else chapter_numbers(chapters, book), " ".join(title.split()))
    if not self_checks:
        return edition
    from qteach import bank
    from qteach.cli.bank import _own_folder

    own, placed = _own_folder().resolve(), []
    for choice in self_checks:
        id, _, chapter = choice.partition(":")
        home = bank.find(id, own).chapter
        if not (chapter or home):
            raise UserError(f"Say which chapter {id} goes in, as in --self-check {id}:7.")
        for number in chapter_numbers(chapter or str(home), book):
            if not edition.has(number):
                raise UserError(f"{id} goes in chapter {number}, which --chapters leaves out.")
            placed.append((id, number))
    ids = ", ".join(dict.fromkeys(id for id, _ in placed))
    click.echo(f"Anyone who can read this edition can see the answers and worked solutions of: {ids}.")
    return replace(edition, self_checks=tuple(dict.fromkeys(placed)), own=own)


def _report(warnings: list[str], strict: bool) -> None:
    for warning in warnings:
        click.echo(warning, err=True)
    if warnings and strict:
        raise UserError("The build gave the warnings above, and --strict treats them as errors.")
