// The parts of one version, each opened and pinned when it is first needed.
#pragma once

#include <map>
#include <memory>

#include "libckpt/store/pinned_checkpoint.h"

namespace ckpt::store {

class StoredParts : public Parts {
public:
    // The request picks the version, and its rank is the part that will most likely be wanted.
    StoredParts(Session& session, schemas::OpenCheckpoint request);

    const schemas::CheckpointRecord& record() const override { return first_->record(); }
    const std::string& warning() const { return first_->warning(); }

    OpenCheckpoint& checkpoint(unsigned rank) { return *open(rank).checkpoint; }
    const schemas::PartRecord& part(unsigned rank) { return checkpoint(rank).record().parts.at(0); }
    const schemas::Manifest& manifest(unsigned rank) override;
    const schemas::Entry* region(unsigned rank, const std::string& name) override;
    ReadEntries reader(unsigned rank) override { return checkpoint(rank).reader_of(part(rank)); }

    void warn_of_damage(unsigned rank) override { checkpoint(rank).warn_of_damage(); }
    void forget_manifest(unsigned rank) override {
        open(rank).manifest.reset();
        open(rank).regions.clear();
    }

private:
    struct Part {
        std::unique_ptr<OpenCheckpoint> checkpoint;
        std::optional<schemas::Manifest> manifest;
        std::map<std::string, const schemas::Entry*> regions;
    };

    Part& open(unsigned rank);

    Session& session_;
    std::map<unsigned, Part> parts_;
    const OpenCheckpoint* first_ = nullptr;
};

}  // namespace ckpt::store
