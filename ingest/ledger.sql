-- A table that an older file lacks is made on opening. Paths are bytes, as on the disk.
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;

CREATE TABLE IF NOT EXISTS jobs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    origin TEXT NOT NULL,      -- command, drop, upload, address or review
    author TEXT NOT NULL,
    subject TEXT NOT NULL,     -- what to call it
    created TEXT NOT NULL,
    state TEXT NOT NULL,
    request TEXT NOT NULL,     -- JSON: all that it takes to run it, or to run it again
    starts INTEGER NOT NULL DEFAULT 0,
    done INTEGER NOT NULL DEFAULT 0,
    total INTEGER NOT NULL DEFAULT 0,
    unchanged INTEGER NOT NULL DEFAULT 0,
    trouble TEXT NOT NULL DEFAULT '""'
);
CREATE TABLE IF NOT EXISTS log (
    job INTEGER NOT NULL,
    event TEXT NOT NULL,       -- held, warning, in or passed
    file TEXT NOT NULL,
    detail TEXT NOT NULL,      -- a message, or the path of a page after the site's base
    UNIQUE (job, event, file, detail)
);
CREATE TABLE IF NOT EXISTS queue (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    path BLOB NOT NULL UNIQUE,
    key TEXT NOT NULL,         -- its folders in the archive, and its name
    steps TEXT NOT NULL,       -- the same in JSON, since a collection's name may have a slash
    stamp TEXT NOT NULL,
    shown TEXT NOT NULL,
    fault TEXT NOT NULL,
    cause TEXT NOT NULL,
    scheme TEXT NOT NULL,
    lossless INTEGER NOT NULL,
    image BLOB,                -- the held image that a text waits for
    photo TEXT,                -- of a duplicate, which did go in
    job INTEGER                -- that is mending it
);
CREATE INDEX IF NOT EXISTS queue_by_key ON queue (key);
CREATE TABLE IF NOT EXISTS rulings (
    key TEXT, checksum TEXT, ruling TEXT NOT NULL, PRIMARY KEY (key, checksum)
);
CREATE TABLE IF NOT EXISTS discarded (path BLOB PRIMARY KEY, stamp TEXT NOT NULL);
-- The files of drop folders that a job has been given.
CREATE TABLE IF NOT EXISTS dropped (path BLOB PRIMARY KEY, stamp TEXT NOT NULL);
-- Rows of tables whose shelfmarks the archive does not have yet.
CREATE TABLE IF NOT EXISTS unmatched (
    shelfmark TEXT, origin TEXT, facts TEXT NOT NULL,
    position INTEGER NOT NULL, -- of the journal, up to which it has been looked for
    PRIMARY KEY (shelfmark, origin)
);
-- JSON: a fingerprint of each property, as a finding aid or a manifest last gave it.
CREATE TABLE IF NOT EXISTS units (key TEXT PRIMARY KEY, said TEXT NOT NULL);
-- METS and TEI files as they last were, and the files that they link to, by their keys.
CREATE TABLE IF NOT EXISTS volumes (key TEXT PRIMARY KEY, checksum TEXT NOT NULL, level TEXT);
CREATE TABLE IF NOT EXISTS linked (
    file TEXT PRIMARY KEY, surface TEXT NOT NULL, role TEXT NOT NULL, volume TEXT NOT NULL
);
CREATE INDEX IF NOT EXISTS linked_by_volume ON linked (volume);
-- The feeds that are followed: the time of change that each has been read up to, and of each manifest.
CREATE TABLE IF NOT EXISTS partners (
    slug TEXT PRIMARY KEY, since TEXT NOT NULL, asked TEXT NOT NULL, trouble TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS followed (
    slug TEXT, manifest TEXT, time TEXT NOT NULL, PRIMARY KEY (slug, manifest)
);
-- Analyses of a collection's pages. One that a restart cuts short goes on from `done`.
CREATE TABLE IF NOT EXISTS analyses (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    place TEXT NOT NULL,       -- its IRI, less the site's base
    kind TEXT NOT NULL,        -- lines or layout
    direction TEXT NOT NULL,
    author TEXT NOT NULL,
    created TEXT NOT NULL,
    state TEXT NOT NULL,
    done INTEGER NOT NULL DEFAULT 0,
    total INTEGER NOT NULL DEFAULT 0,
    found INTEGER NOT NULL DEFAULT 0,
    troubles TEXT NOT NULL DEFAULT '[]'
);
