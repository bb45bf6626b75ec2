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

void Restorer::choose(std::string_view call) {
    release();
    const auto open_newest = [&]() -> schemas::ChosenVersion {
        try {
            parts_ = std::make_unique<store::Reader>(session_, store::ReadRequest{.job = job_});
        } catch (const base::Error& error) {
            if (error.code() == Code::not_found) return {0};
            throw;
        }
        parts_->warn_if_not_newest();
        return {parts_->record().version};
    };
    version_ = base::capture([&] { return team_.broadcast<schemas::ChosenVersion>(call, open_newest).version; });
}

// Collective. Returns false when there is no older version to try.
bool Restorer::fall_back(const base::Error& cause) {
    release();
    const auto older = team_.broadcast<schemas::ChosenVersion>("ckpt_restore", [&] {
        parts_ = store::fall_back(session_, {.job = job_}, version_.value(), cause);
        return schemas::ChosenVersion{parts_ ? parts_->record().version : 0};
    });
    version_ = older.version != 0 ? base::Result<std::uint64_t>(older.version) : cause;
    return version_.ok();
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
        parts_ = std::make_unique<store::Reader>(
            session_, store::ReadRequest{.job = job_, .version = version_.value(), .rank = rank_});
    return *parts_;
}

std::optional<regions::Extents> Restorer::stored_shape(const std::string& name) {
    if (!in_memory_ && version_.value() == 0) return std::nullopt;
    return regions::RegionReader(parts(), rank_, ranks_).stored_shape(name);
}

bool Restorer::restore(regions::RegionMap& regions, const files::ProtectedPaths& paths, bool may_fall_back) {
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
            if (in_memory_ || !may_fall_back || !store::is_read_failure(error) || !fall_back(error)) throw;
        }
    }
}

// No rank touches its memory until every rank has found that its regions fit.
bool Restorer::restore_chosen(regions::RegionMap& regions, const files::ProtectedPaths& paths) {
    std::optional<regions::RegionReader> reader;
    const auto match = [&]() -> std::optional<schemas::OutlinesWanted> {
        const bool is_unlocated = reader.emplace(parts(), rank_, ranks_).match(regions, partial_);
        paths.match(parts().manifest(reader->home_part()), reader->is_resized(), partial_);
        if (!is_unlocated) return std::nullopt;
        return schemas::OutlinesWanted{};
    };
    const bool needs_outlines = team_.first_of<schemas::OutlinesWanted>("ckpt_restore", match).has_value();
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
    if (entry == entries.end()) return;
    team_.restore_runtime_state({store::read_whole(parts().reader(part), *entry), !entry->name.empty()});
}

}  // namespace ckpt::context
