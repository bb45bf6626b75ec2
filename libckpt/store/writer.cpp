#include "libckpt/store/writer.h"

#include <algorithm>
#include <map>

#include "common/base/job_names.h"
#include "common/base/units.h"
#include "libckpt/store/reader.h"
#include "libckpt/store/remote_policy.h"

namespace ckpt::store {
namespace {

using namespace std::chrono_literals;
using base::Code;

schemas::ClaimJob::Reply claim_job(Session& session, const WriterOptions& options, std::uint64_t attempt) {
    check_for_peers(session, options.remote, attempt != 0);
    return session.ask(schemas::ClaimJob{options.job, session.lease().id(), attempt});
}

schemas::SegmentRecord store_segment(Session& session, const SaveRequest& request, base::BufferPool& buffers,
                                     base::ByteView content) {
    if (content.size() > segment_bytes)
        base::fail(Code::failed, "it has a larger segment than this release stores; upgrade gridckpt");
    SegmentSink sink(session, request, buffers);
    schemas::Block whole{.stored_bytes = static_cast<std::uint32_t>(content.size())};
    sink.append(whole, content, true);
    return sink.finish().at(0);
}

// The manager does not report the other ranks' progress, so this assumes a network far slower than any in use.
base::Duration time_to_send(std::uint64_t team_bytes) {
    constexpr std::uint64_t least_bytes_per_second = 256 * base::KiB;
    constexpr std::uint64_t most_seconds = 30 * 24 * 3600;
    return 10min + std::chrono::seconds(std::min(team_bytes / least_bytes_per_second, most_seconds));
}

}  // namespace

WriterOptions WriterOptions::from(const Settings& settings, std::string job) {
    return {.job = std::move(job),
            .scheme = settings.scheme,
            .compress = settings.compress,
            .incremental = settings.incremental,
            .remote = settings.remote};
}

Writer::Writer(Session& session, WriterOptions options, std::uint64_t attempt, TeamPlace place)
    : Writer(session, options, claim_job(session, options, attempt), place) {}

Writer::Writer(Session& session, WriterOptions options, const schemas::ClaimJob::Reply& claim, TeamPlace place)
    : session_(session),
      options_(std::move(options)),
      place_(place),
      claim_(claim),
      last_save_{options_.job, claim.attempt, claim.sequence} {
    session_.lease().hold_job(options_.job, claim.attempt);
}

Committed Writer::save(const Fill& fill, std::uint64_t team_bytes) {
    return run_save([&] {
        if (!baseline_) baseline_ = fetch_baseline(place_.rank);
        PartWriter part(session_, request_for(place_), buffers_, *std::exchange(baseline_, std::nullopt));
        fill(part);
        Committed committed = commit({part.finish()}, place_.ranks > 1 ? time_to_send(team_bytes) : 0s);
        committed.sent_bytes = part.sent_bytes();
        if (options_.incremental) baseline_ = part.next_baseline();
        return committed;
    });
}

Committed Writer::save_all_parts(std::uint32_t ranks, const FillRank& fill) {
    return run_save([&] {
        baseline_.reset();
        std::vector<schemas::FinishPart> parts;
        std::uint64_t sent_bytes = 0;
        for (std::uint32_t rank = 0; rank < ranks; ++rank) {
            PartWriter part(session_, request_for({rank, ranks}), buffers_, fetch_baseline(rank));
            fill(rank, part);
            parts.push_back(part.finish());
            sent_bytes += part.sent_bytes();
        }
        Committed committed = commit(std::move(parts));
        committed.sent_bytes = sent_bytes;
        return committed;
    });
}

// Blocks name segments by their place in the part's list, so the bytes stay as they are under new ids. The save takes
// the original's sequence number, because an encrypted manifest is bound to it.
Committed Writer::save_copy(const schemas::CheckpointRecord& original, const FetchSegment& fetch) {
    last_save_.sequence = original.save.sequence - 1;
    return run_save([&] {
        std::map<base::SegmentId, base::SegmentId> new_ids;
        std::vector<schemas::FinishPart> parts;
        for (const schemas::PartRecord& stored : original.parts) {
            schemas::FinishPart& part = parts.emplace_back();
            part = {.save = last_save_, .ranks = original.ranks, .part = stored};
            const SaveRequest request = request_for({stored.rank, original.ranks});
            for (base::SegmentId& id : part.part.segments) {
                if (!new_ids.contains(id)) {
                    part.segments.push_back(store_segment(session_, request, buffers_, fetch(id).view));
                    new_ids[id] = part.segments.back().id;
                }
                id = new_ids[id];
            }
        }
        return commit(std::move(parts));
    });
}

Committed Writer::run_save(const std::function<Committed()>& work) {
    // Ranks begin a save together, so by now no rank is still working on the one before.
    if (std::exchange(has_left_commit_to_others_, false))
        session_.lease().abort_save(last_save_.sequence, "it was not committed in time");
    ++last_save_.sequence;
    is_outcome_unknown_ = false;
    warnings_of_save_before_ = std::exchange(warnings_, {});
    try {
        return work();
    } catch (const std::exception&) {
        if (options_.aborts_failed_saves && !has_left_commit_to_others_)
            session_.lease().abort_save(last_save_.sequence, base::current_error().what());
        throw;
    }
}

SaveRequest Writer::request_for(TeamPlace place) {
    return {.key = last_save_,
            .rank = place.rank,
            .ranks = place.ranks,
            .scheme = options_.scheme,
            .compress = options_.compress,
            .own_node = options_.own_node,
            .remote = options_.remote,
            .warn = [this](const std::string& warning) { warn(warning); }};
}

// A full save is always right, so a baseline that cannot be read is no error. Only a manager that cannot be reached
// is, because the save would wait for it a second time.
Baseline Writer::fetch_baseline(std::uint32_t rank) {
    if (options_.warn_of_missing_key && rank == 0 && !session_.key()) {
        try {
            // One look at the newest version serves for the warning and for the baseline.
            Reader newest(session_, {.job = options_.job, .even_out_of_reach = true});
            if (newest.part(0).key_id.empty()) return options_.incremental ? Baseline::read(newest, 0) : Baseline();
            warn(fmt::format("{} is encrypted, and this one will not be, since there is no --key-file",
                             base::describe_version(options_.job, newest.record().version)));
            return {};
        } catch (const base::Error& error) {
            if (error.code() == Code::unreachable) throw;
            if (error.code() == Code::not_found) return {};  // otherwise an older version may be within reach
        }
    }
    if (!options_.incremental) return {};
    try {
        Reader newest(session_, {.job = options_.job, .rank = rank, .local_only = true});
        return Baseline::read(newest, rank);
    } catch (const base::Error& error) {
        if (error.code() == Code::unreachable) throw;
        return {};
    }
}

// The manager holds the last request for a while, and answers version 0 if the commit is still pending then. All parts
// are sent in every round, because a manager that restarts forgets those that it has had.
Committed Writer::commit(std::vector<schemas::FinishPart> parts, base::Duration time_for_other_ranks) {
    std::uint64_t size_bytes = 0;
    for (schemas::FinishPart& part : parts) {
        part.dont_wait = &part != &parts.back();
        size_bytes += part.part.size_bytes;
    }
    const base::Duration limit = std::max(session_.patience(), options_.commit_timeout) + time_for_other_ranks;
    is_outcome_unknown_ = true;
    for (base::Duration waited{}; waited < limit;) {
        const base::Time round_started = base::now();
        for (const schemas::FinishPart& part : parts) {
            const schemas::FinishPart::Reply reply = session_.ask(part);
            if (reply.version == 0) continue;
            is_outcome_unknown_ = false;
            return {reply.version, size_bytes, 0, reply.seconds_between_failures};
        }
        // A manager that answers at once, without holding the request, must not be asked in a tight loop.
        if (base::now() - round_started < 100ms) session_.loop().run_for(100ms);
        // A longer round means that this process was suspended or the manager was away. Neither counts in full.
        waited += std::min(base::now() - round_started, net::default_deadline);
    }
    // A slow rank may yet finish, and then the manager commits with the part that it has from here.
    has_left_commit_to_others_ = time_for_other_ranks > 0s;
    base::fail(Code::unavailable, "the manager did not commit the save within {}{}; see `ckpt status`",
               base::format_duration(limit), has_left_commit_to_others_ ? ", or other ranks are still writing" : "");
}

std::optional<std::uint64_t> Writer::recheck_last_save() {
    if (!is_outcome_unknown_) return std::nullopt;
    const schemas::OpenCheckpoint newest{
        .job = options_.job, .lease = session_.lease().id(), .one_part = true, .even_out_of_reach = true};
    const auto reply = base::capture([&] { return session_.client().ask(session_.access().manager, newest); });
    if (!reply.ok() || reply.value().checkpoint.save != last_save_) return std::nullopt;
    is_outcome_unknown_ = false;
    return reply.value().checkpoint.version;
}

void Writer::warn(const std::string& warning) {
    const bool is_new = warnings_.insert(warning).second && !warnings_of_save_before_.contains(warning);
    if (is_new && options_.warn) options_.warn(warning);
}

}  // namespace ckpt::store
