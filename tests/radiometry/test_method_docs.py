import pytest

from radiometry.methods import METHODS
from tests.settings_tables import FOLDER, PAGES, TABLE, table_for


def page(name):
    return (FOLDER / f"{name}.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", PAGES)
def test_a_pages_settings_are_those_of_its_class(name):
    assert TABLE.search(page(name)).group() == table_for(PAGES[name]), "run: python -m tests.settings_tables"


@pytest.mark.parametrize("name", METHODS)
def test_a_method_is_listed_and_its_presets_are_described_and_valid(name):
    assert f"({name}.md)" in page("shared-rules")
    for preset in METHODS[name].presets:
        assert f"`{preset}`" in page(name)
        assert METHODS[name].read_settings({}, preset).departures()
