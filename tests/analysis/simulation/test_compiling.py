import io

from analysis.support import compiling


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_is_told_once_why_the_first_run_is_slow_and_a_pipe_never(monkeypatch):
    def compile_two(stream, module):
        monkeypatch.setattr("sys.stderr", stream)
        compiling._explain_the_wait.cache_clear()
        for number in 1, 2:
            names = {"__name__": module}
            exec(f"def loop(): return {number}", names)  # without a file, so that it is never cached
            assert compiling.compiled()(names["loop"])() == number
        return stream.getvalue()

    assert compile_two(Terminal(), "analysis.support.errors").count("Compiling") == 1
    assert compile_two(io.StringIO(), "analysis.support.errors") == ""
    assert compile_two(Terminal(), "__main__") == ""
