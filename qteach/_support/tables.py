"""One table, shown as text in a terminal and as HTML in Jupyter."""

from dataclasses import dataclass
from html import escape


@dataclass(frozen=True)
class Table:
    """Rows of text under a caption. The first cell of a row is its heading."""

    caption: str
    header: list[str]
    rows: list[list[str]]

    def text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        body = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
        return "\n".join([self.caption, *body])

    def html(self) -> str:
        left = 'style="text-align:left"'
        head = "".join(f'<th scope="col" {left}>{escape(cell)}</th>' for cell in self.header)
        body = "".join(
            f'<tr><th scope="row" {left}>{escape(first)}</th>'
            + "".join(f"<td {left}>{escape(cell)}</td>" for cell in rest)
            + "</tr>"
            for first, *rest in self.rows
        )
        return (
            '<div class="qt-table" style="overflow-x:auto" tabindex="0"><table>'
            f'<caption style="caption-side:top;text-align:left">{escape(self.caption)}</caption>'
            f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        )


class ShownAsTables:
    """A base for results: define ``_tables`` and the object prints and displays as them."""

    def _tables(self) -> list[Table]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n\n".join(table.text() for table in self._tables())

    def _repr_html_(self) -> str:
        return "".join(table.html() for table in self._tables())
