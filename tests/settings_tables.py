"""The settings tables in docs/methods. `python -m tests.settings_tables` rewrites them from the classes."""

import json
import re
from pathlib import Path

from radiometry.methods import METHODS
from radiometry.settings import Settings

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "methods"
TABLE = re.compile(r"(?<=<!-- settings -->\n).*(?=<!-- end -->)", re.DOTALL)
PAGES = {"shared-rules": Settings} | {name: method.settings for name, method in METHODS.items()}


def table_for(settings):
    """A method's page leaves out what every method has."""
    own = [
        each for each in settings.describe() if settings is Settings or each.name not in Settings.model_fields
    ]
    groups = list(dict.fromkeys(each.group for each in own))
    lines = ["| Group | Setting | Meaning | Default | Source |", "|---|---|---|---|---|"]
    for each in sorted(own, key=lambda each: groups.index(each.group)):
        choices = ", ".join(f"`{choice}`" for choice in each.schema.get("enum", ()))
        meaning = f"{each.title}: {choices}" if choices else each.title
        lines.append(f"| {each.group} | `{each.name}` | {meaning} | {_default(each)} | {each.source} |")
    return "\n".join(lines) + "\n"


def _default(setting):
    if setting.default in (None, ""):
        return f"none ({setting.unit})" if setting.unit else "none"
    if isinstance(setting.default, bool | str):
        return f"`{json.dumps(setting.default)}`"
    return f"{setting.default:g} {setting.unit}".replace(" °", "°").replace("°C", " °C").strip()


if __name__ == "__main__":
    for name, settings in PAGES.items():
        page = FOLDER / f"{name}.md"
        before, after = TABLE.split(page.read_text(encoding="utf-8"))
        page.write_text(before + table_for(settings) + after, encoding="utf-8")
