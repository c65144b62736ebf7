"""A rig file as other countries' editors save it."""

import pytest

import rig

TEXT = 'name = "{}"\nmachine.impeller_diameter = "250 mm ± 0.1 mm"\n'


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Prüfstand Ost", "cp1252"), ("Стенд насоса", "cp1251"), ("水泵", "gbk"), ("ポンプ", "cp932"),
     ("펌프", "cp949"), ("Loop", "gbk"), ("Loop", "cp932")],
)  # fmt: skip
def test_a_legacy_code_page(tmp_path, name, encoding):
    (tmp_path / "rig.toml").write_bytes(TEXT.format(name).encode(encoding))
    loaded = rig.load_rig(tmp_path / "rig.toml")
    assert loaded.name == name
    assert loaded.constants.values["impeller_diameter"].interval == pytest.approx(1e-4)


def test_one_windows_letter_in_utf8(tmp_path):
    (tmp_path / "rig.toml").write_bytes(TEXT.encode().replace(b"{}", b"d\xe9bit"))
    assert rig.load_rig(tmp_path / "rig.toml").name == "débit"


def test_a_code_fence_is_named(tmp_path):
    (tmp_path / "rig.toml").write_text(f"```toml\n{TEXT}```\n", encoding="utf-8")
    with pytest.raises(rig.InputError, match="remove the lines of ```"):
        rig.load_rig(tmp_path / "rig.toml")
