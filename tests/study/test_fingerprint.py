import pytest

from evtlib.study.fingerprint import fingerprint

HELPERS = "LIMIT = 111\ndef used():\n    return LIMIT\ndef unused():\n    return 222\n"


@pytest.mark.parametrize(
    ("source", "exact"),
    [
        ("from helpers import used\ndef f(): return used()", True),
        ("from helpers import used as other\ndef f(): return other()", True),
        ("from helpers import *\ndef f(): return used()", True),
        ("import helpers as h\ndef f(): return h.used()", True),
        ("def f():\n    import helpers\n    return helpers.used()", True),
        ("from helpers import used as f", True),
        ("import pack.inner\ndef f(): return pack.inner.used()", True),
        ("from pack import used\ndef f(): return used()", True),
        (
            "import helpers\nTABLE = {}\nTABLE['a'] = helpers.used\ndef f(): return TABLE['a']()",
            True,
        ),
        ("import helpers\nT = []\n@T.append\ndef g(): helpers.used()\ndef f(): T[0]()", True),
        ("import helpers\ndef f(): return getattr(helpers, 'used')()", False),
        ("import helpers\ndef g(): helpers.used()\ndef f(): globals()['g']()", False),
    ],
)
def test_it_follows_what_a_function_can_reach(tmp_path, source, exact):
    (tmp_path / "pack").mkdir()
    (tmp_path / "pack/__init__.py").write_text("from .inner import used")
    (tmp_path / "pack/inner.py").write_text("from helpers import used")
    (tmp_path / "mine.py").write_text(source)

    def digest(helpers):
        (tmp_path / "helpers.py").write_text(helpers)
        return fingerprint([(str(tmp_path / "mine.py"), "f")]).digest

    original = digest(HELPERS)
    assert digest(HELPERS.replace("111", "112")) != original
    assert (
        digest("# A comment.\n" + HELPERS.replace("used():\n", 'used( ):\n    "Doc."\n'))
        == original
    )
    assert (digest(HELPERS.replace("222", "223")) == original) == exact
