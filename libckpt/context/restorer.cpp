#include "libckpt/context/restorer.h"

#include <algorithm>

#include "common/base/log.h"
#include "common/base/text.h"
#include "libckpt/bsp/team.h"
#include "libckpt/context/agreement.h"

namespace ckpt::context {

using base::Code;

Restorer::Restorer(store::Session& session, std::string job, bool partial)
    : session_(session), job_(std::move(job)), partial_(partial), rank_(bsp::team_rank()), ranks_(bsp::team_size()) {}

void Restorer::use(std::uint64_t version) {
    if (version_.ok() && version_.value() == version) return;
    version_ = version;
    release();
}

void Restorer::open(const schemas::OpenCheckpoint& request) {
    part_.reset(new Part{{session_, request}});
}

void Restorer::choose(std::string_view call, std::uint64_t below) {
    release();
    const auto newest = [&]() -> std::string {
        if (rank_ != 0) return "";
        try {
            open({.job = job_, .below = below, .one_part = true});
        } catch (const base::Error& error) {
            if (error.code() == Code::not_found) return "0";
            throw;
        }
        if (!part_->checkpoint.warning().empty()) base::log_warning("{}", part_->checkpoint.warning());
        return std::to_string(part_->checkpoint.record().version);
    };
    version_ = base::capture([&]() -> std::uint64_t { return std::stoull(agree(call, newest)); });
}

const schemas::Manifest* Restorer::manifest() {
    if (version_.value() == 0) return nullptr;
    if (!part_) open({.job = job_, .version = version_.value(), .one_part = true, .rank = rank_});
    const schemas::CheckpointRecord& record = part_->checkpoint.record();
    if (record.ranks != ranks_) {
        base::fail(Code::mismatch, "job {} was saved by {}, and is now run by {}", base::quote(job_),
                   base::counted(record.ranks, "rank"), ranks_);
    }
    if (!part_->manifest) part_->manifest = part_->checkpoint.read_manifest(record.parts.at(0));
    return &*part_->manifest;
}

bool Restorer::restore(const Regions& regions, bool fall_back) {
    if (!version_.ok()) choose("ckpt_restore");
    if (version_.value() == 0) return false;
    while (true) {
        try {
            restore_chosen(regions);
            release();
            return true;
        } catch (const base::Error& error) {
            if (!fall_back || !store::is_read_failure(error)) throw;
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

// No rank touches its memory until every rank has found that its part fits.
void Restorer::restore_chosen(const Regions& regions) {
    std::vector<const schemas::Entry*> entries;
    agree("ckpt_restore", [&] {
        entries = regions.match(*manifest(), partial_);
        return "";
    });
    agree("ckpt_restore", [&] {
        for (const schemas::Entry& entry : part_->manifest->entries) {
            if (entry.kind == schemas::EntryKind::runtime) entries.push_back(&entry);
        }
        std::string runtime_state;
        part_->checkpoint.read(part_->checkpoint.record().parts.at(0), entries,
                               [&](const schemas::Entry& entry, std::uint64_t offset, base::ByteView bytes) {
                                   if (entry.kind == schemas::EntryKind::runtime) {
                                       runtime_state += base::text_of(bytes);
                                   } else {
                                       std::copy(bytes.begin(), bytes.end(),
                                                 regions.at(entry.name).bytes.data() + offset);
                                   }
                               });
        bsp::restore_runtime_state(base::bytes_of(runtime_state));
        part_->checkpoint.warn_of_damage();
        return "";
    });
}

}  // namespace ckpt::context
