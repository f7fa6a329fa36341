import logging
from types import SimpleNamespace

from smdp_ref.cli import messages
from smdp_ref.cli.display import progress_bar


def test_a_line_of_progress_follows_three_silent_seconds_and_a_bar_is_not_silence(
    monkeypatch, capsys
):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(messages, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def log_at(second):
        clock.now = second
        logging.getLogger("smdp_ref.exact").info("work")

    with messages.progress_shown():
        for second in 1, 4, 5:
            log_at(second)
        with progress_bar("Learning"):
            log_at(20)
        for second in 21, 24:
            log_at(second)
    lines = capsys.readouterr().err.splitlines()
    assert [line for line in lines if "work" in line] == ["[4 s] work", "[24 s] work"]
