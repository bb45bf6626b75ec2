// Turns what the manager sees into events: which of it is news, and in what words. Decisions only.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <tuple>

#include "common/base/clock.h"
#include "monitor/events.h"
#include "schemas/job_table.h"

namespace ckpt::monitor {

// A stored object and its owner, as the catalog has them. The name may be that of a shipment, an output or a parcel.
struct OwnedJob {
    std::string name{};
    std::string owner{};

    bool operator<(const OwnedJob& other) const { return name != other.name ? name < other.name : owner < other.owner; }
};

class EventRecorder {
public:
    using Record = std::function<void(schemas::Event)>;
    using Clock = std::function<base::Time()>;

    EventRecorder(Record record, Clock clock) : record_(std::move(record)), clock_(std::move(clock)) {}

    // Records an event that is about no job, and whose text the caller has written.
    void note(const Kind& kind, const std::string& text, const std::string& node = "") {
        write(kind, {.node = node, .text = text});
    }

    // Tells the recorder what a node last reported before the manager started, so that finding the same process still
    // there makes no event.
    void know_node(const std::string& name, const schemas::NodeReport& last) {
        nodes_[name] = {std::nullopt, last.boot, last.store};
    }
    // Records an event if the node's state, process or store differs from what was seen last. It need not have changed.
    void on_node(const std::string& name, schemas::NodeState state, const std::string& reason,
                 const schemas::NodeReport& report);
    // `before` is nothing for a new job. `lines` are what its own log says of this step.
    void on_job_step(std::optional<schemas::JobState> before, const schemas::JobRecord& job,
                     const std::vector<std::string>& lines);
    void on_commit(const OwnedJob& job, std::uint64_t version, std::uint64_t size_bytes);
    void on_failed_save(const OwnedJob& job, const std::string& reason);

    // Losses and repairs come a fragment at a time, so these two add them up until flush().
    void on_loss(const OwnedJob& job, const std::string& node, bool damaged);
    void on_repair(const OwnedJob& job, std::uint64_t fragments, const std::string& from, const std::string& to,
                   const std::string& failure);
    // Writes the losses, and the repairs that have come to a pause or gone on for long. Call it every second or so.
    void flush(bool everything = false);

    // Tells of the jobs that missing fragments have put at risk, and of their recovery.
    void on_verdict(const schemas::ClusterStatus& status, const schemas::Verdict& verdict);
    bool has_jobs_at_risk() const { return !at_risk_.empty(); }

    // How long the job's attempt has run. An attempt that is older than the manager counts from the manager's start.
    base::Duration running_time(const std::string& job) const;
    // The last few jobs to end or to fail to save, which are worth showing even if they have no checkpoint.
    const std::deque<std::string>& recent_jobs() const { return recent_; }
    void remember(const std::string& job);

private:
    struct SeenNode {
        std::optional<schemas::NodeState> state{};
        base::BootId boot{};
        base::StoreId store{};
    };
    struct RepairTally {
        std::uint64_t fragments = 0;
        std::string failure{};
        base::Time first{};
        base::Time last{};
    };

    void write(const Kind& kind, schemas::Event event) const;
    void write(const Kind& kind, const OwnedJob& job, schemas::Event event) const;
    void flush_losses();

    Record record_;
    Clock clock_;
    base::Time started_ = clock_();
    std::map<std::string, SeenNode> nodes_;
    std::map<std::string, base::Time> running_since_;
    std::deque<std::string> recent_;
    std::map<std::tuple<OwnedJob, std::string, bool>, std::uint64_t> losses_;              // by node, and if damaged
    std::map<std::tuple<OwnedJob, std::string, std::string, bool>, RepairTally> repairs_;  // from, to, and if failed
    std::map<std::string, schemas::Safety> at_risk_;
};

}  // namespace ckpt::monitor
