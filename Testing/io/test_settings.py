import pytest

from rockct import CoreCircle, InputError, Lithology, StaticSettings, read_settings


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "settings.toml").write_text(text, encoding=encoding)
    return read_settings(StaticSettings, tmp_path / "settings.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_settings_as_people_write_them(tmp_path, encoding):
    text = """
        inputs = 'Núcleo 2\\tray 3'
        Pore-Fluid = "Air"
        top = 4553
        [core]
        column = 1
        row = 2
        radius = 3
        [[lithologies]]
        name = "chalk"
        max_pef = 6
        grain_density = 2.71
    """
    assert read(tmp_path, text, encoding) == StaticSettings(
        inputs=[tmp_path / "Núcleo 2" / "tray 3"],
        pore_fluid="air",
        top=4553,
        core=[CoreCircle(column=1, row=2, radius=3)],
        lithologies=[Lithology("chalk", 6, 2.71)],
    )


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("smothing_mm = 3", "Did you mean 'smoothing_mm'"),
        ("method = 'clasic'", "Did you mean 'classic'"),
        ("top = 4553,5", "not valid TOML.*line 1"),
        ("top = '4553'", "top must be a number"),
        ("top = nan", "top must be a number"),
        ("maps = 1", "true or false"),
        ("slices = [1]", "list of 2"),
        ("format = 2", "Update RockCT"),
        ('inputs = "scans\\tray"', "backslash"),
        ("[core]\ncolumn = 1\nrow = 1", "core.radius is missing"),
        ("[[rods]]\nmaterial = 'water'\ntop = 3", "above the first"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(tmp_path, text, reason):
    with pytest.raises(InputError, match=f"settings.toml: .*{reason}"):
        read(tmp_path, text)
