// Whose each job is, and so who may reach it.
#pragma once

#include <optional>
#include <set>

#include "cdrm/access/member_store.h"
#include "cdrm/checkpoints/leases.h"
#include "cdrm/nodes/nodes.h"
#include "common/net/auth/job_guard.h"
#include "schemas/job_table.h"

namespace ckpt::cdrm {

// What the EM and the federation know about a job.
class JobFacts {
public:
    virtual ~JobFacts() = default;

    // Null unless the EM is running it, or waiting to.
    virtual const schemas::JobRecord* active(const std::string& job) = 0;
    // Empty unless the job table has it.
    virtual std::string submitter(const std::string& job) = 0;
    virtual bool has_remote_versions(const std::string& job) = 0;
    // Of the other clusters' jobs that a restore of this name, or else a request to recall it, could bring here.
    virtual std::set<std::string> foreign_owners(const std::string& job, bool on_request) = 0;
};

// A name belongs to whoever first used it, for as long as it has a checkpoint, a writer or a row in the job table.
// An admin reaches every job, and a user their own.
//
// A rank reaches its job, that job's files, and side jobs: those that a program names for itself, as with
// ckpt_open("job=heat"). A side job is one that ranks of the same owner and program began, never one begun otherwise.
class Ownership final : public net::JobGuard {
public:
    Ownership(Catalog& catalog, const Nodes& nodes, const Leases& leases, MemberStore& store, JobFacts& facts)
        : catalog_(catalog), nodes_(nodes), leases_(leases), store_(store), facts_(facts) {}

    void require(const schemas::Member& member, const std::string& job, Use use) override;
    bool may_read(const schemas::Member& member, const std::string& job) override;
    std::string claim(const schemas::Member& member, const std::string& job) override;

    // Empty for a name that is free.
    std::string owner_of(const std::string& job);

private:
    // These return why not, or nothing.
    std::string objection(const schemas::Member& member, const std::string& job, Use use);
    std::string objection_to_user(const std::string& name, const std::string& job, Use use);
    std::string objection_to_rank(const schemas::Member& rank, const std::string& job, Use use);
    std::string program_of(const schemas::Member& rank);

    Catalog& catalog_;
    const Nodes& nodes_;
    const Leases& leases_;
    MemberStore& store_;
    JobFacts& facts_;
};

}  // namespace ckpt::cdrm
