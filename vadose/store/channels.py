"""The channels that the store knows, with the settings that their values were derived with."""

import json
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from vadose.errors import InputError
from vadose.site.channel import Channel
from vadose.site.readings import Found
from vadose.store.database import Store

_parse = lru_cache(maxsize=1024)(Channel.from_json)


@dataclass(frozen=True)
class Channels:
    """Every channel, by name and by id. One that has left the settings stays, as it last was."""

    by_id: dict[int, Channel]
    ids: dict[str, int]

    def id_of(self, name: str) -> int:
        """For a name that a user typed."""
        if name not in self.ids:
            choices = get_close_matches(name, self.ids, 3) or list(self.ids)[:20]
            hint = f"did you mean {' or '.join(choices)}?" if choices else "site.toml has no channels yet"
            raise InputError(f"there is no channel {name!r}; {hint}")
        return self.ids[name]


def load_channels(store: Store) -> Channels:
    by_id = {
        key: _parse(text) for key, text in store.db.execute("SELECT id, settings FROM channel ORDER BY id")
    }
    return Channels(by_id, {channel.name: key for key, channel in by_id.items()})


def load_found(store: Store) -> list[tuple[str, Found]]:
    """Each channel that a file revealed, after its source's name."""
    rows = store.db.execute("SELECT name, settings, facts FROM channel WHERE facts IS NOT NULL ORDER BY id")
    return [(_parse(settings).source, Found(name, json.loads(facts))) for name, settings, facts in rows]


def save_channel(store: Store, channel: Channel, found: Found | None) -> int:
    (key,) = store.db.execute(
        """INSERT INTO channel (name, settings, facts) VALUES (?, ?, ?)
        ON CONFLICT (name) DO UPDATE SET settings = excluded.settings, facts = ifnull(excluded.facts, facts)
        RETURNING id""",
        (channel.name, channel.to_json(), found and json.dumps(found.facts)),
    ).fetchall()[0]
    return int(key)
