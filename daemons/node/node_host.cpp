#include "daemons/node/node_host.h"

namespace ckpt::daemons {
namespace {

using namespace std::chrono_literals;

// logind delays a sleep for about five seconds, so the ranks must be gone before that.
constexpr base::Duration grace_before_sleep = 4s;

std::string busy_reason(const adr::owner::Verdict& verdict) {
    return verdict.busy ? verdict.reason : "";
}

}  // namespace

NodeHost::NodeHost(base::EventLoop& loop, const net::ClusterAccess& access, const adr::NodeConfig& config,
                   const adr::owner::Config& owner, const em::WardenStarter* starter)
    : grace_(config.grace),
      client_(loop, access.identity),
      monitor_(loop, owner, config.data, [this] { follow_owner(); }),
      repository_(client_, access, config, boot_, busy_reason(monitor_.verdict())) {
    if (config.slots > 0) {
        agent_.emplace(
            client_, access,
            em::AgentConfig{config.work.value_or(config.data), config.idle_priority, "/proc/self/exe", starter}, boot_);
        agent_->on_empty([this] { on_no_ranks(); });
        limit_ranks(config);
    }
    repository_.reporter().on_draining_change([this] { follow_owner(); });
    follow_owner();
}

void NodeHost::reconfigure(const adr::NodeConfig& config, const adr::owner::Config& owner) {
    grace_ = config.grace;
    repository_.set_limits(config.space, config.traffic, agent_ ? config.slots : 0);
    if (agent_) limit_ranks(config);
    monitor_.reconfigure(owner);
    follow_owner();
}

void NodeHost::limit_ranks(const adr::NodeConfig& config) {
    agent_->set_limits(config.rank_memory_bytes,
                       {config.rank_processes, config.rank_open_files, config.rank_file_bytes});
}

void NodeHost::leave(base::Task done) {
    on_left_ = std::move(done);
    follow_owner();
}

void NodeHost::follow_owner() {
    const adr::owner::Verdict& verdict = monitor_.verdict();
    const std::string busy = on_left_ ? "shutting down" : busy_reason(verdict);
    repository_.set_busy(busy);

    const std::string eviction = busy.empty() && repository_.reporter().is_draining() ? "being drained" : busy;
    if (agent_ && eviction.empty()) agent_->end_eviction();
    if (agent_ && !eviction.empty())
        agent_->evict(eviction, verdict.going_to_sleep ? std::min(grace_, grace_before_sleep) : grace_);
    if (!agent_ || !agent_->has_ranks()) on_no_ranks();
}

void NodeHost::on_no_ranks() {
    if (monitor_.verdict().going_to_sleep) monitor_.let_sleep();
    if (on_left_) on_left_();
}

}  // namespace ckpt::daemons
