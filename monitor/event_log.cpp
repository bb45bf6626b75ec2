#include "monitor/event_log.h"

#include <algorithm>
#include <array>
#include <limits>

#include "common/base/clock.h"
#include "common/base/text.h"

namespace ckpt::monitor {
namespace {

using schemas::Event;

constexpr std::array migrations = {R"(
    CREATE TABLE events (
        id INTEGER PRIMARY KEY, unix_ms INTEGER NOT NULL, kind TEXT NOT NULL, severity INTEGER NOT NULL,
        job TEXT NOT NULL, owner TEXT NOT NULL, node TEXT NOT NULL, version INTEGER NOT NULL, text TEXT NOT NULL);
    CREATE INDEX events_by_kind ON events (kind);
    CREATE INDEX events_by_job ON events (job);
)"};

Event read_event(const base::SqlRow& row) {
    return {row.count(0), row.integer(1), row.text(2), static_cast<schemas::Severity>(row.integer(3)),
            row.text(4),  row.text(5),    row.text(6), row.count(7),
            row.text(8)};
}

std::string cut_short(const std::string& text) {
    constexpr std::size_t most_bytes = 1000;
    if (text.size() <= most_bytes) return text;
    std::size_t end = most_bytes;
    while (end > most_bytes - 3 && (text[end] & 0xc0) == 0x80) --end;  // Do not cut inside a UTF-8 character.
    return text.substr(0, end) + "...";
}

}  // namespace

EventLog::EventLog(const base::Path& file, std::uint64_t most_per_kind)
    : database_(file, migrations), most_per_kind_(most_per_kind) {
    database_.run("PRAGMA synchronous = NORMAL");
    database_.each("PRAGMA quick_check(1)", {}, [&](const base::SqlRow& row) {
        if (row.text(0) != "ok") base::fail(base::Code::damaged, "{} is damaged", file.native());
    });
    database_.each("SELECT kind, count(*) FROM events GROUP BY kind", {},
                   [&](const base::SqlRow& row) { counts_[row.text(0)] = row.count(1); });
}

void EventLog::append(std::span<const Event> events) {
    std::map<std::string, std::uint64_t> counts = counts_;
    database_.transaction([&] {
        for (const Event& event : events) {
            database_.run("INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)",
                          {event.unix_ms, event.kind, static_cast<int>(event.severity), event.job, event.owner,
                           event.node, event.version, cut_short(event.text)});
            ++counts[event.kind];
        }
        for (auto& [kind, count] : counts) {
            if (count <= most_per_kind_) continue;
            count -= database_.run(
                "DELETE FROM events WHERE id IN (SELECT id FROM events WHERE kind = ? ORDER BY id LIMIT ?)",
                {kind, count - most_per_kind_});
        }
    });
    counts_ = std::move(counts);
}

schemas::ListEvents::Reply EventLog::list(const schemas::ListEvents& request, const std::optional<std::string>& owner) {
    schemas::ListEvents::Reply reply;
    reply.newest = database_.integer("SELECT max(id) FROM events").value_or(0);
    // A cursor beyond the end comes from a log that has been lost, so the listing starts over.
    const std::uint64_t cursor = request.cursor <= reply.newest ? request.cursor : 0;
    const std::uint64_t above = request.onwards ? cursor : 0;
    const std::uint64_t below = request.onwards || cursor == 0 ? reply.newest + 1 : cursor;
    const std::uint32_t limit = std::min(request.limit, most_per_reply);
    const std::int64_t since =
        request.within_ms > 0 ? base::unix_ms() - request.within_ms : std::numeric_limits<std::int64_t>::min();
    database_.each(fmt::format("SELECT * FROM events WHERE {} = ?1 AND id > ?2 AND id < ?3 AND ?4 IN ('', node) "
                               "AND (?5 = ',,' OR instr(?5, ',' || kind || ',')) AND severity >= ?6 AND unix_ms >= ?7 "
                               "AND (NOT ?8 OR (owner = ?9 AND job != '')) ORDER BY id {} LIMIT ?10",
                               request.job.empty() ? "''" : "job", request.onwards ? "ASC" : "DESC"),
                   {request.job, above, below, request.node, "," + base::join(request.kinds, ",") + ",",
                    static_cast<int>(request.least_severity), since, owner.has_value(), owner.value_or(""), limit + 1},
                   [&](const base::SqlRow& row) { reply.events.push_back(read_event(row)); });
    reply.more = reply.events.size() > limit;
    if (reply.more) reply.events.pop_back();
    reply.cursor = !reply.more ? reply.newest : reply.events.empty() ? cursor : reply.events.back().id;
    if (!request.onwards) std::ranges::reverse(reply.events);
    return reply;
}

std::vector<Event> EventLog::history(const std::string& job, unsigned steps) {
    constexpr std::int64_t week_ms = 7 * 24 * 3600 * 1000;
    const std::int64_t last = database_.integer("SELECT max(unix_ms) FROM events WHERE job = ?", {job}).value_or(0);
    const std::int64_t first =
        database_.integer("SELECT min(unix_ms) FROM events WHERE job = ? AND unix_ms > ?", {job, last - week_ms})
            .value_or(0);
    std::vector<Event> events;
    database_.each(
        "SELECT * FROM events WHERE id IN (SELECT max(id) FROM events WHERE job = ?1 AND unix_ms >= ?2 "
        "GROUP BY kind, (unix_ms - ?2) / ?3) ORDER BY id",
        {job, first, (last - first) / steps + 1}, [&](const base::SqlRow& row) { events.push_back(read_event(row)); });
    return events;
}

}  // namespace ckpt::monitor
