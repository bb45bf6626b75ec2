#include "em/job_table.h"

#include <array>

namespace ckpt::em {
namespace {

using base::SqlRow;

// A released migration never changes: append a new one.
constexpr std::array migrations = {R"sql(
CREATE TABLE jobs (
    name TEXT PRIMARY KEY,
    submitted_unix_ms INTEGER NOT NULL,
    record BLOB NOT NULL  -- JobRecord
);

CREATE TABLE output (
    job TEXT NOT NULL REFERENCES jobs ON DELETE CASCADE,
    end_offset INTEGER NOT NULL,  -- the bytes in the job's log up to and with this chunk; a reader's cursor
    stream INTEGER NOT NULL,
    rank INTEGER NOT NULL,
    bytes BLOB NOT NULL,
    PRIMARY KEY (job, end_offset)
);

CREATE TABLE chunks_received (
    job TEXT NOT NULL REFERENCES jobs ON DELETE CASCADE,
    rank INTEGER NOT NULL,
    attempt INTEGER NOT NULL,
    chunks INTEGER NOT NULL,
    PRIMARY KEY (job, rank)
) WITHOUT ROWID;

CREATE TABLE input (
    job TEXT NOT NULL REFERENCES jobs ON DELETE CASCADE,
    start_offset INTEGER NOT NULL,
    bytes BLOB NOT NULL,  -- empty in the last row
    PRIMARY KEY (job, start_offset)
);
)sql"};

constexpr std::uint64_t most_log_bytes = 64 * base::MiB;

}  // namespace

JobTable::JobTable(const base::Path& file) : database_(file, migrations) {}

void JobTable::store(const schemas::JobRecord& job) {
    database_.run("INSERT INTO jobs VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET submitted_unix_ms = ?2, record = ?3",
                  {job.spec.name, job.submitted_unix_ms, base::bytes_of(encode(job))});
}

std::optional<schemas::JobRecord> JobTable::find(const std::string& name) {
    std::optional<schemas::JobRecord> job;
    database_.each("SELECT record FROM jobs WHERE name = ?", {name},
                   [&](const SqlRow& row) { job = schemas::decode<schemas::JobRecord>(row.blob(0)); });
    return job;
}

std::vector<schemas::JobRecord> JobTable::all() {
    std::vector<schemas::JobRecord> jobs;
    database_.each("SELECT record FROM jobs ORDER BY submitted_unix_ms, rowid", {},
                   [&](const SqlRow& row) { jobs.push_back(schemas::decode<schemas::JobRecord>(row.blob(0))); });
    return jobs;
}

bool JobTable::erase(const std::string& name) {
    return database_.run("DELETE FROM jobs WHERE name = ?", {name}) > 0;
}

std::uint64_t JobTable::end_cursor(const std::string& job) {
    return *database_.integer("SELECT max(end_offset) FROM output WHERE job = ?", {job});
}

std::uint64_t JobTable::bytes_after(const std::string& job, std::uint64_t cursor) {
    return std::max(end_cursor(job), cursor) - cursor;
}

void JobTable::append_output(const std::string& job, const schemas::OutputChunk& chunk) {
    if (chunk.bytes.empty()) return;
    const std::uint64_t end = end_cursor(job) + chunk.bytes.size();
    database_.transaction([&] {
        database_.run("INSERT INTO output VALUES (?, ?, ?, ?, ?)",
                      {job, end, static_cast<int>(chunk.stream), chunk.rank, base::bytes_of(chunk.bytes)});
        if (end > most_log_bytes) {
            database_.run("DELETE FROM output WHERE job = ? AND end_offset <= ?", {job, end - most_log_bytes});
        }
    });
}

void JobTable::append_rank_output(const schemas::RankReport& report) {
    const schemas::RankKey& key = report.key;
    const std::uint64_t received =
        database_
            .integer("SELECT chunks FROM chunks_received WHERE job = ? AND rank = ? AND attempt = ?",
                     {key.job, key.rank, key.attempt})
            .value_or(0);
    const std::uint64_t total = report.first_chunk + report.chunks.size();
    if (total <= received) return;
    database_.transaction([&] {
        for (std::uint64_t number = std::max(received, report.first_chunk); number < total; ++number) {
            append_output(key.job, report.chunks[number - report.first_chunk]);
        }
        database_.run("INSERT OR REPLACE INTO chunks_received VALUES (?, ?, ?, ?)",
                      {key.job, key.rank, key.attempt, total});
    });
}

schemas::ReadOutput::Reply JobTable::read_output(const std::string& job, std::uint64_t cursor) {
    schemas::ReadOutput::Reply reply{.cursor = cursor};
    database_.each(
        "SELECT end_offset, stream, rank, bytes FROM output WHERE job = ?1 AND end_offset > ?2 AND end_offset <= ?3 + "
        "(SELECT min(end_offset) FROM output WHERE job = ?1 AND end_offset > ?2) ORDER BY end_offset",
        {job, cursor, base::MiB}, [&](const SqlRow& row) {
            reply.chunks.push_back({static_cast<schemas::Stream>(row.integer(1)),
                                    static_cast<std::uint32_t>(row.integer(2)), row.text(3)});
            reply.trimmed = reply.trimmed || row.count(0) - reply.chunks.back().bytes.size() > reply.cursor;
            reply.cursor = row.count(0);
        });
    return reply;
}

JobTable::InputState JobTable::input_state(const std::string& job) {
    InputState state;
    database_.each("SELECT start_offset, length(bytes) FROM input WHERE job = ? ORDER BY start_offset DESC LIMIT 1",
                   {job}, [&](const SqlRow& row) {
                       state = {row.count(0) + row.count(1), row.count(1) == 0};
                   });
    return state;
}

void JobTable::append_input(const std::string& job, std::uint64_t offset, const std::string& bytes) {
    database_.run("INSERT INTO input VALUES (?, ?, ?)", {job, offset, base::bytes_of(bytes)});
}

std::optional<std::string> JobTable::read_input(const std::string& job, std::uint64_t offset) {
    std::optional<std::string> bytes;
    database_.each("SELECT bytes FROM input WHERE job = ? AND start_offset = ?", {job, offset},
                   [&](const SqlRow& row) { bytes = row.text(0); });
    return bytes;
}

void JobTable::erase_input(const std::string& job) {
    database_.run("DELETE FROM input WHERE job = ?", {job});
}

}  // namespace ckpt::em
