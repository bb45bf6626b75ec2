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
)sql",
                                   R"sql(
CREATE TABLE marks (  -- single numbers, and the steps of an upgrade that are done
    name TEXT PRIMARY KEY,
    value INTEGER NOT NULL
) WITHOUT ROWID;

-- From here on `jobs` has a row for every stored object. Only the rows of real jobs are never deleted.
ALTER TABLE jobs ADD COLUMN kind INTEGER NOT NULL DEFAULT 0;  -- these three are a StoredObject
ALTER TABLE jobs ADD COLUMN parent TEXT NOT NULL DEFAULT '';
ALTER TABLE jobs ADD COLUMN parent_attempt INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN stored_bytes INTEGER NOT NULL DEFAULT 0;  -- of its segments, with their parity
ALTER TABLE jobs ADD COLUMN remote_every INTEGER NOT NULL DEFAULT 0;  -- the RemotePolicy of its latest save
ALTER TABLE jobs ADD COLUMN remote_scheme TEXT NOT NULL DEFAULT '';
CREATE INDEX objects_by_parent ON jobs (kind, parent) WHERE kind != 0;
CREATE INDEX jobs_by_owner ON jobs (owner);

ALTER TABLE segments ADD COLUMN job TEXT NOT NULL DEFAULT '';  -- that is charged for it
ALTER TABLE segments ADD COLUMN stored_bytes INTEGER NOT NULL DEFAULT 0;

-- The triggers below keep both tables of usage, and jobs.stored_bytes, true in every transaction.
CREATE TABLE member_usage (
    owner TEXT PRIMARY KEY,
    stored_bytes INTEGER NOT NULL
) WITHOUT ROWID;

CREATE TRIGGER segment_added AFTER INSERT ON segments BEGIN
    UPDATE jobs SET stored_bytes = stored_bytes + NEW.stored_bytes WHERE name = NEW.job;
END;
CREATE TRIGGER segment_freed AFTER DELETE ON segments BEGIN
    UPDATE jobs SET stored_bytes = stored_bytes - OLD.stored_bytes WHERE name = OLD.job;
END;
CREATE TRIGGER segment_recharged AFTER UPDATE OF job, stored_bytes ON segments BEGIN
    UPDATE jobs SET stored_bytes = stored_bytes - OLD.stored_bytes WHERE name = OLD.job;
    UPDATE jobs SET stored_bytes = stored_bytes + NEW.stored_bytes WHERE name = NEW.job;
END;
CREATE TRIGGER job_recharged AFTER UPDATE OF owner, stored_bytes ON jobs
WHEN NEW.owner != OLD.owner OR NEW.stored_bytes != OLD.stored_bytes BEGIN
    INSERT INTO member_usage SELECT NEW.owner, 0 WHERE NOT EXISTS (SELECT 1 FROM member_usage WHERE owner = NEW.owner);
    UPDATE member_usage SET stored_bytes = stored_bytes - OLD.stored_bytes WHERE owner = OLD.owner;
    UPDATE member_usage SET stored_bytes = stored_bytes + NEW.stored_bytes WHERE owner = NEW.owner;
END;

CREATE TABLE peer_usage (
    home TEXT PRIMARY KEY,          -- the peer's key, with which the parent of each of its parcels starts
    charged_bytes INTEGER NOT NULL  -- for its parcels that are not removed, each at least least_parcel_charge_bytes
) WITHOUT ROWID;

CREATE TRIGGER parcel_added AFTER INSERT ON checkpoints BEGIN
    INSERT INTO peer_usage SELECT substr(parent, 1, 64), max(NEW.size_bytes, 16384) FROM jobs
    WHERE name = NEW.job AND kind = 3
    ON CONFLICT DO UPDATE SET charged_bytes = charged_bytes + excluded.charged_bytes;
END;
CREATE TRIGGER parcel_removed AFTER UPDATE OF removed ON checkpoints WHEN NEW.removed AND NOT OLD.removed BEGIN
    UPDATE peer_usage SET charged_bytes = charged_bytes - max(OLD.size_bytes, 16384)
    WHERE home = (SELECT substr(parent, 1, 64) FROM jobs WHERE name = OLD.job AND kind = 3);
