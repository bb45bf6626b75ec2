#include "libckpt/store/pinned_checkpoint.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "common/base/job_names.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "libckpt/store/block_codec.h"
#include "libckpt/store/block_reader.h"
#include "libckpt/store/elements.h"
#include "libckpt/store/manifest_seal.h"

namespace ckpt::store {
namespace {

using base::Code;

schemas::OpenCheckpoint::Reply open(Session& session, schemas::OpenCheckpoint request) {
    request.lease = session.lease().id();
    request.patient = true;
    for (std::string said;; session.loop().run_for(std::chrono::milliseconds(200))) {
        schemas::OpenCheckpoint::Reply reply = session.ask(request);
        if (reply.checkpoint.version != 0) return reply;
        if (reply.waiting.empty()) {
            base::log_warning("{}", reply.warning);
            base::fail(Code::not_found, "job {} has no checkpoint in this cluster", base::quote(request.job));
        }
        if (std::exchange(said, reply.waiting) != reply.waiting) base::log_info("{}", reply.waiting);
    }
}

void require_known_format(std::uint16_t format) {
    if (format > schemas::format_version) {
        base::fail(Code::failed, "the checkpoint has format {}, and this release reads up to {}; upgrade gridckpt",
                   format, schemas::format_version);
    }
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

}  // namespace

OpenCheckpoint::OpenCheckpoint(Session& session, schemas::OpenCheckpoint request)
    : session_(session),
      opened_(open(session, std::move(request))),
      fetcher_(session.client(), opened_.locations, opened_.tickets, session.access().manager) {
    require_known_format(record().format);
    session_.lease().pin(record().id);
}

OpenCheckpoint::~OpenCheckpoint() {
    session_.lease().unpin(record().id);
}

schemas::Manifest OpenCheckpoint::read_manifest(const schemas::PartRecord& part) {
    require_right_key(session_.key(), record(), part);
    schemas::Entry holder{.kind = schemas::EntryKind::file, .blocks = part.manifest};
    for (const schemas::Block& block : holder.blocks) holder.size_bytes += block.size_bytes;
    // It is never compressed, so this keeps a damaged record from claiming any amount of memory.
    std::uint64_t stored_bytes = 0;
    for (const schemas::SegmentRecord& segment : record().segments) stored_bytes += segment.shape.size_bytes;
    if (holder.size_bytes > stored_bytes) base::fail(Code::damaged, "a manifest points outside its segments");
    const auto read_plain = [&](std::span<const schemas::Entry* const> entries, const Sink& sink, const Filter&) {
        read_extents(part, extents_of(entries, nullptr), std::nullopt, sink);
    };
    schemas::Manifest manifest =
        open_manifest(base::bytes_of(read_whole(read_plain, holder)), session_.key(), record(), part);
    require_known_format(manifest.format);
    return manifest;
}

void OpenCheckpoint::read(const schemas::PartRecord& part, std::span<const schemas::Entry* const> entries,
                          const Sink& sink, const Filter& wanted) {
    read_extents(part, extents_of(entries, wanted), session_.key(), sink);
}

ReadEntries OpenCheckpoint::reader_of(const schemas::PartRecord& part) {
    return [this, &part](std::span<const schemas::Entry* const> entries, const Sink& sink, const Filter& wanted) {
        read(part, entries, sink, wanted);
    };
}

// An incremental checkpoint's blocks lie all over its segments, so following the content would fetch stripes again
// and again.
void OpenCheckpoint::read_extents(const schemas::PartRecord& part, std::vector<Extent> extents,
                                  const std::optional<DataKey>& key, const Sink& sink) {
    std::map<base::SegmentId, const schemas::SegmentRecord*> by_id;
    for (const schemas::SegmentRecord& segment : record().segments) by_id[segment.id] = &segment;
    std::vector<const schemas::SegmentRecord*> segments;
    segments.reserve(part.segments.size());
    for (const base::SegmentId& id : part.segments) segments.push_back(by_id[id]);

    std::ranges::stable_sort(extents, {}, [](const Extent& extent) {
        return std::tuple(extent.block->stored_bytes == 0, extent.block->segment, extent.block->offset);
    });
    std::vector<const schemas::Block*> blocks;
    for (const Extent& extent : extents) {
        if (extent.block->stored_bytes != 0 && (blocks.empty() || *blocks.back() != *extent.block))
            blocks.push_back(extent.block);
    }

    BlockReader reader(fetcher_, std::move(segments), std::move(blocks),
                       segment::Schedule(session_.transfer(), part.rank));
    BlockDecoder decoder(key);
    const schemas::Block* last = nullptr;
    base::ByteView bytes;
    for (const Extent& extent : extents) {
        if (last == nullptr || *last != *extent.block) {
            bytes = extent.block->stored_bytes == 0 ? base::ByteView() : decoder.decode(*extent.block, reader.next());
        }
        last = extent.block;
        sink(extent, bytes);
    }
    troubles_.insert(reader.troubles().begin(), reader.troubles().end());
}

void OpenCheckpoint::warn_of_damage() const {
    for (const auto& [node, error] : troubles_) base::log_warning("read around {}: {}", node, error.what());
}

bool is_read_failure(const base::Error& error) {
    return error.code() == Code::unavailable || error.code() == Code::damaged;
}

// The catalog passes over what it knows to be out of reach. This is for damage that shows only on reading.
void read_with_fallback(Session& session, schemas::OpenCheckpoint request,
                        const std::function<void(OpenCheckpoint&)>& read) {
    std::optional<base::Error> newer_failure;
    while (true) {
        std::optional<OpenCheckpoint> checkpoint;
        try {
            checkpoint.emplace(session, request);
        } catch (const base::Error& error) {
            throw newer_failure.value_or(error);
        }
        request.below = checkpoint->record().version;
        if (newer_failure) base::log_warning("{}; using version {}", newer_failure->what(), request.below);
        if (!checkpoint->warning().empty()) base::log_warning("{}", checkpoint->warning());
        try {
            return read(*checkpoint);
        } catch (const base::Error& error) {
            if (request.version != 0 || !is_read_failure(error)) throw;
            newer_failure.emplace(
                error.code(),
                fmt::format("{} cannot be read: {}", base::describe_version(request.job, request.below), error.what()));
        }
    }
}

}  // namespace ckpt::store
