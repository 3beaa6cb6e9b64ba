-- Graphs and classes are written as in N-Quads; the public graph is DEFAULT.

CREATE TABLE site (
    base TEXT NOT NULL,
    schema TEXT NOT NULL DEFAULT '',  -- the fingerprint of the ontology and shapes last adopted
    axioms TEXT NOT NULL DEFAULT ''   -- Turtle: what the stored entailments were derived by
);
INSERT INTO site (base) VALUES ('');

CREATE TABLE entries (
    position INTEGER PRIMARY KEY,
    time TEXT NOT NULL,
    author TEXT NOT NULL,
    reason TEXT NOT NULL,
    removed BLOB NOT NULL,  -- N-Quads, compressed with zlib
    added BLOB NOT NULL
);

-- The entries that changed each resource. One that is here and not in the graph was deleted.
CREATE TABLE versions (
    resource TEXT NOT NULL,
    graph TEXT NOT NULL,
    position INTEGER NOT NULL,
    PRIMARY KEY (resource, graph, position)
) WITHOUT ROWID;

-- Counting in Oxigraph reads every instance, which is too slow for a page.
CREATE TABLE tallies (
    class TEXT NOT NULL,
    graph TEXT NOT NULL,
    instances INTEGER NOT NULL,
    PRIMARY KEY (class, graph)
) WITHOUT ROWID;

CREATE TABLE usage (
    predicate TEXT NOT NULL,
    graph TEXT NOT NULL,
    statements INTEGER NOT NULL,
    PRIMARY KEY (predicate, graph)
) WITHOUT ROWID;

-- Quads that follow from others and were also stated, so that they stay when those others go.
CREATE TABLE restated (quad TEXT PRIMARY KEY) WITHOUT ROWID;

-- Each collection and surface, in its parent's order. The top of the archive has the parent ''.
CREATE TABLE shelving (
    member TEXT NOT NULL,
    graph TEXT NOT NULL,
    parent TEXT NOT NULL,
    key TEXT NOT NULL,
    PRIMARY KEY (member, graph)
) WITHOUT ROWID;
CREATE INDEX shelving_in_order ON shelving (parent, key, member);
