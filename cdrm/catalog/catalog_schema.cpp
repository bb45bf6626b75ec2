#include "cdrm/catalog/catalog_schema.h"

#include <array>

namespace ckpt::cdrm {
namespace {

// A column whose comment names a struct holds that record from schemas/.
constexpr std::array migrations = {R"sql(
CREATE TABLE epochs (  -- see id_issuer.h
    epoch BLOB PRIMARY KEY,
    last_sequence INTEGER NOT NULL
) WITHOUT ROWID;

CREATE TABLE adopted_ids (  -- recovered from the nodes, and so this catalog's to free
    id BLOB PRIMARY KEY
) WITHOUT ROWID;

CREATE TABLE nodes (
    name TEXT PRIMARY KEY,
    state INTEGER NOT NULL,  -- NodeState
    report BLOB NOT NULL,    -- NodeReport
    draining INTEGER NOT NULL,
    idle_ms INTEGER NOT NULL,  -- see NodeHistory
    failures INTEGER NOT NULL
);

CREATE TABLE stores (  -- every data folder ever seen, and the node that had it last
    id BLOB PRIMARY KEY,
    node TEXT NOT NULL
) WITHOUT ROWID;

CREATE TABLE jobs (  -- never deleted, so that attempts and versions are never used twice
    name TEXT PRIMARY KEY,
    owner TEXT NOT NULL,
    attempt INTEGER NOT NULL,          -- the only one that may write
    closed_sequence INTEGER NOT NULL,  -- its saves up to this one are committed or given up
    failure TEXT NOT NULL,             -- why the last was given up
    last_version INTEGER NOT NULL
);

CREATE TABLE saves (  -- under way
    id BLOB PRIMARY KEY,  -- becomes the checkpoint's
    job TEXT NOT NULL REFERENCES jobs,
    attempt INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    UNIQUE (job, attempt, sequence)
);

CREATE TABLE checkpoints (
    id BLOB PRIMARY KEY,
    job TEXT NOT NULL REFERENCES jobs,
    version INTEGER NOT NULL,
    attempt INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    owner TEXT NOT NULL,
    created_unix_ms INTEGER NOT NULL,
    ranks INTEGER NOT NULL,
    size_bytes INTEGER NOT NULL,
    removed INTEGER NOT NULL DEFAULT 0,  -- by its user; it goes when its last reader does
    UNIQUE (job, version)
);

CREATE TABLE parts (
    checkpoint BLOB NOT NULL REFERENCES checkpoints ON DELETE CASCADE,
    rank INTEGER NOT NULL,
    record BLOB NOT NULL,  -- PartRecord
    PRIMARY KEY (checkpoint, rank)
);

CREATE TABLE segments (  -- kept while a save or a checkpoint names them
    id BLOB PRIMARY KEY,
    record BLOB NOT NULL  -- SegmentRecord, but for its stores; it has no digests until it is committed
) WITHOUT ROWID;

CREATE TABLE segment_uses (
    user BLOB NOT NULL,  -- a save or a checkpoint
    segment BLOB NOT NULL REFERENCES segments,
    PRIMARY KEY (user, segment)
) WITHOUT ROWID;
CREATE INDEX segment_users ON segment_uses (segment);

CREATE TABLE fragments (
    segment BLOB NOT NULL REFERENCES segments ON DELETE CASCADE,
    position INTEGER NOT NULL,
    store BLOB NOT NULL,
    durable_since INTEGER,  -- the sequence number at which that became known; NULL while it is being written
    lost INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (segment, position)
) WITHOUT ROWID;
CREATE INDEX fragments_by_store ON fragments (store);
CREATE INDEX lost_fragments ON fragments (segment) WHERE lost;
)sql",
                                   R"sql(
CREATE TABLE availability (
    day INTEGER NOT NULL,  -- since 1970, in the manager's time zone
    node TEXT NOT NULL,
    hours BLOB NOT NULL,  -- DayRecord, in availability.h
    PRIMARY KEY (day, node)
) WITHOUT ROWID;
)sql",
                                   R"sql(
CREATE INDEX kept_versions ON checkpoints (job, removed, version);
)sql"};

}  // namespace

std::span<const char* const> catalog_migrations() {
    return migrations;
}

}  // namespace ckpt::cdrm
