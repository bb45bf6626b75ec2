#include "em/agent/agent.h"

#include <algorithm>

#include "common/base/os/processes.h"
#include "common/base/units.h"
#include "common/launch/shared_memory.h"

namespace ckpt::em {

using namespace std::chrono_literals;

base::Path ranks_folder_in(const base::Path& work_folder) {
    return work_folder / "ckpt-ranks";
}

Agent::Agent(net::Client& client, net::ClusterAccess access, const AgentConfig& config, const base::BootId& boot)
    : client_(client),
      site_{std::move(access), ranks_folder_in(config.work_folder), config.stager, config.idle_priority},
      boot_(boot),
      cleaner_(1, config.idle_priority) {
    site_.memory = launch::node_memory_name(config.work_folder);
    launch::free_shared_memory(site_.memory);
    if (config.starter != nullptr) {
        site_.users = &users_.emplace(client.loop(), *config.starter, site_.work_folder, site_.memory);
    } else {
        base::remove_tree(site_.work_folder);
        base::make_private_folder(site_.work_folder);
    }
    notice_.emplace(site_.notice_file());
    await_orders();
}

Agent::Agent(net::Client& client, net::ClusterAccess access, base::ProcessSpec launcher, const base::RunId& run)
    : client_(client), boot_(base::BootId::from(run.view())), cleaner_(1) {
    site_.access = std::move(access);
    site_.launcher = std::move(launcher);
    await_orders();
}

Agent::~Agent() {
    ranks_.clear();
    users_.reset();
    if (!site_.launcher) base::remove_tree(site_.work_folder);
    launch::free_shared_memory(site_.memory);
    for (const std::string& name : launched_memory_) launch::free_shared_memory(name);
}

// This runs on the loop and not on the pool. If it ran later, the folder of a job that has just been ordered here would
// pass for a stale one, and be deleted.
void Agent::free_memory(const std::set<std::string>& keep) {
    if (users_) return users_->keep_only(keep);
    if (!site_.launcher) launch::free_shared_memory_in(site_.memory, keep);
}

void Agent::drop_ranks_except(const std::set<Key>& wanted) {
    for (auto rank = ranks_.begin(); rank != ranks_.end();) {
        if (wanted.contains(rank->first)) {
            ++rank;
            continue;
        }
        const base::Path folder = rank->second->folder();
        rank = ranks_.erase(rank);
        if (!folder.empty()) cleaner_.post([folder] { base::remove_tree(folder); });
    }
}

void Agent::evict(const std::string& reason, base::Duration grace) {
    site_.eviction = reason;
    notice_->post(reason);
    if (!has_ranks()) free_memory({});
    if (eviction_ && eviction_time_ <= base::now() + grace) return;
    eviction_time_ = base::now() + grace;
    eviction_ = client_.loop().after(grace, [this] {
        for (const auto& [key, rank] : ranks_) rank->kill(schemas::RankState::evicted, site_.eviction);
    });
}

void Agent::end_eviction() {
    site_.eviction.clear();
    notice_->post("");
    eviction_.reset();
}

void Agent::set_limits(std::uint64_t memory_bytes, const RankLimits& limits) {
    memory_bytes_ = memory_bytes;
    if (users_) users_->set_limits(limits);
    watch_memory();
}

bool Agent::has_ranks() const {
    return std::ranges::any_of(ranks_, [&](const auto& rank) {
        return rank.second->is_running() || (!reports_fail_ && !rank.second->is_end_known());
    });
}

void Agent::on_rank_news() {
    report();
    watch_memory();
    if (has_ranks()) return;
    if (!site_.eviction.empty()) free_memory({});
    on_empty_();
}

void Agent::watch_memory() {
    if (memory_bytes_ == 0 || !has_ranks()) return memory_check_.reset();
    if (!memory_check_) memory_check_ = client_.loop().every(1s, [this] { check_memory(); });
}

// When the ranks together exceed the memory limit, only the largest is killed. The next check shows whether that was
// enough.
void Agent::check_memory() {
    const base::ProcessTable processes;
    std::uint64_t total_bytes = 0;
    std::uint64_t largest_bytes = 0;
    RankProcess* largest = nullptr;
    for (const auto& [key, rank] : ranks_) {
        const std::uint64_t bytes = processes.resident_bytes_of(rank->family_head());
        total_bytes += bytes;
        if (bytes <= largest_bytes) continue;
        largest_bytes = bytes;
        largest = rank.get();
    }
    if (largest == nullptr || total_bytes <= memory_bytes_) return;
    largest->kill(schemas::RankState::unfit,
                  fmt::format("the node's ranks used {} of memory, and its owner allows {}",
                              base::format_size(total_bytes), base::format_size(memory_bytes_)));
}

void Agent::await_orders() {
    orders_ = client_.call(site_.access.manager, schemas::AwaitOrders{boot_, revision_}, [this](const auto& answer) {
        if (!answer.ok()) {
            if (answer.error().code() == base::Code::denied) {  // revoked, so no order will ever end the ranks
                revision_ = {};
                apply_orders({});
                free_memory({});
            }
            orders_ = client_.loop().after(500ms, [this] { await_orders(); });
            return;
        }
        revision_ = answer.value().reply.revision;
        await_orders();
        const std::vector<std::string>& keep = answer.value().reply.keep_memory;
        if (users_) free_memory({keep.begin(), keep.end()});  // so that a job's next run can have the same user
        apply_orders(answer.value().reply.ranks);
        free_memory({keep.begin(), keep.end()});
    });
}

void Agent::apply_orders(const std::vector<schemas::RankOrder>& orders) {
    std::set<Key> wanted;
    for (const schemas::RankOrder& order : orders) wanted.insert(key_of(order.key));
    drop_ranks_except(wanted);
    for (const schemas::RankOrder& order : orders) {
        std::unique_ptr<RankProcess>& rank = ranks_[key_of(order.key)];
        if (!rank) rank = std::make_unique<RankProcess>(client_, site_, order, [this] { on_rank_news(); });
        if (site_.launcher) launched_memory_.insert(order.memory);
        if (order.stop) rank->kill(schemas::RankState::stopped);
        if (!order.signal.empty()) rank->pass_signal_on(order.signal);
    }
    on_rank_news();
}

// One report is under way at a time, so output that comes fast is sent in large batches. The ranks take turns, or
// those whose reports are deferred would keep the others' from ever being sent.
void Agent::report() {
    constexpr std::size_t most_output_bytes = 4 * base::MiB;
    if (reporting_) return;
    schemas::ReportRanks request;
    std::size_t output_bytes = 0;
    auto next = ranks_.upper_bound(last_reported_);
    for (std::size_t left = ranks_.size(); left > 0 && output_bytes < most_output_bytes; --left, ++next) {
        if (next == ranks_.end()) next = ranks_.begin();
        std::optional<schemas::RankReport> news = next->second->report();
        if (!news) continue;
        for (const schemas::OutputChunk& chunk : news->chunks) output_bytes += sizeof chunk + chunk.bytes.size();
        request.ranks.push_back(*std::move(news));
        last_reported_ = next->first;
    }
    if (request.ranks.empty()) return;
    reporting_ = client_.call(site_.access.manager, request,
                              [this, request](const auto& answer) { on_reported(request, answer); });
}

void Agent::on_reported(const schemas::ReportRanks& sent,
                        const base::Result<net::Answer<schemas::ReportRanks>>& answer) {
    bool taken = false;
    for (const schemas::RankReport& report : sent.ranks) {
        if (!answer.ok() || std::ranges::count(answer.value().reply.deferred, report.key) > 0) continue;
        taken = true;
        if (const auto rank = ranks_.find(key_of(report.key)); rank != ranks_.end()) rank->second->acknowledge(report);
    }
    reports_fail_ = !taken;
    reporting_ = client_.loop().after(taken ? 5ms : 200ms, [this] {
        reporting_.reset();
        on_rank_news();
    });
}

}  // namespace ckpt::em
