// What the supervisor asks of the CDRM. It is an interface so that the supervisor's decisions can be tested alone.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "cdrm/checkpoints/leases.h"
#include "common/base/ids.h"

namespace ckpt::cdrm {
struct Cdrm;
}

namespace ckpt::em {

struct NodeView {
    std::string name{};
    base::BootId boot{};
    unsigned slots = 0;
    bool takes_ranks = false;
    bool lost = false;  // known to be offline, which a node that has yet to report to a new manager is not
    std::string reason{};
};

struct RestorePoint {
    std::uint64_t version = 0;  // 0 is a fresh start that comes with a warning
    std::string warning{};
    unsigned only_ranks = 0;  // set when it restores on this number of ranks alone
};

// What these methods write is part of the catalog's transaction, if the caller has one open.
class Cluster {
public:
    virtual ~Cluster() = default;

    virtual std::vector<NodeView> nodes() = 0;

    // Throws Code::conflict or Code::try_again while a program outside the EM is writing this job, and
    // Code::unavailable while the manager has no room for another run.
    virtual void require_free(const std::string& job, const base::RunId& contender) = 0;
    // Keeps other writers off the name, and the version from being retired, and steers fragments away from the nodes.
    virtual void hold(const std::string& job, cdrm::ManagedJob use) = 0;
    // Undoes hold(), and frees the job's shipment unless another job needs it.
    virtual void release(const std::string& job) = 0;
    // Call it after storing a run that is new or has ended, in the same transaction.
    virtual void note_run(const std::string& job) = 0;

    // Begins a new attempt, after which commits from every earlier one are refused. Throws Code::try_again, with
    // nothing changed, while the last attempt's save may yet be committed.
    virtual std::uint64_t begin_attempt(const std::string& job, const std::string& owner) = 0;
    virtual void remove_outputs_before(const std::string& job, std::uint64_t attempt) = 0;
    virtual std::uint64_t current_attempt(const std::string& job) = 0;
    virtual std::uint64_t last_version(const std::string& job) = 0;

    // Chooses the newest restorable checkpoint from `least` to `most`, or nothing if there is none. Throws
    // Code::unavailable when there are some but all are out of reach, and Code::try_again when it is too early to say.
    virtual std::optional<RestorePoint> choose(const std::string& job, std::uint64_t least, std::uint64_t most) = 0;
};

class CdrmCluster final : public Cluster {
public:
    explicit CdrmCluster(cdrm::Cdrm& cdrm) : cdrm_(cdrm) {}

    std::vector<NodeView> nodes() override;
    void require_free(const std::string& job, const base::RunId& contender) override;
    void hold(const std::string& job, cdrm::ManagedJob use) override;
    void release(const std::string& job) override;
    void note_run(const std::string& job) override;
    std::uint64_t begin_attempt(const std::string& job, const std::string& owner) override;
    void remove_outputs_before(const std::string& job, std::uint64_t attempt) override;
    std::uint64_t current_attempt(const std::string& job) override;
    std::uint64_t last_version(const std::string& job) override;
    std::optional<RestorePoint> choose(const std::string& job, std::uint64_t least, std::uint64_t most) override;

private:
    cdrm::Cdrm& cdrm_;
};

}  // namespace ckpt::em
