#include "libckpt/context/restorer.h"

#include <algorithm>

#include "common/base/log.h"
#include "common/base/text.h"
#include "libckpt/memory/packed_part.h"
#include "libckpt/regions/slices.h"

namespace ckpt::context {

using base::Code;

Restorer::Restorer(team::Team& team, store::Session& session, std::string job, bool partial)
    : team_(team),
      session_(session),
      job_(std::move(job)),
      partial_(partial),
      rank_(team_.rank()),
      ranks_(team_.size()) {}

void Restorer::use(std::uint64_t version) {
    if (version_.ok() && version_.value() == version) return;
    version_ = version;
    release();
}

void Restorer::choose(std::string_view call, std::uint64_t below) {
    release();
    const auto newest = [&]() -> std::string {
        if (rank_ != 0) return "";
        try {
            parts_ =
                std::make_unique<store::StoredParts>(session_, schemas::OpenCheckpoint{.job = job_, .below = below});
        } catch (const base::Error& error) {
            if (error.code() == Code::not_found) return "0";
            throw;
        }
        if (!parts_->warning().empty()) base::log_warning("{}", parts_->warning());
        return std::to_string(parts_->record().version);
    };
    version_ = base::capture([&]() -> std::uint64_t { return std::stoull(team_.agree(call, newest)); });
}

void Restorer::prefer(std::optional<base::ByteView> packed) {
    if (packed && in_memory_) return;  // or asking for each region's shape would decode the manifest each time
    in_memory_ = packed ? std::make_unique<memory::PackedPart>(*packed, job_, ranks_) : nullptr;
}

std::optional<schemas::SaveKey> Restorer::save_on_disk() {
    if (version_.value() == 0) return std::nullopt;
    return parts().record().save;
}

store::Parts& Restorer::parts() {
    if (in_memory_) return *in_memory_;
    if (!parts_)
        parts_ = std::make_unique<store::StoredParts>(
            session_, schemas::OpenCheckpoint{.job = job_, .version = version_.value(), .rank = rank_});
    return *parts_;
}

std::optional<regions::Extents> Restorer::stored_shape(const std::string& name) {
    if (!in_memory_ && version_.value() == 0) return std::nullopt;
    return regions::RegionReader(parts(), rank_, ranks_).stored_shape(name);
}

bool Restorer::restore(regions::RegionMap& regions, const files::ProtectedPaths& paths, bool fall_back) {
    while (true) {
        if (!in_memory_ && !version_.ok()) choose("ckpt_restore");
        if (!in_memory_ && version_.value() == 0) return false;
        try {
            if (restore_chosen(regions, paths)) {
                release();
                return true;
            }
            if (rank_ == 0) base::log_warning("the checkpoint in memory is passed over: its slices have other boxes");
            in_memory_.reset();
        } catch (const base::Error& error) {
            if (error.code() == Code::mismatch) {
                base::fail(Code::mismatch, "{}; to start afresh, pick another job name or run: ckpt rm {}",
                           error.what(), base::shell_word(job_));
            }
            if (in_memory_ || !fall_back || !store::is_read_failure(error)) throw;
            const std::uint64_t unreadable = version_.value();
            choose("ckpt_restore", unreadable);
            if (!version_.ok() || version_.value() == 0) {
                version_ = error;
                throw;
            }
            if (rank_ == 0) {
                base::log_warning("version {} cannot be read: {}; using version {}", unreadable, error.what(),
                                  version_.value());
            }
        }
    }
}

// No rank touches its memory until every rank has found that its regions fit.
bool Restorer::restore_chosen(regions::RegionMap& regions, const files::ProtectedPaths& paths) {
    std::optional<regions::RegionReader> reader;
    const bool needs_outlines =
        !team_
             .agree("ckpt_restore",
                    [&] {
                        const bool is_unlocated = reader.emplace(parts(), rank_, ranks_).match(regions, partial_);
                        paths.match(parts().manifest(reader->home_part()), reader->is_resized(), partial_);
                        return is_unlocated ? "yes" : "";
                    })
             .empty();
    if (needs_outlines && in_memory_) return false;
    if (needs_outlines) {
        const std::vector<schemas::Manifest> outlines = share_outlines();
        team_.run_on_all("ckpt_restore", [&] { reader->locate(regions, outlines, partial_); });
    }
    team_.run_on_all("ckpt_restore", [&] {
        const unsigned home = reader->home_part();
        // The files first, so that a region's callback finds them in place.
        paths.restore(parts().reader(home), parts().manifest(home));
        reader->read(regions);
        restore_runtime(home);
    });
    return true;
}

// The ranks split the reading of the manifests between them, so each is read once rather than by all.
std::vector<schemas::Manifest> Restorer::share_outlines() {
    const unsigned stored_ranks = parts().record().ranks;
    std::vector<schemas::Manifest> outlines;
    for (unsigned first = 0; first < stored_ranks; first += ranks_) {
        const unsigned mine = first + rank_;
        for (const std::string& outline : team_.share("ckpt_restore", [&] {
                 return mine < stored_ranks ? encode(regions::outline_of(parts().manifest(mine))) : "";
             })) {
            if (!outline.empty()) outlines.push_back(schemas::decode<schemas::Manifest>(base::bytes_of(outline)));
        }
    }
    return outlines;
}

// On another number of ranks, it is only the tag size that carries over.
void Restorer::restore_runtime(unsigned part) {
    const std::vector<schemas::Entry>& entries = parts().manifest(part).entries;
    const auto entry = std::ranges::find(entries, schemas::EntryKind::runtime, &schemas::Entry::kind);
    const bool has_messages = entry != entries.end() && !entry->name.empty();
    const std::string state = entry != entries.end() ? store::read_whole(parts().reader(part), *entry) : "";
    // Without messages there is nothing to lose, so a program that does not use BSPlib can read it too.
    if (!has_messages && (state.empty() || bsp::save_runtime_state().empty())) return;
    bsp::restore_runtime_state(base::bytes_of(state));
}

}  // namespace ckpt::context
