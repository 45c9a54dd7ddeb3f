"""Progress bars in a terminal and in a log. The simulator's tests try one in a notebook."""

import io

from qteach._support.progress import progress_bar


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_gets_a_bar_and_a_log_one_line():
    terminal, log = Terminal(), io.StringIO()
    for stream in (terminal, log):
        assert list(progress_bar(range(3), desc="Counting", file=stream)) == [0, 1, 2]
    assert "Counting: 100%" in terminal.getvalue()
    assert log.getvalue() == "Counting...\n"


def test_a_program_with_no_console_gets_nothing(monkeypatch, capsys):
    monkeypatch.setattr("sys.stderr", None)
    assert list(progress_bar(range(2), desc="Counting")) == [0, 1]
    assert capsys.readouterr().out == ""
