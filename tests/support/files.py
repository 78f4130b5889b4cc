"""Small files and sites for the tests of readers and file drivers."""

from datetime import date, datetime, time

import xlsxwriter

from vadose.drivers import load_site


def unix(text):
    return int(datetime.fromisoformat(text).timestamp())


def save(folder, content, name="data.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def save_workbook(folder, tabs, name="data.xlsx", corner=(0, 0)):
    with xlsxwriter.Workbook(folder / name) as book:
        formats = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", time: "hh:mm"}
        styles = {kind: book.add_format({"num_format": text}) for kind, text in formats.items()}
        for title, rows in tabs.items():
            tab = book.add_worksheet(title)
            for number, row in enumerate(rows, corner[0]):
                for index, cell in enumerate(row, corner[1]):
                    tab.write(number, index, cell, styles.get(type(cell)))
    return folder / name


def site_with(folder, source, zone="UTC"):
    save(
        folder,
        f'[site]\nname = "jemo"\ntimezone = "{zone}"\n[[sources]]\nname = "s"\n{source}\n',
        "site.toml",
    )
    return load_site(folder)


class Read:
    """All that the site's one source reads from a file."""

    def __init__(self, site, path, **options):
        self.batches = list(site.settings.sources[0].read(path, site, **options))
        self.raw, self.times, self.rows = {}, {}, {}
        for series in (series for batch in self.batches for series in batch.series):
            self.raw.setdefault(series.channel, []).extend(series.raw.tolist())
            self.times.setdefault(series.channel, []).extend(series.times_s.tolist())
            self.rows.setdefault(series.channel, []).extend(series.rows.tolist())
        self.skipped = [(skip.row, skip.cause) for batch in self.batches for skip in batch.skipped]
        self.notes = "\n".join(note for batch in self.batches for note in batch.notes)
        self.found = {item.name: item for batch in self.batches for item in batch.found}
        self.missing = sum(batch.missing for batch in self.batches)
        self.count = sum(map(len, self.raw.values()))
        self.resume = self.batches[-1].resume if self.batches else None
