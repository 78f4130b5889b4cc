"""The store's format. Step N turns version N - 1 into version N; a released step is never edited."""

APPLICATION_ID = 0x56414453  # "VADS"

MIGRATIONS: list[str] = [
    """
    CREATE TABLE channel (
        id INTEGER PRIMARY KEY,
        name TEXT NOT NULL UNIQUE,
        settings TEXT NOT NULL,  -- JSON: those that the values were derived with
        facts TEXT               -- JSON: what a file said of a channel that it revealed
    );
    CREATE TABLE reading (
        channel INTEGER NOT NULL,
        time INTEGER NOT NULL,   -- Unix seconds * 1000, plus 1 for each earlier reading of that second
        raw REAL NOT NULL,
        value REAL,
        flags INTEGER NOT NULL,
        PRIMARY KEY (channel, time)
    ) WITHOUT ROWID;
    CREATE TRIGGER never_deleted BEFORE DELETE ON reading
        BEGIN SELECT raise(ABORT, 'a reading is never deleted'); END;
    CREATE TRIGGER never_changed BEFORE UPDATE OF raw ON reading
        BEGIN SELECT raise(ABORT, 'a raw reading is never changed'); END;
    CREATE TABLE reported (      -- a file's own water content, where raw is the SF recovered from it
        channel INTEGER NOT NULL,
        time INTEGER NOT NULL,
        value REAL NOT NULL,
        PRIMARY KEY (channel, time)
    ) WITHOUT ROWID;
    CREATE TABLE summary (
        span INTEGER NOT NULL,   -- days
        day INTEGER NOT NULL,    -- the first local day, from 1970-01-01
        channel INTEGER NOT NULL,
        readings INTEGER NOT NULL,
        cavitated INTEGER NOT NULL,
        good INTEGER NOT NULL, good_sum REAL, good_min REAL, good_max REAL,
        usable INTEGER NOT NULL, usable_sum REAL, usable_min REAL, usable_max REAL,
        PRIMARY KEY (span, day, channel)
    ) WITHOUT ROWID;
    CREATE TABLE stale (         -- readings whose values and flags are yet to be derived again
        id INTEGER PRIMARY KEY,
        channel INTEGER NOT NULL,
        first INTEGER NOT NULL,
        last INTEGER NOT NULL,
        resend INTEGER NOT NULL  -- even those that come out the same, as when the depth has changed
    );
    CREATE TABLE note (
        id INTEGER PRIMARY KEY,
        time INTEGER NOT NULL,   -- Unix seconds
        kind TEXT NOT NULL,
        channel TEXT,
        text TEXT NOT NULL
    );
    CREATE TABLE state (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
    CREATE TABLE target (        -- a server that is owed readings or alerts
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        name TEXT NOT NULL UNIQUE,
        address TEXT NOT NULL,   -- another address is another target
        since INTEGER,           -- it takes readings from this time on; NULL if it takes none
        alert INTEGER NOT NULL   -- the last alert that it has confirmed
    );
    CREATE TABLE outbox (        -- spans of readings that a target has yet to confirm
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        target INTEGER NOT NULL,
        channel INTEGER NOT NULL,
        first INTEGER NOT NULL,
        last INTEGER NOT NULL,
        readings INTEGER NOT NULL,
        former_station TEXT      -- if set, the points sent under that station are to be voided
    );
    CREATE INDEX outbox_in_order ON outbox (target, last);
    CREATE TABLE refused (       -- readings that a target would not take
        target INTEGER NOT NULL,
        channel INTEGER NOT NULL,
        time INTEGER NOT NULL,
        PRIMARY KEY (target, channel, time)
    ) WITHOUT ROWID;
    CREATE TABLE untimed (       -- readings that get their true time if the clock is set in the same boot
        channel INTEGER NOT NULL,
        time INTEGER NOT NULL,
        boot TEXT NOT NULL,
        uptime REAL NOT NULL,    -- seconds
        PRIMARY KEY (channel, time)
    ) WITHOUT ROWID;
    CREATE TABLE problem (       -- the latest of each source, target and part of the service
        topic TEXT PRIMARY KEY,
        message TEXT NOT NULL,
        since INTEGER NOT NULL,  -- Unix seconds
        active INTEGER NOT NULL
    ) WITHOUT ROWID;
    CREATE TABLE alert (         -- each raising and each clearing
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        time INTEGER NOT NULL,   -- Unix seconds
        kind TEXT NOT NULL,
        subject TEXT NOT NULL,
        active INTEGER NOT NULL,
        message TEXT NOT NULL
    );
    CREATE TABLE inbox (         -- each file as it was when it was last read
        source TEXT NOT NULL,
        name TEXT NOT NULL,
        size INTEGER NOT NULL,
        modified INTEGER NOT NULL,  -- Unix nanoseconds
        whole INTEGER NOT NULL,     -- no last line was left for later
        resume TEXT,
        error TEXT,
        PRIMARY KEY (source, name)
    ) WITHOUT ROWID;
    CREATE TABLE set_aside (     -- the latest messages that held no usable reading
        id INTEGER PRIMARY KEY,
        source TEXT NOT NULL,
        time INTEGER NOT NULL,   -- Unix seconds
        cause TEXT NOT NULL,
        payload BLOB NOT NULL
    );
    """,
]
