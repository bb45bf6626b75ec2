#include "daemons/manager/own_nodes.h"

#include <algorithm>

#include "common/segment/stripe_reader.h"
#include "libckpt/store/pinned_checkpoint.h"
#include "libckpt/store/part_writer.h"

namespace ckpt::daemons {
namespace {

constexpr base::Duration patience = std::chrono::seconds(30);

schemas::SegmentRecord store_segment(store::Session& session, const store::SaveRequest& request,
                                     base::BufferPool& buffers, base::ByteView content) {
    if (content.size() > store::segment_bytes)
        base::fail(base::Code::failed, "it has a larger segment than this release stores; upgrade gridckpt");
    store::SegmentSink sink(session, request, buffers);
    schemas::Block whole{.stored_bytes = static_cast<std::uint32_t>(content.size())};
    sink.append(whole, content, true);
    return sink.finish().at(0);
}

}  // namespace

void OwnNodes::write(const std::string& name, base::ByteView content, const federation::CancelToken& cancel) const {
    store::Session session(access_, patience);
    const base::Subscription cancellation = cancel(session.loop());
    base::BufferPool buffers = store::make_segment_buffers();
    const std::uint64_t attempt = session.claim(name, 0).attempt;
    store::PartWriter writer(session, {.key = {name, attempt, 1}}, buffers);
    writer.add({.kind = schemas::EntryKind::file, .name = "parcel", .mode = 0600}, store::source_of(content));
    writer.commit();
}

base::SharedBytes OwnNodes::read(const std::string& name, const federation::CancelToken& cancel) const {
    store::Session session(access_, patience);
    const base::Subscription cancellation = cancel(session.loop());
    store::OpenCheckpoint checkpoint(session, {.job = name});
    const schemas::PartRecord& part = checkpoint.record().parts.at(0);
    return base::share(store::read_whole(checkpoint.reader_of(part), checkpoint.read_manifest(part).entries.at(0)));
}

base::SharedBytes OwnNodes::read(const federation::LocalSegment& segment, const federation::CancelToken& cancel) const {
    base::EventLoop loop;
    const base::Subscription cancellation = cancel(loop);
    net::Client client(loop, access_.identity);
    const segment::PieceFetcher fetcher(client, segment.locations, std::span(&segment.ticket, 1), access_.manager);
    const segment::Layout layout = segment::checked_layout(segment.record);
    std::vector<segment::StripeRef> plan;
    for (std::uint32_t stripe = 0; stripe < layout.stripes(); ++stripe) plan.push_back({&segment.record, stripe});
    segment::StripeReader reader(fetcher, plan);
    std::string content;
    content.reserve(segment.record.shape.size_bytes);
    for (std::size_t i = 0; i < plan.size(); ++i) reader.append_to(content, 0, reader.next());
    return base::share(std::move(content));
}

// Blocks name segments by their place in the part's list, so the bytes stay as they are under new ids. The save keeps
// its sequence number, to which an encrypted manifest is bound.
void OwnNodes::stage(const std::string& name, const schemas::CheckpointRecord& checkpoint, const Fetch& fetch,
                     const federation::CancelToken& cancel) const {
    store::Session session(access_, patience);
    const base::Subscription cancellation = cancel(session.loop());
    base::BufferPool buffers = store::make_segment_buffers();
    const schemas::SaveKey save{name, session.claim(name, 0).attempt, checkpoint.save.sequence};
    std::map<base::SegmentId, base::SegmentId> new_ids;
    std::vector<schemas::FinishPart> parts;
    for (const schemas::PartRecord& stored : checkpoint.parts) {
        schemas::FinishPart& part = parts.emplace_back();
        part = {
            .save = save, .ranks = checkpoint.ranks, .part = stored, .dont_wait = &stored != &checkpoint.parts.back()};
        const store::SaveRequest request{.key = save, .rank = stored.rank, .ranks = checkpoint.ranks};
        for (base::SegmentId& id : part.part.segments) {
            if (!new_ids.contains(id))
                new_ids[id] = part.segments.emplace_back(store_segment(session, request, buffers, fetch(id).view)).id;
            id = new_ids[id];
        }
    }
    for (int round = 0; round < 3; ++round) {
        std::uint64_t version = 0;
        for (const schemas::FinishPart& part : parts) version = session.ask(part).version;
        if (version != 0) return;
    }
    base::fail(base::Code::unavailable, "its parts were not committed");
}

}  // namespace ckpt::daemons
