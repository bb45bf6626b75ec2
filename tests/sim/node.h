// A workstation: the product's fragment store on a simulated disk, with models of its reporter and its rebuilder.
#pragma once

#include "adr/fragment_store.h"
#include "tests/sim/agent.h"
#include "tests/support/memory_disk.h"

namespace ckpt::sim {

class Node;

// From one start until its end.
class NodeProcess {
public:
    NodeProcess(World& world, Node& node, const Life& life);

    // Answers a probe at once, and otherwise holds the request until the process ends.
    void watch(bool probing, const Done<base::BootId>& respond);
    base::Digest write(const schemas::WritePiece& request, const std::string& piece);
    std::string read(const schemas::FragmentKey& key);
    void rebuild(const schemas::RebuildFragment& request, const Done<bool>& respond);

    const base::BootId boot = base::BootId::random();
    adr::DataFolder folder;
    adr::FragmentStore store{folder};
    Agent agent;

private:
    void require_idle() const;
    void send_heartbeat();
    void send_inventory(std::uint64_t watermark);
    void on_pool(Task work);
    void scrub();

    World& world_;
    Node& node_;
    Life life_;
    Done<base::BootId> watcher_;
    bool is_reporting_inventory_ = false;
    Time next_inventory_{};
    Time pool_is_free_{};
};

class Node {
public:
    Node(World& world, std::string name, std::string room, unsigned slots);

    // Does nothing while it runs. If its disk fails it, it tries again.
    void start();
    // Both may be called from inside the node's own work, of which nothing more gets out or reaches the disk.
    void kill();
    void cut_power(bool keeps_some_unsynced);

    bool is_running() const { return life_.goes_on(); }
    void set_owner_present(bool present);

    template <typename Reply>
    void call(const Life& caller, std::function<void(NodeProcess&, Done<Reply>)> handler, Done<Reply> done) {
        const auto serve = [this, handler = std::move(handler)](Done<Reply> respond) {
            handler(*process_, std::move(respond));
        };
        network().call<Reply>(caller, life_, serve, std::move(done));
    }
    template <typename Reply>
    void ask(const Life& caller, std::function<Reply(NodeProcess&)> handler, Done<Reply> done) {
        call<Reply>(
            caller, [handler](NodeProcess& process, const Done<Reply>& respond) { respond(handler(process)); },
            std::move(done));
    }

    static inline const std::string fragments = "/data/fragments";
    static inline const std::string records = "/data/records";
    // Whether or not it runs.
    std::vector<std::string> files_in(const std::string& folder);

    const std::string name;
    const std::string room;
    const unsigned slots;
    bool owner_is_present = false;
    bool refuses_reads_when_busy = false;
    Duration disk_delay{};  // the longest that deletions and listings wait for the disk
    Machine machine;
    tests::MemoryDisk disk;

private:
    Network& network();

    World& world_;
    Life life_{machine};
    std::unique_ptr<NodeProcess> process_;
};

}  // namespace ckpt::sim
