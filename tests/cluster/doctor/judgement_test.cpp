// The faults that one machine with one release cannot be made to have, and that nodes are greeted together.
#include <linux/magic.h>
#include <netinet/in.h>
#include <poll.h>

#include <gmock/gmock.h>

#include <future>

#include "client/doctor/disk_checks.h"
#include "client/doctor/node_checks.h"

namespace ckpt::doctor {
namespace {

using namespace std::chrono_literals;
using testing::Contains;

auto finding(Level level, const std::string& check, const std::string& text) {
    return testing::Truly([=](const Finding& found) {
        return found.level == level && found.check == check &&
               (found.message + found.remedy).find(text) != std::string::npos;
    });
}

DiskFacts sound_disk() {
    return {.folder = "/data",
            .exists = true,
            .type = EXT4_SUPER_MAGIC,
            .free_bytes = 100 * base::GiB,
            .mode = 0700,
            .is_ours = true,
            .is_writable = true};
}

Findings of_manager(const std::function<void(DiskFacts&)>& change) {
    DiskFacts disk = sound_disk();
    change(disk);
    Findings found;
    judge_manager_disk(disk, found);
    return found;
}

TEST(DoctorOnDisks, FaultsWhatWouldStopTheManager) {
    EXPECT_THAT(of_manager([](auto&) {}), testing::Each(testing::Field(&Finding::level, Level::ok)));
    EXPECT_THAT(of_manager([](auto& disk) { disk.type = NFS_SUPER_MAGIC; }),
                Contains(finding(Level::fault, "disk", "on NFS")));
    EXPECT_THAT(of_manager([](auto& disk) { disk.is_read_only = true; }),
                Contains(finding(Level::fault, "disk", "read-only")));
    EXPECT_THAT(of_manager([](auto& disk) { disk.has_free_inodes = false; }),
                Contains(finding(Level::fault, "disk", "inodes")));
    EXPECT_THAT(of_manager([](auto& disk) { disk.mode = 0500; }),
                Contains(finding(Level::fault, "disk", "chmod u+rwx")));
    EXPECT_THAT(of_manager([](auto& disk) { disk.free_bytes = base::MiB; }),
                Contains(finding(Level::fault, "space", "1.0 MiB")));
    EXPECT_THAT(of_manager([](auto& disk) { disk.type = TMPFS_MAGIC; }),
                Contains(finding(Level::warning, "disk", "reboot")));
}

TEST(DoctorOnDisks, OnlyWarnsOfANodeOnNfsOrNearItsQuota) {
    DiskFacts disk = sound_disk();
    disk.type = NFS_SUPER_MAGIC;
    disk.forbids_programs = true;
    Findings found;
    judge_node_disk(disk, {.quota_bytes = 1000}, 950, found);
    judge_work_folder(disk, found);
    EXPECT_THAT(found, testing::ElementsAre(finding(Level::warning, "disk", "`domain`"),
                                            finding(Level::ok, "space", ""), finding(Level::warning, "quota", "950 B"),
                                            finding(Level::fault, "disk", "noexec")));
}

Findings of_node(const std::function<void(NodeView&)>& change) {
    NodeView node{.contact = Contact{Reach::answered}};
    node.summary.name = "lab";
    node.summary.state = schemas::NodeState::idle;
    node.summary.report.address = "192.0.2.2:7471";
    node.summary.report.free_bytes = 1;
    node.summary.report.version = "2.0";
    change(node);
    Findings found;
    judge_nodes({"192.0.2.1:7470", "2.0", {node}}, found);
    return found;
}

TEST(DoctorOnNodes, SetsTheManagersViewAgainstItsOwn) {
    EXPECT_THAT(of_node([](auto&) {}), testing::ElementsAre(finding(Level::ok, "nodes", "1 of 1")));
    EXPECT_THAT(of_node([](auto& node) { node.contact->reach = Reach::silent; }),
                Contains(finding(Level::fault, "node", "The manager reaches it")));
    EXPECT_THAT(of_node([](auto& node) { node.summary.state = schemas::NodeState::offline; }),
                Contains(finding(Level::fault, "node", "the manager has it offline")));
    EXPECT_THAT(of_node([](auto& node) {
                    node.contact->reach = Reach::refused;
                    node.summary.report.address = "127.0.1.1:7471";
                }),
                Contains(finding(Level::fault, "node", "only its own machine")));
    EXPECT_THAT(of_node([](auto& node) { node.summary.report.version = "1.9"; }),
                Contains(finding(Level::warning, "version", "it runs 1.9, and the manager 2.0")));
    EXPECT_THAT(of_node([](auto& node) { node.summary.report.ranks_share_user = true; }),
                Contains(finding(Level::warning, "ranks", "its own user")));
}

// Listens on loopback, and never answers.
class MuteDaemon {
public:
    MuteDaemon() {
        sockaddr_in own{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
        auto* const general = reinterpret_cast<sockaddr*>(&own);
        socklen_t size = sizeof own;
        if (::bind(socket_.descriptor(), general, size) != 0 || ::listen(socket_.descriptor(), 8) != 0 ||
            ::getsockname(socket_.descriptor(), general, &size) != 0) {
            throw std::runtime_error("cannot listen");
        }
        address = "127.0.0.1:" + std::to_string(ntohs(own.sin_port));
    }

    // Not open if none comes.
    base::File accept() const {
        pollfd waiting{socket_.descriptor(), POLLIN, 0};
        return {::poll(&waiting, 1, 60'000) == 1 ? ::accept(socket_.descriptor(), nullptr, nullptr) : -1,
                "a connection"};
    }

    std::string address;

private:
    base::File socket_{::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), "a socket"};
};

TEST(DoctorOnNodes, GreetsThemAllBeforeItGivesUpOnAny) {
    std::vector<MuteDaemon> daemons(5);
    const net::KeyPair keys = net::KeyPair::generate();
    std::vector<net::Endpoint> endpoints;
    endpoints.reserve(daemons.size());
    for (const MuteDaemon& daemon : daemons) endpoints.push_back({daemon.address, keys.public_key});
    auto contacts = std::async(std::launch::async, [&] { return greet_all({keys}, endpoints, 60s); });

    std::vector<base::File> greetings;
    for (const MuteDaemon& daemon : daemons) {
        daemon.accept();  // the knock
        greetings.push_back(daemon.accept());
    }
    for (const base::File& greeting : greetings) {
        pollfd hung_up{greeting.descriptor(), POLLRDHUP, 0};
        EXPECT_TRUE(greeting.is_open() && ::poll(&hung_up, 1, 0) == 0);
    }
    greetings.clear();
    for (const Contact& contact : contacts.get()) EXPECT_EQ(contact.reach, Reach::handshake) << contact.detail;
}

}  // namespace
}  // namespace ckpt::doctor
