#include "libckpt/store/reader.h"

namespace ckpt::store {

StoredParts::StoredParts(Session& session, schemas::OpenCheckpoint request) : session_(session) {
    request.one_part = true;
    first_ = (parts_[request.rank].checkpoint = std::make_unique<OpenCheckpoint>(session, request)).get();
}

StoredParts::Part& StoredParts::open(unsigned rank) {
    Part& part = parts_[rank];
    if (!part.checkpoint) {
        part.checkpoint = std::make_unique<OpenCheckpoint>(
            session_, schemas::OpenCheckpoint{
                          .job = record().save.job, .version = record().version, .one_part = true, .rank = rank});
    }
    return part;
}

const schemas::Manifest& StoredParts::manifest(unsigned rank) {
    Part& opened = open(rank);
    if (opened.manifest) return *opened.manifest;
    opened.manifest = opened.checkpoint->read_manifest(part(rank));
    for (const schemas::Entry& entry : opened.manifest->entries) {
        if (entry.kind == schemas::EntryKind::region) opened.regions[entry.name] = &entry;
    }
    return *opened.manifest;
}

const schemas::Entry* StoredParts::region(unsigned rank, const std::string& name) {
    manifest(rank);
    const auto found = parts_[rank].regions.find(name);
    return found != parts_[rank].regions.end() ? found->second : nullptr;
}

}  // namespace ckpt::store
