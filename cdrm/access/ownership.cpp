#include "cdrm/access/ownership.h"

#include "common/base/job_names.h"
#include "common/base/text.h"

namespace ckpt::cdrm {

using base::Code;
using base::ObjectKind;
using schemas::Member;
using schemas::Role;

std::string Ownership::owner_of(const std::string& job) {
    const JobRow row = catalog_.job(job);
    const bool is_held = catalog_.has_run(job) || catalog_.holds(job) || leases_.has_writer(job, row.attempt) ||
                         checkpoints_.remote().has_versions(job);
    return is_held ? row.owner : "";
}

std::string Ownership::objection_to_user(const std::string& name, const std::string& job, Use use) {
    const bool was_last = catalog_.job(job).owner == name;
    if (const std::string owner = was_last ? name : owner_of(job); !owner.empty() && owner != name) {
        return fmt::format("job {} belongs to {}; choose another name for yours", base::quote(job),
                           base::printable(owner));
    }
    if (use == Use::write) return was_last ? "" : fmt::format("job {} has to be claimed first", base::quote(job));
    for (const std::string& owner : checkpoints_.remote().foreign_owners(job, use == Use::recall)) {
        if (owner == name) continue;
        return fmt::format("job {} belongs to {} of another cluster; choose another name for yours", base::quote(job),
                           base::printable(owner));
    }
    return "";
}

std::string Ownership::program_of(const Member& rank) {
    const ManagedJob* own = leases_.managed(rank.job);
    return own != nullptr ? "/" + base::Path(own->program).filename().native() : "";
}

std::string Ownership::objection_to_rank(const Member& rank, const std::string& job, Use use) {
    if (job == rank.job) return "";
    if (const base::StoredObject object = catalog_.job(job).object; !object.is_job()) {
        const ManagedJob* own = leases_.managed(rank.job);
        const bool is_its_own = object.kind == ObjectKind::output
                                    ? object.parent == rank.job && object.parent_attempt == rank.attempt
                                    : use == Use::read && own != nullptr && job == own->shipment;
        return is_its_own ? "" : "a rank reaches the files of its own attempt only";
    }
    if (std::string objection = objection_to_user(rank.name, job, use); !objection.empty()) return objection;
    if (store_.program_of(job) == program_of(rank) || (use != Use::write && owner_of(job).empty())) return "";
    return fmt::format("the ranks of job {} may not use job {}, which was begun in another way; run it with --job {}",
                       base::quote(rank.job), base::quote(job), base::shell_word(job));
}

std::string Ownership::objection(const Member& member, const std::string& job, Use use) {
    if (member.role == Role::admin || member.role == Role::manager) return "";
    if (member.role == Role::rank) return objection_to_rank(member, job, use);
    if (member.role != Role::user) return "only users have jobs";
    const ObjectKind kind = catalog_.job(job).object.kind;
    const bool is_for_users =
        kind == ObjectKind::job || kind == ObjectKind::shipment || (kind == ObjectKind::output && use != Use::write);
    if (!is_for_users) return "job names that start with .ckpt/ are reserved";
    return objection_to_user(member.name, job, use);
}

void Ownership::require(const Member& member, const std::string& job, Use use) {
    if (use == Use::write) nodes_.require_caught_up();  // until then, the job may be unknown
    if (const std::string why = objection(member, job, use); !why.empty()) throw base::Error(Code::denied, why);
}

bool Ownership::may_read(const Member& member, const std::string& job) {
    return objection(member, job, Use::read).empty();
}

std::string Ownership::claim(const Member& member, const std::string& job) {
    require(member, job, Use::manage);
    const ObjectKind kind = catalog_.job(job).object.kind;
    // If a user could claim an output, they could slip files into the results of a job that another user has yet to
    // run.
    if (member.role == Role::user && kind == ObjectKind::output)
        base::fail(Code::denied, "only a job's ranks store its outputs");
    if (std::string owner = owner_of(job); !owner.empty()) return owner;
    // After the loss of a catalog, a name can look free while the nodes hold its owner's checkpoints. So the claim is
    // refused until those have been recovered.
    if (member.role == Role::user) nodes_.require_all_known(job);
    if (kind == ObjectKind::job) store_.set_program_of(job, member.role == Role::rank ? program_of(member) : "");
    return member.name;
}

}  // namespace ckpt::cdrm
