-- A table that an older file lacks is made on opening.
PRAGMA synchronous = FULL;

CREATE TABLE IF NOT EXISTS users (
    key TEXT PRIMARY KEY,  -- the name, with case folded
    name TEXT NOT NULL,
    role TEXT,             -- NULL once removed: the name stays taken, as it signs their work
    password TEXT
);
CREATE TABLE IF NOT EXISTS tokens (
    id TEXT PRIMARY KEY,
    hash TEXT NOT NULL UNIQUE,
    user TEXT NOT NULL REFERENCES users,
    label TEXT NOT NULL,
    created TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS sessions (
    hash TEXT PRIMARY KEY,
    user TEXT NOT NULL REFERENCES users,
    password TEXT NOT NULL,  -- the hash that was signed in with: a new one ends the session
    expires TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS emails (user TEXT PRIMARY KEY REFERENCES users, email TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS resets (
    hash TEXT PRIMARY KEY,
    user TEXT NOT NULL REFERENCES users,
    password TEXT,  -- the hash that is to be replaced
    expires TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS applications (
    key TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    email TEXT NOT NULL,
    password TEXT NOT NULL,
    proof TEXT,  -- the hash of the secret that was mailed; NULL where an admin decides
    expires TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS groups (
    key TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    is_removed INTEGER NOT NULL DEFAULT 0
);
CREATE TABLE IF NOT EXISTS members (
    user TEXT NOT NULL REFERENCES users,
    of_group TEXT NOT NULL REFERENCES groups,
    PRIMARY KEY (user, of_group)
);
CREATE TABLE IF NOT EXISTS sources (
    key TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    kind TEXT NOT NULL,
    address TEXT NOT NULL,
    fields TEXT NOT NULL,  -- JSON, as is the profile
    profile TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS searches (
    id TEXT PRIMARY KEY,
    user TEXT NOT NULL REFERENCES users,
    name TEXT NOT NULL,
    parameters TEXT NOT NULL,  -- JSON: those of /search
    created TEXT NOT NULL,
    seen TEXT NOT NULL,        -- base64: a hash of each hit that it has had
    news TEXT NOT NULL         -- JSON: the entries of its feed
);
CREATE TABLE IF NOT EXISTS baskets (
    id TEXT PRIMARY KEY, user TEXT NOT NULL REFERENCES users, name TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS basket_items (
    basket TEXT NOT NULL REFERENCES baskets,
    iri TEXT NOT NULL,
    found TEXT NOT NULL,       -- JSON: the hit as it was
    source TEXT NOT NULL,
    added TEXT NOT NULL,
    UNIQUE (basket, iri)
);
