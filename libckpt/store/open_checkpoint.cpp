#include "libckpt/store/open_checkpoint.h"

#include "common/base/log.h"
#include "libckpt/store/block_reader.h"

namespace ckpt::store {
namespace {

using base::Code;

schemas::OpenCheckpoint::Reply open(Session& session, schemas::OpenCheckpoint request) {
    request.lease = session.lease().id();
    return session.ask(request);
}

void require_known_format(std::uint16_t format) {
    if (format > schemas::format_version) {
        base::fail(Code::failed, "the checkpoint has format {}, and this release reads up to {}; upgrade gridckpt",
                   format, schemas::format_version);
    }
}

}  // namespace

OpenCheckpoint::OpenCheckpoint(Session& session, schemas::OpenCheckpoint request)
    : session_(session), opened_(open(session, std::move(request))), fetcher_(session.client(), opened_.locations) {
    require_known_format(record().format);
    session_.lease().pin(record().id);
}

OpenCheckpoint::~OpenCheckpoint() {
    session_.lease().unpin(record().id);
}

schemas::Manifest OpenCheckpoint::read_manifest(const schemas::PartRecord& part) {
    schemas::Entry holder{.blocks = part.manifest};
    for (const schemas::Block& block : holder.blocks) holder.size_bytes += block.size_bytes;
    std::string bytes;
    read(part, std::array{&std::as_const(holder)},
         [&](const schemas::Entry&, std::uint64_t, base::ByteView block) { bytes += base::text_of(block); });
    auto manifest = schemas::decode<schemas::Manifest>(base::bytes_of(bytes));
    require_known_format(manifest.format);
    return manifest;
}

void OpenCheckpoint::read(const schemas::PartRecord& part, std::span<const schemas::Entry* const> entries,
                          const Sink& sink) {
    std::map<base::SegmentId, const schemas::SegmentRecord*> by_id;
    for (const schemas::SegmentRecord& segment : record().segments) by_id[segment.id] = &segment;
    std::vector<const schemas::SegmentRecord*> segments;
    segments.reserve(part.segments.size());
    for (const base::SegmentId& id : part.segments) segments.push_back(by_id[id]);

    std::vector<const schemas::Block*> blocks;
    for (const schemas::Entry* entry : entries) {
        std::uint64_t size_bytes = 0;
        for (const schemas::Block& block : entry->blocks) {
            blocks.push_back(&block);
            size_bytes += block.size_bytes;
        }
        if (size_bytes != entry->size_bytes) base::fail(Code::damaged, "an entry's blocks do not add up to its size");
    }

    BlockReader reader(fetcher_, std::move(segments), std::move(blocks));
    for (const schemas::Entry* entry : entries) {
        std::uint64_t offset = 0;
        for (const schemas::Block& block : entry->blocks) {
            sink(*entry, offset, reader.next());
            offset += block.size_bytes;
        }
    }
    troubles_.insert(reader.troubles().begin(), reader.troubles().end());
}

void OpenCheckpoint::warn_of_damage() const {
    for (const auto& [node, error] : troubles_) base::log_warning("read around {}: {}", node, error.what());
}

bool is_read_failure(const base::Error& error) {
    return error.code() == Code::unavailable || error.code() == Code::damaged;
}

}  // namespace ckpt::store
