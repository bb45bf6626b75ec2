#include "daemons/manager/own_nodes.h"

#include "libckpt/store/reader.h"
#include "libckpt/store/writer.h"

namespace ckpt::daemons {
namespace {

// A session for one piece of work, which ends with an error when the federation cancels it.
struct CancellableSession {
    CancellableSession(const net::ClusterAccess& access, const federation::CancelToken& cancel)
        : session(access, std::chrono::seconds(30)), cancellation(cancel(session.loop())) {}

    store::Session session;
    base::Subscription cancellation;
};

}  // namespace

void OwnNodes::write(const std::string& name, base::ByteView content, const federation::CancelToken& cancel) const {
    CancellableSession work(access_, cancel);
    store::Writer(work.session, {.job = name, .aborts_failed_saves = false}).save([&](store::PartWriter& part) {
        part.add({.kind = schemas::EntryKind::file, .name = "parcel", .mode = 0600}, store::source_of(content));
    });
}

base::SharedBytes OwnNodes::read(const std::string& name, const federation::CancelToken& cancel) const {
    CancellableSession work(access_, cancel);
    store::Reader parcel(work.session, {.job = name});
    return base::share(store::read_whole(parcel.reader(0), parcel.manifest(0).entries.at(0)));
}

base::SharedBytes OwnNodes::read(const federation::LocalSegment& segment, const federation::CancelToken& cancel) const {
    CancellableSession work(access_, cancel);
    return store::read_segment(work.session, segment.record, segment.locations, segment.ticket);
}

void OwnNodes::stage(const std::string& name, const schemas::CheckpointRecord& checkpoint, const Fetch& fetch,
                     const federation::CancelToken& cancel) const {
    CancellableSession work(access_, cancel);
    store::Writer(work.session, {.job = name, .aborts_failed_saves = false}).save_copy(checkpoint, fetch);
}

}  // namespace ckpt::daemons
