#include "libckpt/store/reader.h"

#include <algorithm>

#include "common/base/job_names.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/segment/fragment_check.h"
#include "common/segment/stripe_reader.h"
#include "libckpt/store/elements.h"
#include "libckpt/store/manifest_seal.h"
#include "libckpt/store/pinned_checkpoint.h"

namespace ckpt::store {
namespace {

using base::Code;

std::shared_ptr<PinnedCheckpoint> pin_checkpoint(Session& session, const ReadRequest& request) {
    const schemas::OpenCheckpoint message{.job = request.job,
                                          .version = request.version,
                                          .below = request.below,
                                          .one_part = !request.all_parts,
                                          .rank = request.rank,
                                          .even_out_of_reach = request.even_out_of_reach,
                                          .local_only = request.local_only};
    return std::make_shared<PinnedCheckpoint>(session, message);
}

std::vector<Extent> extents_of(std::span<const schemas::Entry* const> entries, const Filter& wanted) {
    std::vector<Extent> extents;
    for (const schemas::Entry* entry : entries) {
        const std::size_t element_bytes = element_bytes_of(*entry);
        Extent extent{entry};
        for (const schemas::Block& block : entry->blocks) {
            if (block.size_bytes % element_bytes != 0) base::fail(Code::damaged, "a block holds part of an element");
            extent.block = &block;
            if (!wanted || wanted(extent)) extents.push_back(extent);
            extent.offset += block.size_bytes;
        }
        if (extent.offset != entry->size_bytes)
            base::fail(Code::damaged, "an entry's blocks do not add up to its size");
    }
    return extents;
}

std::uint64_t size_of_segments(const PinnedCheckpoint& checkpoint) {
    std::uint64_t size_bytes = 0;
    for (const schemas::SegmentRecord& segment : checkpoint.fragments()->segments)
        size_bytes += segment.shape.size_bytes;
    return size_bytes;
}

schemas::Manifest read_manifest(PinnedCheckpoint& checkpoint, const schemas::PartRecord& part,
                                const std::optional<DataKey>& key) {
    require_right_key(key, checkpoint.record(), part);
    schemas::Entry holder{.kind = schemas::EntryKind::file, .blocks = part.manifest};
    for (const schemas::Block& block : holder.blocks) holder.size_bytes += block.size_bytes;
    // A manifest is never compressed, so this keeps a damaged record from claiming any amount of memory.
    if (holder.size_bytes > size_of_segments(checkpoint))
        base::fail(Code::damaged, "a manifest points outside its segments");
    const auto read_plain = [&](std::span<const schemas::Entry* const> entries, const Sink& sink, const Filter&) {
        checkpoint.read(part, extents_of(entries, nullptr), std::nullopt, sink);
    };
    schemas::Manifest manifest =
        open_manifest(base::bytes_of(read_whole(read_plain, holder)), key, checkpoint.record(), part);
    require_known_format(manifest.format);
    return manifest;
}

// Damage that an earlier check has found stays on record, even if repair has replaced the fragment since.
void check_segment(segment::FragmentChecker& checker, const FragmentMap& fragments, std::size_t index,
                   SegmentCheck& check) {
    const schemas::SegmentRecord& segment = fragments.segments[index];
    check.shape = segment.shape;
    check.fragments = segment.stores.size();
    std::erase_if(check.faults, [](const auto& fault) { return fault.second.error.code() != Code::damaged; });
    for (const auto& [fragment, error] : checker.check(segment)) {
        if (error.code() == Code::exhausted) throw base::Error(error);
        const std::string& node = fragments.fetcher.location(segment.stores[fragment]).node;
        check.faults.try_emplace(fragment, SegmentCheck::Fault{node, error});
    }
}

base::Error cannot_be_read(const std::string& job, std::uint64_t version, const base::Error& cause) {
    return {cause.code(), fmt::format("{} cannot be read: {}", base::describe_version(job, version), cause.what())};
}

}  // namespace

Reader::Reader(Session& session, const ReadRequest& request)
    : session_(session), first_(pin_checkpoint(session, request)) {
    for (const schemas::PartRecord& part : record().parts) {
        parts_[part.rank].checkpoint = first_;
        parts_[part.rank].record = &part;
    }
}

Reader::~Reader() = default;

const schemas::CheckpointRecord& Reader::record() const {
    return first_->record();
}

Reader::Part& Reader::open(unsigned rank) {
    if (rank >= record().ranks) {
        base::fail(Code::not_found, "there is no rank {}: the checkpoint has {}", rank,
                   base::counted(record().ranks, "rank"));
    }
    Part& part = parts_[rank];
    if (part.record == nullptr) {
        part.checkpoint =
            pin_checkpoint(session_, {.job = record().save.job, .version = record().version, .rank = rank});
        part.record = &part.checkpoint->record().parts.at(0);
    }
    return part;
}

const schemas::PartRecord& Reader::part(unsigned rank) {
    return *open(rank).record;
}

const schemas::Manifest& Reader::manifest(unsigned rank) {
    Part& part = open(rank);
    if (part.manifest) return *part.manifest;
    part.manifest = read_manifest(*part.checkpoint, *part.record, session_.key());
    for (const schemas::Entry& entry : part.manifest->entries) {
        if (entry.kind == schemas::EntryKind::region) part.regions[entry.name] = &entry;
    }
    return *part.manifest;
}

const schemas::Entry* Reader::region(unsigned rank, const std::string& name) {
    manifest(rank);
    const auto found = parts_[rank].regions.find(name);
    return found != parts_[rank].regions.end() ? found->second : nullptr;
}

ReadEntries Reader::reader(unsigned rank) {
    return [this, &part = open(rank)](std::span<const schemas::Entry* const> entries, const Sink& sink,
                                      const Filter& wanted) {
        part.checkpoint->read(*part.record, extents_of(entries, wanted), session_.key(), sink);
    };
}

void Reader::warn_of_damage(unsigned rank) {
    for (const auto& [node, error] : open(rank).checkpoint->troubles())
        base::log_warning("read around {}: {}", node, error.what());
}

void Reader::forget_manifest(unsigned rank) {
    Part& part = open(rank);
    part.manifest.reset();
    part.regions.clear();
}

void Reader::warn_if_not_newest() const {
    if (!first_->warning().empty()) base::log_warning("{}", first_->warning());
}

std::uint64_t Reader::stored_bytes() const {
    return size_of_segments(*first_);
}

// The locations are refreshed once for each round rather than for each fault, since a lost node has one in every
// segment.
std::vector<SegmentCheck> Reader::check_fragments(const std::function<void(std::uint64_t)>& progress) {
    std::shared_ptr<const FragmentMap> fragments = first_->fragments();
    std::vector<SegmentCheck> checks(fragments->segments.size());
    segment::FragmentChecker checker(fragments->fetcher);
    for (std::size_t i = 0; i < checks.size(); ++i) {
        check_segment(checker, *fragments, i, checks[i]);
        progress(checks[i].shape.size_bytes);
    }
    const auto has_faults = [](const SegmentCheck& check) { return !check.faults.empty(); };
    for (unsigned round = 0; round < most_location_refreshes && std::ranges::any_of(checks, has_faults); ++round) {
        if (!first_->refresh_locations() || first_->fragments()->segments.size() != checks.size()) break;
        const std::shared_ptr<const FragmentMap> older = std::exchange(fragments, first_->fragments());
        if (!fragments->has_moved_since(*older)) break;
        segment::FragmentChecker rechecker(fragments->fetcher);
        for (std::size_t i = 0; i < checks.size(); ++i) {
            if (has_faults(checks[i]) && fragments->has_moved_since(*older, i))
                check_segment(rechecker, *fragments, i, checks[i]);
        }
    }
    return checks;
}

bool is_read_failure(const base::Error& error) {
    return error.code() == Code::unavailable || error.code() == Code::damaged;
}

bool is_outage(const base::Error& error) {
    return is_read_failure(error) || error.code() == Code::unreachable;
}

std::unique_ptr<Reader> fall_back(Session& session, ReadRequest request, std::uint64_t unreadable,
                                  const base::Error& cause) {
    request.below = unreadable;
    std::unique_ptr<Reader> older;
    try {
        older = std::make_unique<Reader>(session, request);
    } catch (const base::Error&) {
        return nullptr;  // the cause is what the user needs to hear of
    }
    base::log_warning("{}; using version {}", cannot_be_read(request.job, unreadable, cause).what(),
                      older->record().version);
    older->warn_if_not_newest();
    return older;
}

// The catalog passes over what it knows to be out of reach. This is for damage that shows only on reading.
void read_with_fallback(Session& session, const ReadRequest& request, const std::function<void(Reader&)>& read) {
    auto reader = std::make_unique<Reader>(session, request);
    reader->warn_if_not_newest();
    while (true) {
        const std::uint64_t version = reader->record().version;
        try {
            return read(*reader);
        } catch (const base::Error& error) {
            if (request.version != 0 || !is_read_failure(error)) throw;
            reader = fall_back(session, request, version, error);
            if (!reader) throw cannot_be_read(request.job, version, error);
        }
    }
}

base::SharedBytes read_segment(Session& session, const schemas::SegmentRecord& record,
                               std::span<const schemas::Location> locations, const std::string& ticket) {
    const segment::PieceFetcher fetcher(session.client(), locations, std::span(&ticket, 1), session.access().manager);
    const segment::Layout layout = segment::checked_layout(record);
    std::vector<segment::StripeRef> plan;
    for (std::uint32_t stripe = 0; stripe < layout.stripes(); ++stripe) plan.push_back({&record, stripe});
    segment::StripeReader stripes(fetcher, plan);
    std::string content;
    content.reserve(record.shape.size_bytes);
    for (std::size_t i = 0; i < plan.size(); ++i) stripes.append_to(content, 0, stripes.next());
    return base::share(std::move(content));
}

}  // namespace ckpt::store
