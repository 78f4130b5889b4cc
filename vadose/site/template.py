"""Start a new site."""

import json
from importlib.resources import files
from pathlib import Path

from vadose.errors import SettingsError
from vadose.site.settings import SETTINGS_FILE, SiteSettings


def write_template(folder: Path, about: SiteSettings) -> Path:
    """A commented `site.toml` that is valid as it stands. An existing one is never replaced."""
    text = (files("vadose.site") / "template.toml").read_text("utf-8")
    for mark, value in (("@TIMEZONE@", about.timezone), ("@NAME@", about.name)):
        text = text.replace(mark, json.dumps(value, ensure_ascii=False))
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / SETTINGS_FILE
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise SettingsError(f"{path} exists already, and is left as it is") from None
    return path
