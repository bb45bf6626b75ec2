#include "cdrm/node_watcher.h"

#include "common/net/server.h"
#include "schemas/storage.h"

namespace ckpt::cdrm {

void NodeWatcher::watch(const Node& node, std::function<void(const std::string&)> report) {
    Watch& watch = watches_[node.name];
    if (watch.call && watch.boot == node.report.boot && watch.endpoint.address == node.report.address) return;
    watch = {{node.report.address, node.key}, node.report.boot, std::move(report), nullptr};
    send_watch(watch, true);
}

// A held request that breaks is only a hint. The node is gone when a new connection fails too.
void NodeWatcher::send_watch(Watch& watch, bool probing) {
    const schemas::WatchNode request{probing ? 0 : static_cast<std::uint32_t>(base::to_ms(net::hold_time))};
    watch.call = client_.call(watch.endpoint, request, [this, &watch, probing](const auto& answer) {
        const bool there = answer.ok() && answer.value().reply.boot == watch.boot;
        if (!probing) return send_watch(watch, !there);
        if (there) {
            send_watch(watch, false);
            return watch.report("");
        }
        watch.call.reset();
        watch.report(answer.ok() ? "it has been restarted" : answer.error().what());
    });
}

void NodeWatcher::write_record(const Node& node, const schemas::CheckpointRecord& record,
                               std::function<void(bool)> done) {
    const auto slot = writes_.emplace(writes_.end());
    *slot = client_.call({node.report.address, node.key}, schemas::WriteRecord{node.report.store, record},
                         [this, slot, done = std::move(done)](const auto& answer) {
                             writes_.erase(slot);
                             done(answer.ok());
                         });
}

}  // namespace ckpt::cdrm
