// Decides who owns each job, and so who may reach it.
#pragma once

#include <optional>
#include <set>

#include "cdrm/access/member_store.h"
#include "cdrm/checkpoints/checkpoints.h"
#include "common/net/auth/job_guard.h"

namespace ckpt::cdrm {

// A name belongs to whoever first used it, for as long as it has a checkpoint, a writer or a run.
// An admin reaches every job, and a user their own.
//
// A rank reaches its job, that job's files, and side jobs: those that a program names for itself, as with
// ckpt_open("job=heat"). A side job is one that ranks of the same owner and program began, never one begun otherwise.
class Ownership final : public net::JobGuard {
public:
    Ownership(Catalog& catalog, const Nodes& nodes, Leases& leases, const Checkpoints& checkpoints, MemberStore& store)
        : catalog_(catalog), nodes_(nodes), leases_(leases), checkpoints_(checkpoints), store_(store) {}

    void require(const schemas::Member& member, const std::string& job, Use use) override;
    bool may_read(const schemas::Member& member, const std::string& job) override;
    std::string claim(const schemas::Member& member, const std::string& job) override;

    // Returns an empty text for a name that is free.
    std::string owner_of(const std::string& job);

private:
    // These three return the reason for a refusal, or an empty text if the use is allowed.
    std::string objection(const schemas::Member& member, const std::string& job, Use use);
    std::string objection_to_user(const std::string& name, const std::string& job, Use use);
    std::string objection_to_rank(const schemas::Member& rank, const std::string& job, Use use);
    std::string program_of(const schemas::Member& rank);

    Catalog& catalog_;
    const Nodes& nodes_;
    Leases& leases_;
    const Checkpoints& checkpoints_;
    MemberStore& store_;
};

}  // namespace ckpt::cdrm
