"""Which encoding a file is read in, and when that is in doubt."""

import pytest
from command_tools import command

import fpc
from fpc.syntax.tables import table_of

STRAY = b"\n# caf\xe9\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(data, *flags, name="run"):
        (tmp_path / "a.fp").write_bytes(data)
        return command(name, "a.fp", *flags)

    return run


def output(formula, encoding="utf-8"):
    return f"OUTPUT R(? := {formula});".encode(encoding)


@pytest.mark.parametrize(
    ("data", "printed", "place"),
    [
        (output("é×x²") + STRAY, "é*x^2", "2:6"),
        (b"\xef\xbb\xbf" + output("µ") + STRAY, "µ", "2:6"),
        (b"# \xff\r\n" + output("α"), "α", "1:3"),
        # These parse as Windows-1252, and release 1.0.0 ran them so.
        (output("µ") + STRAY, "Âµ", "2:6"),
        ("# да\n".encode("cp1251") + output("путь", "cp1251"), "ïóòü", "2:15"),
        (output("αβ", "cp1253"), "áâ", "1:15"),
    ],
)
def test_a_doubtful_reading_runs_with_a_warning(run, data, printed, place):
    done = run(data)
    assert (done.status, done.out.strip()) == (0, printed)
    assert done.err.startswith(f"a.fp:{place}: warning: the byte 0x")
    assert "--encoding" in done.err
    assert run(data, "--no-warnings") == (0, done.out, "")
    with pytest.warns(RuntimeWarning, match=f":{place}: "):
        assert fpc.run(data) == done.out


@pytest.mark.parametrize("formula", ["2×µ", "größe", "é"])
def test_western_text_is_not_in_doubt(run, formula):
    done = run("# скорость\n".encode("cp1251") + output(formula, "cp1252"))
    assert done == run(output(formula))


def test_an_error_is_that_of_the_reading_that_comes_further(run):
    done = run(output("é") + STRAY + b"f := 2x;")
    assert (done.status, done.out.strip()) == (1, "é")
    assert "a.fp:3:7: error" in done.err


def test_an_error_in_an_unknown_code_page_names_the_flag(run):
    done = run(output("ч", "cp1251"))
    assert done.status == 1
    assert "--encoding" in done.err


@pytest.mark.parametrize("encoding", ["cp1251", "koi8-r", "shift_jis", "utf-16-le", "utf-8-sig"])
@pytest.mark.parametrize("name", ["run", "repl"])
def test_a_named_encoding(run, encoding, name):
    done = run(output("путь", encoding), "--encoding", encoding, name=name)
    assert (done.status, done.out.strip(), done.err) == (0, "путь", "")


def test_a_named_encoding_overrules_the_reading_that_parses(run):
    done = run(output("µ") + STRAY, "--encoding", "utf-8")
    assert done.out.strip() == "µ"
    assert "a.fp:2:6: warning: the byte 0xE9 is not UTF-8" in done.err


@pytest.mark.parametrize("encoding", ["klingon", "hex", "idna", ""])
def test_a_name_that_is_no_encoding(run, encoding):
    done = run(b"", "--encoding", encoding)
    assert done.status == 2
    assert "not an encoding" in done.err


def test_records(run):
    records = "C путь\nS 1 1\nX1 − 2$\n"
    expected = run(records.encode(), name="reduce").out
    assert "C путь" in expected
    named = run(records.replace("−", "-").encode("cp1251"), "--encoding", "cp1251", name="reduce")
    assert named == (0, expected.replace("−", "-"), "")
    stray = run(records.encode() + b"EOF \xff\n", name="reduce")
    assert stray[:2] == (0, expected)
    assert "a.fp:4:5: warning" in stray.err


def test_a_parse_table_that_others_can_write_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("FPC_CACHE", "~/cache")
    (grammar := tmp_path / "grammar.lark").write_text("start: A B\n%declare A B\n")
    table_of(str(grammar))
    (entry,) = (tmp_path / "cache").iterdir()
    entry.chmod(0o666)
    table_of(str(grammar))
    assert entry.stat().st_mode & 0o777 == 0o600
