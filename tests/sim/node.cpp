#include "tests/sim/node.h"

#include "common/base/digest.h"
#include "common/base/log.h"
#include "tests/sim/segments.h"
#include "tests/sim/world.h"

namespace ckpt::sim {

using schemas::Heartbeat;

NodeProcess::NodeProcess(World& world, Node& node, const Life& life)
    : folder(node.disk, "/data", {base::GiB, 0}),
      agent(world, node, life, boot),
      world_(world),
      node_(node),
      life_(life) {
    world.auditor.on_store(folder.usage().store, node);
    world.scheduler.after(life, world.scheduler.dice.between(0s, 1s), [this] { send_heartbeat(); });
    world.scheduler.every(life, 30s, [this] { on_pool([this] { scrub(); }); });
}

void NodeProcess::watch(bool probing, const Done<base::BootId>& respond) {
    probing ? respond(boot) : static_cast<void>(watcher_ = respond);
}

void NodeProcess::require_idle() const {
    if (node_.owner_is_present) base::fail(base::Code::unavailable, "its owner is at it");
}

base::Digest NodeProcess::write(const schemas::WritePiece& request, const std::string& piece) {
    require_idle();
    return store.write_block(request, base::bytes_of(piece), world_.scheduler.now()).value();
}

std::string NodeProcess::read(const schemas::FragmentKey& key) {
    if (node_.refuses_reads_when_busy) require_idle();
    return std::string(base::text_of(store.read_block(key, {0}).bytes.span()));
}

void NodeProcess::rebuild(const schemas::RebuildFragment& request, const Done<bool>& respond) {
    require_idle();
    const schemas::FragmentKey key{request.segment.id, request.index};
    if (store.keep_if_intact(key, request.segment.fragment_digests.at(key.index), world_.scheduler.now()))
        return respond(true);
    rebuild_piece(world_, life_, request, [this, request, key, respond](const base::Result<std::string>& piece) {
        respond(base::capture([&] {
            const base::Digest digest = base::digest_of(base::bytes_of(piece.value()));
            store.abandon_upload(key);
            write({request.store, key, request.segment.shape, 0, {digest}}, piece.value());
            return true;
        }));
    });
}

void NodeProcess::on_pool(Task work) {
    const Time now = world_.scheduler.now();
    pool_is_free_ = std::max(pool_is_free_, now + world_.scheduler.dice.between(0s, node_.disk_delay));
    world_.scheduler.after(life_, pool_is_free_ - now, [work = std::move(work)] {
        if (const auto result = base::capture(work); !result.ok()) base::log_warning("{}", result.error().what());
    });
}

void NodeProcess::scrub() {
    store.drop_stale_uploads(world_.scheduler.now());
    folder.refresh();
    const adr::FragmentStore::Contents contents = store.contents();
    for (const schemas::FragmentKey& key : contents.fragments) base::capture([&] { store.check(key); });
    for (const base::CheckpointId& id : contents.records) base::capture([&] { store.read_record(id); });
}

void NodeProcess::send_heartbeat() {
    const adr::Usage usage = folder.usage();
    schemas::NodeReport report{.boot = boot,
                               .store = usage.store,
                               .address = node_.name,
                               .used_bytes = usage.used_bytes,
                               .free_bytes = usage.free_bytes,
                               .slots = node_.slots,
                               .busy_reason = node_.owner_is_present ? "its owner is at it" : "",
                               .refuses_reads = node_.owner_is_present && node_.refuses_reads_when_busy};
    if (!node_.room.empty()) report.labels.push_back({"room", node_.room});
    const auto beat = [report](ManagerProcess& manager, const Done<Heartbeat::Reply>& respond) {
        respond(manager.cdrm.nodes.on_heartbeat(report.address, report));
    };
    const auto on_reply = [this, asked = world_.scheduler.now()](const base::Result<Heartbeat::Reply>& answer) {
        world_.scheduler.after(life_, answer.ok() ? 1s : 500ms, [this] { send_heartbeat(); });
        if (!answer.ok()) return;
        const Heartbeat::Reply& reply = answer.value();
        if (!reply.drop_segments.empty() || !reply.drop_records.empty() || !reply.drop_fragments.empty())
            on_pool([this, reply, asked] { store.apply_deletions(reply, asked); });
        agent.set_draining(reply.draining);
        if (reply.send_inventory || store.has_news() || world_.scheduler.now() >= next_inventory_)
            send_inventory(reply.watermark);
    };
    world_.manager.call<Heartbeat::Reply>(life_, "heartbeat", beat, on_reply);
}

void NodeProcess::send_inventory(std::uint64_t watermark) {
    if (std::exchange(is_reporting_inventory_, true)) return;
    on_pool([this, watermark] {
        schemas::ReportInventory inventory = store.inventory();
        inventory.watermark = watermark;
        const auto report = [name = node_.name, inventory](ManagerProcess& manager, const Done<bool>& respond) {
            manager.cdrm.nodes.on_inventory(name, inventory);
            respond(true);
        };
        world_.manager.call<bool>(life_, "inventory", report, [this](const base::Result<bool>& answer) {
            is_reporting_inventory_ = false;
            next_inventory_ = world_.scheduler.now() + (answer.ok() ? world_.inventory_period : 5s);
        });
    });
}

Node::Node(World& world, std::string name, std::string room, unsigned slots)
    : name(std::move(name)), room(std::move(room)), slots(slots), world_(world) {
    life_.end();
}

void Node::start() {
    if (is_running()) return;
    disk.halt();
    process_.reset();
    disk.resume();
    life_ = Life(machine);
    try {
        process_ = std::make_unique<NodeProcess>(world_, *this, life_);
    } catch (const base::Error& error) {
        base::log_warning("{} cannot start: {}", name, error.what());
        life_.end();
        world_.scheduler.after(1s, [this] { start(); });
    }
}

void Node::kill() {
    life_.end();
    disk.halt();
    if (process_) process_->agent.end_ranks();
    world_.scheduler.after(0s, [this] {
        if (!is_running()) process_.reset();
    });
}

void Node::cut_power(bool keeps_some_unsynced) {
    kill();
    disk.lose_unsynced([&] { return keeps_some_unsynced && world_.scheduler.dice.chance(0.5); });
    world_.auditor.on_disk_change();
}

void Node::set_owner_present(bool present) {
    owner_is_present = present;
    if (is_running()) process_->agent.follow_owner();
}

std::vector<std::string> Node::files_in(const std::string& folder) {
    const bool was_halted = disk.is_halted();
    disk.resume();
    const auto entries = base::capture([&] { return disk.list(folder); });
    if (was_halted) disk.halt();
    std::vector<std::string> names;
    for (std::size_t i = 0; entries.ok() && i < entries.value().size(); ++i) names.push_back(entries.value()[i].name);
    return names;
}

Network& Node::network() {
    return world_.network;
}

}  // namespace ckpt::sim
