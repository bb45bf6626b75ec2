#include "em/logs/job_logs.h"

#include <algorithm>
#include <boost/endian/arithmetic.hpp>
#include <cstring>

#include "common/base/result.h"
#include "common/base/text.h"

namespace ckpt::em {
namespace {

using Chunks = std::span<const schemas::OutputChunk>;

constexpr std::uint64_t most_log_bytes = 64 * base::MiB;
constexpr std::uint64_t full_file_bytes = base::MiB;

struct ChunkHeader {
    boost::endian::little_uint32_t size_bytes;
    boost::endian::little_uint32_t rank;
    boost::endian::little_uint8_t stream;
};
static_assert(sizeof(ChunkHeader) == 9);

std::uint64_t bytes_in(Chunks chunks) {
    std::uint64_t size_bytes = 0;
    for (const schemas::OutputChunk& chunk : chunks) size_bytes += chunk.bytes.size();
    return size_bytes;
}

std::string pack_chunks(Chunks chunks) {
    std::string packed;
    for (const schemas::OutputChunk& chunk : chunks) {
        if (chunk.bytes.empty()) continue;
        const ChunkHeader header{static_cast<std::uint32_t>(chunk.bytes.size()), chunk.rank,
                                 static_cast<std::uint8_t>(chunk.stream)};
        packed.append(reinterpret_cast<const char*>(&header), sizeof(header)).append(chunk.bytes);
    }
    return packed;
}

// Adds the chunks of a file that end after the reply's cursor, and moves that cursor on. It stops at any damage.
void unpack_chunks(std::string_view packed, std::uint64_t cursor, schemas::ReadOutput::Reply& reply) {
    for (ChunkHeader header{}; packed.size() >= sizeof(header); packed.remove_prefix(header.size_bytes)) {
        std::memcpy(&header, packed.data(), sizeof(header));
        packed.remove_prefix(sizeof(header));
        if (header.size_bytes == 0 || header.size_bytes > packed.size()) return;
        cursor += header.size_bytes;
        if (cursor <= reply.cursor) continue;
        reply.chunks.push_back({static_cast<schemas::Stream>(header.stream.value()), header.rank,
                                std::string(packed.substr(0, header.size_bytes))});
        reply.cursor = cursor;
    }
}

}  // namespace

std::vector<JobLogs::LogFile> JobLogs::select_files(const std::string& clauses, base::SqlValues values) {
    std::vector<LogFile> files;
    database_.each("SELECT start_cursor, end_cursor, file, size_bytes, counted FROM log_files WHERE job = ? " + clauses,
                   values, [&](const base::SqlRow& row) {
                       files.push_back({row.count(0), row.count(1), {row.count(2), row.count(3)}, row.integer(4) != 0});
                   });
    return files;
}

std::uint64_t JobLogs::end_cursor(const std::string& job) {
    return database_.integer("SELECT end_cursor FROM logs WHERE job = ?", {job}).value_or(0);
}

bool JobLogs::append(const std::string& job, Chunks chunks, IfFull if_full) {
    const std::uint64_t size_bytes = bytes_in(chunks);
    if (size_bytes == 0) return true;
    bool is_taken = true;
    catalog_.transaction([&] {
        const std::uint64_t start = end_cursor(job);
        if (!catalog_.file().has_spare_room() || !write(job, start, chunks, true)) {
            is_taken = if_full == IfFull::leave_gap;
            if (is_taken) extend(job, start + size_bytes, 0);
            return;
        }
        const std::uint64_t oldest_kept = std::max(start + size_bytes, most_log_bytes) - most_log_bytes;
        for (const LogFile& file : select_files("AND end_cursor <= ?", {job, oldest_kept})) drop(job, file);
        trim();
    });
    return is_taken;
}

bool JobLogs::append(const schemas::RankReport& report, IfFull if_full) {
    const schemas::RankKey& key = report.key;
    const std::uint64_t received =
        database_
            .integer("SELECT chunks FROM chunks_received WHERE job = ? AND rank = ? AND attempt = ?",
                     {key.job, key.rank, key.attempt})
            .value_or(0);
    const std::uint64_t total = report.first_chunk + report.chunks.size();
    if (total <= received || report.chunks.empty()) return true;
    bool is_taken = false;
    catalog_.transaction([&] {
        const std::uint64_t known = std::max(received, report.first_chunk) - report.first_chunk;
        is_taken = append(key.job, std::span(report.chunks).subspan(known), if_full);
        if (!is_taken) return;
        database_.run("INSERT OR REPLACE INTO chunks_received VALUES (?, ?, ?, ?)",
                      {key.job, key.rank, key.attempt, total});
    });
    return is_taken;
}

void JobLogs::take_over(const std::string& job, std::uint64_t cursor, Chunks chunks) {
    catalog_.transaction([&] {
        if (!write(job, cursor, chunks, false))
            base::fail(base::Code::no_space, "cannot write the log of job {}", base::quote(job));
    });
}

// Continues the log's last file if that has room and ends at `cursor`, and otherwise begins another.
bool JobLogs::write(const std::string& job, std::uint64_t cursor, Chunks chunks, bool is_counted) {
    const std::vector<LogFile> last = select_files("AND end_cursor = ?", {job, cursor});
    const bool continues =
        !last.empty() && last[0].stored.size_bytes < full_file_bytes && last[0].is_counted == is_counted;
    const LogFile file = continues ? last[0] : LogFile{.start_cursor = cursor};
    const std::string packed = pack_chunks(chunks);
    const std::uint64_t number = space_.append(file.stored, base::bytes_of(packed));
    if (number == 0) return false;

    const std::uint64_t end = cursor + bytes_in(chunks);
    extend(job, end, is_counted ? packed.size() : 0);
    if (continues) database_.run("DELETE FROM log_files WHERE job = ? AND end_cursor = ?", {job, cursor});
    database_.run("INSERT INTO log_files VALUES (?, ?, ?, ?, ?, ?)",
                  {job, file.start_cursor, end, number, file.stored.size_bytes + packed.size(), is_counted});
    return true;
}

void JobLogs::extend(const std::string& job, std::uint64_t end_cursor, std::uint64_t counted_bytes) {
    database_.run(
        "INSERT INTO logs VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET end_cursor = ?2, size_bytes = size_bytes + ?3",
        {job, end_cursor, counted_bytes});
    space_.log_bytes += counted_bytes;
}

void JobLogs::drop(const std::string& job, const LogFile& file) {
    database_.run("DELETE FROM log_files WHERE job = ? AND end_cursor = ?", {job, file.end_cursor});
    space_.drop(file.stored.file);
    if (!file.is_counted) return;
    database_.run("UPDATE logs SET size_bytes = size_bytes - ? WHERE job = ?", {file.stored.size_bytes, job});
    space_.log_bytes -= file.stored.size_bytes;
}

// A log that has to be spared does not count, or its size would push every other log out.
void JobLogs::trim() {
    catalog_.transaction([&] {
        std::uint64_t spared_bytes = 0;
        for (unsigned spared = 0; space_.used_bytes() - spared_bytes > space_.limit_bytes();) {
            std::string job;
            std::uint64_t size_bytes = 0;
            database_.each("SELECT job, size_bytes FROM logs ORDER BY size_bytes DESC LIMIT 1 OFFSET ?", {spared},
                           [&](const base::SqlRow& row) {
                               job = row.text(0);
                               size_bytes = row.count(1);
                           });
            if (size_bytes == 0) return;
            const LogFile oldest = select_files("AND counted ORDER BY end_cursor LIMIT 1", {job}).at(0);
            if (oldest.end_cursor <= unread_from_(job).value_or(UINT64_MAX)) {
                drop(job, oldest);
            } else {
                ++spared;
                spared_bytes += size_bytes;
            }
        }
    });
}

void JobLogs::erase(const std::string& job) {
    catalog_.transaction([&] {
        for (const LogFile& file : select_files("", {job})) drop(job, file);
        database_.run("DELETE FROM logs WHERE job = ?", {job});
    });
}

// A file that is missing or damaged reads as a gap, so that the rest of the log can still be had.
schemas::ReadOutput::Reply JobLogs::read(const std::string& job, std::uint64_t cursor) {
    const std::uint64_t end = end_cursor(job);
    schemas::ReadOutput::Reply reply{.cursor = std::min(cursor, end)};  // a log from a backup may be behind its reader
    while (reply.cursor < end && bytes_in(reply.chunks) < full_file_bytes) {
        const std::vector<LogFile> next =
            select_files("AND end_cursor > ? ORDER BY end_cursor LIMIT 1", {job, reply.cursor});
        const LogFile file = next.empty() ? LogFile{end, end} : next[0];
        if (file.start_cursor > reply.cursor) {
            if (!reply.chunks.empty()) break;  // the reader is told of a gap before the chunks that follow it
            reply.trimmed = true;
            reply.cursor = file.start_cursor;
        }
        if (next.empty()) break;
        const auto packed =
            base::capture([&] { return space_.folder().read(file.stored.file, 0, file.stored.size_bytes); });
        if (packed.ok()) unpack_chunks(packed.value(), file.start_cursor, reply);
        reply.trimmed = reply.trimmed || reply.cursor != file.end_cursor;
        reply.cursor = file.end_cursor;
    }
    return reply;
}

}  // namespace ckpt::em