END;
CREATE TRIGGER parcel_retired AFTER DELETE ON checkpoints WHEN NOT OLD.removed BEGIN
    UPDATE peer_usage SET charged_bytes = charged_bytes - max(OLD.size_bytes, 16384)
    WHERE home = (SELECT substr(parent, 1, 64) FROM jobs WHERE name = OLD.job AND kind = 3);
END;

-- The EM's tables.
CREATE TABLE runs (  -- the latest `ckpt run` of each job
    job TEXT PRIMARY KEY REFERENCES jobs,
    submitted_unix_ms INTEGER NOT NULL,
    active INTEGER NOT NULL,  -- this and the next three repeat the record, so that they can be searched
    sweep TEXT NOT NULL,
    shipment TEXT NOT NULL,
    first_version INTEGER NOT NULL,
    record BLOB NOT NULL  -- JobRecord
);
CREATE INDEX active_runs ON runs (shipment) WHERE active;
CREATE INDEX runs_by_sweep ON runs (sweep);

CREATE TABLE chunks_received (  -- how much of each rank's output is in its job's log
    job TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    rank INTEGER NOT NULL,
    attempt INTEGER NOT NULL,
    chunks INTEGER NOT NULL,
    PRIMARY KEY (job, rank)
) WITHOUT ROWID;

CREATE TABLE logs (
    job TEXT PRIMARY KEY REFERENCES runs,
    end_cursor INTEGER NOT NULL,  -- a cursor counts the bytes of output that the job has ever had
    size_bytes INTEGER NOT NULL   -- of its files that count towards the bound on all logs
) WITHOUT ROWID;
CREATE INDEX logs_by_size ON logs (size_bytes);

CREATE TABLE log_files (  -- see em/logs/job_logs.h
    job TEXT NOT NULL REFERENCES logs,
    start_cursor INTEGER NOT NULL,
    end_cursor INTEGER NOT NULL,
    file INTEGER NOT NULL,
    size_bytes INTEGER NOT NULL,  -- whatever the file holds beyond this was never committed
    counted INTEGER NOT NULL,     -- 0 if it was taken over from a release that had no bound on all logs
    PRIMARY KEY (job, end_cursor)
) WITHOUT ROWID;

CREATE TABLE dropped_log_files (  -- no longer needed, and perhaps not deleted yet
    file INTEGER PRIMARY KEY
);

CREATE TABLE inputs (  -- the standard input of active jobs
    job TEXT PRIMARY KEY REFERENCES runs,
    file INTEGER NOT NULL,
    size_bytes INTEGER NOT NULL,
    ended INTEGER NOT NULL
) WITHOUT ROWID;

-- The federation's tables. Their records are in schemas/remote.capnp.
CREATE TABLE peers (
    key BLOB PRIMARY KEY,
    record BLOB NOT NULL  -- PeerRecord
);

CREATE TABLE peer_invitations (
    key BLOB PRIMARY KEY,
    record BLOB NOT NULL  -- Invitation
);

CREATE TABLE home_jobs (  -- this cluster's jobs that have to do with other clusters
    name TEXT PRIMARY KEY,
    record BLOB NOT NULL  -- HomeJob
);

CREATE TABLE deposits (  -- the peers' jobs, which are the parents of their parcels
    home BLOB NOT NULL REFERENCES peers ON DELETE CASCADE,
    lineage BLOB NOT NULL,
    revision INTEGER NOT NULL,
    reader BLOB NOT NULL,
    job TEXT NOT NULL,
    takeover_cluster TEXT NOT NULL DEFAULT '',
    takeover_version INTEGER NOT NULL DEFAULT 0,
    dismissed INTEGER NOT NULL DEFAULT 0,
    record BLOB,  -- SignedRecord, as it came
    PRIMARY KEY (home, lineage)
);
CREATE INDEX deposits_by_job ON deposits (job);
CREATE INDEX deposits_by_reader ON deposits (reader);
)sql"};

}  // namespace

std::span<const char* const> catalog_migrations() {
    return migrations;
}

}  // namespace ckpt::cdrm
