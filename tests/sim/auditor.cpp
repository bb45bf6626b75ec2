#include "tests/sim/auditor.h"

#include <algorithm>

#include "common/segment/layout.h"
#include "tests/sim/world.h"

namespace ckpt::sim {
namespace {

std::pair<base::SegmentId, unsigned> parse_file_name(const std::string& name) {
    base::SegmentId id;
    base::from_hex(name.substr(0, name.find('.')), id.bytes);
    return {id, std::stoul(name.substr(name.find('.') + 1))};
}

}  // namespace

Auditor::Auditor(World& world) : world_(world), catalog_(std::make_unique<CatalogCopy>(world.manager.folder)) {}

void Auditor::require(bool condition, const std::string& complaint) {
    if (!condition && complaint_.empty()) complaint_ = complaint;
}

void Auditor::check() {
    const std::uint64_t commits = world_.surroundings.commits;
    const bool catalog_has_changed = std::exchange(commits_seen_, commits) != commits;
    if (catalog_has_changed) unrecovered_catalog_ ? check_recovery() : check_changes(catalog_->refresh());
    if (std::exchange(disks_have_changed_, false) || catalog_has_changed) {
        check_parts();
        check_fragments();
        check_records();
    }
    if (!complaint_.empty()) throw Violation(complaint_);
}

// A stale attempt commits nothing. An old checkpoint goes only after newer ones, and never while it is being read.
void Auditor::check_changes(const CatalogCopy::Rows& before) {
    const auto& now = catalog_->rows.checkpoints;
    for (const auto& [id, added] : now) {
        if (before.checkpoints.contains(id) || !before.attempts.contains(added.job)) continue;
        require(added.attempt >= before.attempts.at(added.job),
                fmt::format("a stale attempt committed version {} of {}", added.version, added.job));
    }
    for (const auto& [id, gone] : before.checkpoints) {
        if (now.contains(id)) continue;
        const auto is_newer = [&gone = gone](const auto& other) {
            return other.second.job == gone.job && other.second.version > gone.version;
        };
        require(std::ranges::count_if(now, is_newer) >= world_.manager.config.keep,
                fmt::format("version {} of {} went before enough newer ones had come", gone.version, gone.job));
        require(!is_being_read(id),
                fmt::format("version {} of {} went while it was being read", gone.version, gone.job));
    }
}

// A checkpoint keeps every segment that its writers named.
void Auditor::check_parts() {
    std::map<base::SegmentId, unsigned> fragments;
    for (const CatalogCopy::Fragment& fragment : catalog_->rows.fragments) ++fragments[fragment.segment];
    for (const auto& [id, checkpoint] : catalog_->rows.checkpoints) {
        const auto known = versions_.find({checkpoint.job, checkpoint.version});
        if (known == versions_.end()) continue;
        for (const base::SegmentId& segment : known->second.segments) {
            if (fragments[segment] == segments_.at(segment).scheme.fragments()) continue;
            require(false, fmt::format("version {} of {} has lost a segment", checkpoint.version, checkpoint.job));
        }
    }
}

bool Auditor::is_in_place(const CatalogCopy::Fragment& fragment) const {
    const auto store = stores_.find(fragment.store);
    return store != stores_.end() && store->second->disk.holds_durably(Node::fragments, fragment.file());
}

// Stricter than the promise: whatever no fault has destroyed is durable, and where the catalog says.
void Auditor::check_fragments() {
    for (const CatalogCopy::Fragment& fragment : catalog_->rows.fragments) {
        Segment& segment = segments_.at(fragment.segment);
        if (fragment.index == 0) forget_old_harms(fragment.segment, segment);
        if (is_in_place(fragment)) continue;
        bool is_harmed = false;
        for (auto& [index, harm] : segment.harms) {
            if (segment.scheme.share_of(index) != segment.scheme.share_of(fragment.index)) continue;
            harm.since = world_.scheduler.now();
            is_harmed = true;
        }
        if (is_harmed) continue;
        require(false, fmt::format("fragment {} is not on {}, and no fault has touched it", fragment.file(),
                                   stores_.contains(fragment.store) ? stores_.at(fragment.store)->name : "any store"));
    }
}

// Not while a damaged copy lies about, or a late message could still speak of one.
void Auditor::forget_old_harms(const base::SegmentId& id, Segment& segment) {
    const Time now = world_.scheduler.now();
    std::erase_if(segment.harms, [&](auto& entry) {
        if (now - entry.second.since < 90s) return false;
        const std::string file = CatalogCopy::Fragment{id, entry.first, {}}.file();
        Node& node = *entry.second.node;
        if (std::ranges::count(node.files_in(Node::fragments), file) > 0 &&
            !node.disk.holds_durably(Node::fragments, file))
            return false;
        return std::ranges::all_of(catalog_->rows.fragments, [&](const auto& fragment) {
            return fragment.segment != id || is_in_place(fragment);
        });
    });
}

// The nodes alone hold enough to rebuild the catalog, but for a record that a fault has destroyed lately and that has
// not been sent again.
void Auditor::check_records() {
    for (const auto& [id, checkpoint] : catalog_->rows.checkpoints) {
        const std::string file = id.hex();
        const auto holds = [&](const Node& node) { return node.disk.holds_durably(Node::records, file); };
        const auto harm = harmed_records_.find(file);
        const Time now = world_.scheduler.now();
        if (std::ranges::any_of(world_.nodes, holds)) {
            if (harm != harmed_records_.end() && now - harm->second > 45s) harmed_records_.erase(harm);
        } else if (harm != harmed_records_.end()) {
            harm->second = now;
        } else {
            require(false,
                    fmt::format("no node has the record of version {} of {}", checkpoint.version, checkpoint.job));
        }
    }
}

void Auditor::on_segment(const schemas::SegmentRecord& segment, const std::string& content) {
    require(segments_.emplace(segment.id, Segment{segment::to_scheme(segment.shape.code), content}).second,
            "a segment's id was given out twice");
}

void Auditor::on_read(const base::SegmentId& segment, const std::string& content) {
    ++reads;
    require(segments_.at(segment).content == content, "wrong bytes were returned");
}

void Auditor::on_acknowledged(const schemas::FinishPart& part, std::uint64_t version) {
    const auto [known, is_new] = versions_.try_emplace({part.save.job, version}, Version{part.save});
    known->second.segments.insert(part.part.segments.begin(), part.part.segments.end());
    acknowledgements += is_new ? 1 : 0;
    require(known->second.save == part.save, fmt::format("two saves became version {} of {}", version, part.save.job));
    acknowledged[part.save.job] = std::max(acknowledged[part.save.job], version);
    if (!is_new) return;
    if (commits_seen_ != world_.surroundings.commits) check_changes(catalog_->refresh());
    const auto stands_for_it = [&](const auto& row) {
        return row.second.job == part.save.job && row.second.version >= version;
    };
    require(std::ranges::any_of(catalog_->rows.checkpoints, stands_for_it),
            fmt::format("version {} of {} was acknowledged, and is not in the catalog", version, part.save.job));
}

void Auditor::on_open(const schemas::OpenCheckpoint& request,
                      const base::Result<schemas::OpenCheckpoint::Reply>& reply) {
    if (reply.ok()) pins_[request.lease][reply.value().checkpoint.id] = {world_.scheduler.now()};
    if (request.version != 0 || acknowledged[request.job] == 0) return;
    require(reply.ok() ? reply.value().checkpoint.version >= acknowledged[request.job] ||
                             (!reply.value().warning.empty() && !has_lost_catalog_)
                       : reply.error().code() != base::Code::not_found,
            fmt::format("a reader of {} was not told of its newest checkpoint", request.job));
}

void Auditor::on_renewal(const schemas::RenewLease& lease) {
    if (lease.last) return static_cast<void>(pins_.erase(lease.lease));
    const auto pins = pins_.find(lease.lease);
    if (pins != pins_.end()) {
        for (auto& [checkpoint, pin] : pins->second) pin.is_in_last_word = false;
    }
    for (const base::CheckpointId& checkpoint : lease.pins) pins_[lease.lease][checkpoint] = {world_.scheduler.now()};
}

// A renewal that does not list it may be older than one that did, so that alone does not end a pin.
bool Auditor::is_being_read(const base::CheckpointId& checkpoint) const {
    return std::ranges::any_of(pins_, [&](const auto& lease) {
        const auto pin = lease.second.find(checkpoint);
        return pin != lease.second.end() && !done_reading_.contains(lease.first) &&
               world_.scheduler.now() - pin->second.heard < (pin->second.is_in_last_word ? 60s : 3s);
    });
}

// No job silently starts afresh, or from an older checkpoint.
void Auditor::on_job_step(const schemas::JobRecord& job, const std::vector<std::string>& lines) {
    if (job.ranks.empty() || std::exchange(started_attempts_[job.spec.name], job.attempt) == job.attempt) return;
    if (lines.empty()) return;  // a manager that died at once has started it
    const bool warns = lines.front().starts_with("warning");
    const std::uint64_t newest = acknowledged[job.spec.name];
    require(job.restore_version >= newest || (warns && job.restore_version != 0),
            fmt::format("{} started from version {} with no warning, though {} was acknowledged", job.spec.name,
                        job.restore_version, newest));
}

void Auditor::on_restore_point_gone(const schemas::RankKey& rank) {
    const schemas::JobRecord job = catalog_->run(rank.job);
    require(job.attempt != rank.attempt || job.state != schemas::JobState::running,
            fmt::format("the checkpoint that {} was to restore went", rank.job));
}

void Auditor::on_result(const JobPlan& plan, unsigned rank, const RankState& state) {
    RankState expected;
    while (expected.step < plan.steps) expected = expected.next(rank);
    require(state.value == expected.value, fmt::format("rank {} of {} has a wrong result", rank, plan.name));
}

bool Auditor::could_bear(const std::vector<std::string>& fragments) const {
    std::map<base::SegmentId, std::set<unsigned>> harmed;
    for (const std::string& file : fragments) {
        const auto [id, index] = parse_file_name(file);
        const Segment& segment = segments_.at(id);
        harmed[id].insert(segment.scheme.share_of(index));
        for (const auto& [other, harm] : segment.harms) harmed[id].insert(segment.scheme.share_of(other));
        if (harmed[id].size() > segment.scheme.tolerance()) return false;
    }
    return true;
}

void Auditor::note_harm(Node& node, const std::vector<std::string>& fragments) {
    for (const std::string& file : fragments) {
        const auto [id, index] = parse_file_name(file);
        segments_.at(id).harms.emplace(index, Harm{world_.scheduler.now(), &node});
    }
    on_disk_change();
}

void Auditor::note_harm_to_records(const std::vector<std::string>& records) {
    for (const std::string& file : records) harmed_records_[file] = world_.scheduler.now();
    on_disk_change();
}

std::string Auditor::unrest() {
    if (catalog_->has_open_saves()) return "a save is still open";
    std::map<std::string, unsigned> versions;
    std::set<std::string> records;
    for (const auto& [id, checkpoint] : catalog_->rows.checkpoints) {
        if (++versions[checkpoint.job] > world_.manager.config.keep) return checkpoint.job + " has too many versions";
        records.insert(id.hex());
    }
    std::set<std::pair<const Node*, std::string>> wanted;
    for (const CatalogCopy::Fragment& fragment : catalog_->rows.fragments) {
        if (fragment.lost || !is_in_place(fragment)) return "fragment " + fragment.file() + " has not been repaired";
        wanted.emplace(stores_.at(fragment.store), fragment.file());
    }
    std::set<std::string> unseen = records;
    for (Node& node : world_.nodes) {
        for (const std::string& file : node.files_in(Node::fragments)) {
            if (!wanted.contains({&node, file})) return fmt::format("{} still has fragment {}", node.name, file);
        }
        for (const std::string& file : node.files_in(Node::records)) {
            if (!records.contains(file)) return fmt::format("{} still has record {}", node.name, file);
            if (node.disk.holds_durably(Node::records, file)) unseen.erase(file);
        }
    }
    return unseen.empty() ? "" : "no node has record " + *unseen.begin();
}

void Auditor::on_catalog_loss() {
    has_lost_catalog_ = true;
    unrecovered_catalog_ = std::make_unique<CatalogCopy>(world_.manager.folder);
}

void Auditor::check_recovery() {
    unrecovered_catalog_->refresh();
    const auto& recovered = unrecovered_catalog_->rows.checkpoints;
    if (recovered.empty()) return;
    for (const auto& [id, old] : catalog_->rows.checkpoints) {
        const auto found = recovered.find(id);
        require(found != recovered.end() && found->second.job == old.job && found->second.version == old.version,
                fmt::format("version {} of {} was not recovered", old.version, old.job));
    }
    catalog_ = std::move(unrecovered_catalog_);
}

}  // namespace ckpt::sim
