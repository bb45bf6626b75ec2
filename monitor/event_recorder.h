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

// As the catalog has it, so the name may be an internal one.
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

    // For one that is about no job, and is in words already.
    void note(const Kind& kind, const std::string& text, const std::string& node = "") {
        write(kind, {.node = node, .text = text});
    }

    // What a node last reported before the manager started. That the same process is still there is no news.
    void know_node(const std::string& name, const schemas::NodeReport& last) {
        nodes_[name] = {std::nullopt, last.boot, last.store};
    }
    // It need not have changed.
    void on_node(const std::string& name, schemas::NodeState state, const std::string& reason,
                 const schemas::NodeReport& report);
    // `before` is nothing for a new job. `lines` are what its own log says of this step.
    void on_job_step(std::optional<schemas::JobState> before, const schemas::JobRecord& job,
                     const std::vector<std::string>& lines);
    void on_commit(const OwnedJob& job, std::uint64_t version, std::uint64_t size_bytes);
    void on_failed_save(const OwnedJob& job, const std::string& reason);

    // These come a fragment at a time, and are added up until flush().
    void on_loss(const OwnedJob& job, const std::string& node, bool damaged);
    void on_repair(const OwnedJob& job, std::uint64_t fragments, const std::string& from, const std::string& to,
                   const std::string& failure);
    // Writes the losses, and the repairs that have come to a pause or gone on for long. Call it every second or so.
    void flush(bool everything = false);

    // Tells of the jobs that missing fragments have put at risk, and of their recovery.
    void on_verdict(const schemas::ClusterStatus& status, const schemas::Verdict& verdict);
    bool has_jobs_at_risk() const { return !at_risk_.empty(); }

    // For how long its attempt has run. One that is older than the manager counts from the manager's start.
    base::Duration running_time(const std::string& job) const;
    // The last few to end or to fail to save, which are worth a look even if they have no checkpoint.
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
