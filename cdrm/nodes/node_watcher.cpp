#include "cdrm/nodes/node_watcher.h"

#include "common/net/rpc/server.h"
#include "schemas/storage.h"

namespace ckpt::cdrm {

void NodeWatcher::watch(const Node& node, std::function<void(const std::string&)> report) {
    Watch& watch = watches_[node.name];
    if (watch.call && watch.boot == node.report.boot && watch.endpoint.address == node.report.address) return;
    watch = {{node.report.address, node.key}, node.report.boot, std::move(report), nullptr};
    send_watch(watch, true);
}

// A held request that breaks is only a hint. The node is gone when a new connection fails too.
void NodeWatcher::send_watch(Watch& watch, bool probing, const std::string& suspicion) {
    const schemas::WatchNode request{probing ? 0 : static_cast<std::uint32_t>(base::to_ms(net::hold_time))};
    watch.call = client_.call(watch.endpoint, request, [this, &watch, probing, suspicion](const auto& answer) {
        const std::string failure = !answer.ok()                              ? answer.error().what()
                                    : answer.value().reply.boot != watch.boot ? "it has been restarted"
                                                                              : "";
        if (!probing) return send_watch(watch, !failure.empty(), failure);
        if (failure.empty()) {
            send_watch(watch, false);
            return watch.report("");
        }
        watch.call.reset();
        watch.report(suspicion.empty() ? failure : suspicion);
    });
}

template <typename Request, typename Done>
void NodeWatcher::call(const Node& node, const Request& request, Done done, base::Duration deadline) {
    const auto slot = calls_.emplace(calls_.end());
    const auto on_answer = [this, slot, done = std::move(done)](const auto& answer) {
        calls_.erase(slot);
        done(answer);
    };
    *slot = client_.call({node.report.address, node.key}, request, on_answer, {}, deadline);
}

void NodeWatcher::write_record(const Node& node, const schemas::CheckpointRecord& record,
                               std::function<void(bool)> done) {
    call(node, schemas::WriteRecord{node.report.store, record},
         [done = std::move(done)](const auto& answer) { done(answer.ok()); });
}

void NodeWatcher::read_record(const Node& node, const base::CheckpointId& id,
                              std::function<void(const base::Result<schemas::CheckpointRecord>&)> done) {
    call(node, schemas::ReadRecord{id}, [done = std::move(done)](const auto& answer) {
        done(base::capture([&] { return answer.value().reply.record; }));
    });
}

void NodeWatcher::rebuild(const Node& node, const schemas::RebuildFragment& request,
                          std::function<void(const std::string&)> done) {
    // The deadline is generous because an owner's limits can make a rebuild slow. A node that has died is noticed long
    // before it.
    const auto deadline =
        std::chrono::minutes(30) + std::chrono::seconds(request.segment.shape.size_bytes / request.bytes_per_second);
    schemas::RebuildFragment order = request;
    order.ticket = tickets_.issue({.holder = node.key, .segments = {request.segment.id}}, deadline);
    call(
        node, order, [done = std::move(done)](const auto& answer) { done(answer.ok() ? "" : answer.error().what()); },
        deadline);
}

}  // namespace ckpt::cdrm
