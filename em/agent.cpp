#include "em/agent.h"

#include <algorithm>

#include "common/base/units.h"
#include "common/launch/shared_memory.h"
#include "em/memory_use.h"

namespace ckpt::em {

using namespace std::chrono_literals;

namespace {

base::Path emptied(const base::Path& folder) {
    // A folder of its own inside the one that was named, so that nothing else in there is ever deleted.
    base::Path own = folder / "ckpt-ranks";
    base::remove_tree(own);
    base::make_private_folder(own);
    return own;
}

}  // namespace

Agent::Agent(net::Client& client, net::ClusterAccess access, const AgentConfig& config, const base::BootId& boot)
    : client_(client),
      site_{std::move(access), emptied(config.work_folder), config.stager, config.idle_priority},
      memory_bytes_(config.memory_bytes),
      notice_(std::in_place, site_.notice_file()),
      boot_(boot),
      cleaner_(1, config.idle_priority) {
    site_.memory = launch::node_memory_name(config.work_folder);
    launch::free_shared_memory(site_.memory);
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
    if (!site_.launcher) base::remove_tree(site_.work_folder);
    launch::free_shared_memory(site_.memory);
    for (const std::string& name : launched_memory_) launch::free_shared_memory(name);
}

// On the loop, since later the folder of a job that has just been ordered here would pass for a stale one.
void Agent::free_memory(const std::set<std::string>& keep) const {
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

void Agent::welcome() {
    site_.eviction.clear();
    notice_->post("");
    eviction_.reset();
}

bool Agent::has_ranks() const {
    return std::ranges::any_of(ranks_, [&](const auto& rank) {
        return rank.second->is_running() || (!reports_fail_ && !rank.second->is_end_known());
    });
}

void Agent::on_rank_news() {
    report();
    if (has_ranks()) {
        if (memory_bytes_ != 0 && !memory_check_) memory_check_ = client_.loop().every(1s, [this] { check_memory(); });
    } else {
        memory_check_.reset();
        if (!site_.eviction.empty()) free_memory({});
        on_empty_();
    }
}

// The largest goes first, which the next check may show to have been enough.
void Agent::check_memory() {
    std::map<pid_t, std::uint64_t> by_group = resident_bytes_by_group();
    std::uint64_t total_bytes = 0;
    RankProcess* largest = nullptr;
    for (const auto& [key, rank] : ranks_) {
        if (!rank->is_running()) continue;
        total_bytes += by_group[rank->process_group()];
        if (largest == nullptr || by_group[rank->process_group()] > by_group[largest->process_group()])
            largest = rank.get();
    }
    if (total_bytes <= memory_bytes_) return;
    largest->kill(schemas::RankState::unfit,
                  fmt::format("the node's ranks used {} of memory, and its owner allows {}",
                              base::format_size(total_bytes), base::format_size(memory_bytes_)));
}

void Agent::await_orders() {
    orders_ = client_.call(site_.access.manager, schemas::AwaitOrders{boot_, revision_}, [this](const auto& answer) {
        if (!answer.ok()) {
            orders_ = client_.loop().after(500ms, [this] { await_orders(); });
            return;
        }
        revision_ = answer.value().reply.revision;
        await_orders();
        const std::vector<std::string>& keep = answer.value().reply.keep_memory;
        obey(answer.value().reply.ranks);
        free_memory({keep.begin(), keep.end()});
    });
}

void Agent::obey(const std::vector<schemas::RankOrder>& orders) {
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
