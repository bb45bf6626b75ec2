#include "em/agent.h"

#include <algorithm>
#include <set>

namespace ckpt::em {

using namespace std::chrono_literals;

Agent::Agent(net::Client& client, net::ClusterAccess access, const base::BootId& boot)
    : client_(client), access_(std::move(access)), boot_(boot) {
    await_orders();
}

void Agent::await_orders() {
    orders_ = client_.call(access_.manager, schemas::AwaitOrders{boot_, revision_}, [this](const auto& answer) {
        if (!answer.ok()) {
            orders_ = client_.loop().after(500ms, [this] { await_orders(); });
            return;
        }
        revision_ = answer.value().reply.revision;
        await_orders();
        obey(answer.value().reply.ranks);
    });
}

void Agent::obey(const std::vector<schemas::RankOrder>& orders) {
    std::set<Key> wanted;
    for (const schemas::RankOrder& order : orders) wanted.insert(key_of(order.key));
    std::erase_if(ranks_, [&](const auto& rank) { return !wanted.contains(rank.first); });
    for (const schemas::RankOrder& order : orders) {
        std::unique_ptr<RankProcess>& rank = ranks_[key_of(order.key)];
        if (!rank) rank = std::make_unique<RankProcess>(client_, access_, order, [this] { report(); });
        if (order.stop) rank->stop();
    }
    report();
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
    reporting_ =
        client_.call(access_.manager, request, [this, request](const auto& answer) { on_reported(request, answer); });
}

void Agent::on_reported(const schemas::ReportRanks& sent,
                        const base::Result<net::Answer<schemas::ReportRanks>>& answer) {
    bool taken = false;
    for (const schemas::RankReport& report : sent.ranks) {
        if (!answer.ok() || std::ranges::count(answer.value().reply.deferred, report.key) > 0) continue;
        taken = true;
        if (const auto rank = ranks_.find(key_of(report.key)); rank != ranks_.end()) rank->second->acknowledge(report);
    }
    reporting_ = client_.loop().after(taken ? 5ms : 200ms, [this] {
        reporting_.reset();
        report();
    });
}

}  // namespace ckpt::em
