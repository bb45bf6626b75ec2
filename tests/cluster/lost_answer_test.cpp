// A rank that loses the manager just after it has reported its part, while the other rank sees the commit.
#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <thread>

#include "common/base/config/config_file.h"
#include "common/net/auth/cluster_config.h"
#include "schemas/catalog.h"
#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

// Passes connections on to a port of this machine until it has passed on a FinishPart. Then it hangs up on its callers
// for good, so the answer never reaches them.
class RelayThatBreaks {
public:
    explicit RelayThatBreaks(std::uint16_t target_port) : target_port_(target_port) {
        sockaddr_in own = loopback(0);
        socklen_t size = sizeof own;
        auto* address = reinterpret_cast<sockaddr*>(&own);
        if (::bind(listener_.descriptor(), address, size) != 0 || ::listen(listener_.descriptor(), 8) != 0 ||
            ::getsockname(listener_.descriptor(), address, &size) != 0) {
            throw std::runtime_error("the relay cannot listen");
        }
        port_ = ntohs(own.sin_port);
        thread_ = std::jthread([this](const std::stop_token& stop) {
            while (!stop.stop_requested() && !has_broken_) relay_what_is_ready();
            listener_.close();
            for (std::size_t i = 0; i < ends_.size(); i += 2) ends_[i].close();
        });
    }

    std::uint16_t port() const { return port_; }
    bool has_broken() const { return has_broken_; }

private:
    static base::File tcp_socket() { return {::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), "a socket"}; }
    static sockaddr_in loopback(std::uint16_t port) { return {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}}; }

    void relay_what_is_ready() {
        std::vector<pollfd> watched;
        for (const base::File& end : ends_) watched.push_back({end.descriptor(), POLLIN, 0});
        watched.push_back({listener_.descriptor(), POLLIN, 0});
        ::poll(watched.data(), watched.size(), 50);
        for (std::size_t i = 0; i < ends_.size() && !has_broken_; ++i) {
            if (watched[i].revents != 0) pass_on(ends_[i], ends_[i ^ 1U]);
        }
        if (watched.back().revents == 0) return;
        ends_.emplace_back(::accept4(listener_.descriptor(), nullptr, nullptr, SOCK_CLOEXEC), "a caller");
        const sockaddr_in target = loopback(target_port_);
        ends_.push_back(tcp_socket());
        EXPECT_EQ(::connect(ends_.back().descriptor(), reinterpret_cast<const sockaddr*>(&target), sizeof target), 0);
    }

    void pass_on(base::File& from, const base::File& to) {
        std::array<char, 65536> bytes{};
        const ssize_t count = ::read(from.descriptor(), bytes.data(), bytes.size());
        if (count <= 0) return from.close();
        ::send(to.descriptor(), bytes.data(), count, MSG_NOSIGNAL);
        const std::uint64_t kind = htole64(schemas::FinishPart::type_id);
        has_broken_ =
            std::string_view(bytes.data(), count).find(base::text_of(base::view_of_value(kind))) != std::string::npos;
    }

    std::uint16_t target_port_;
    std::uint16_t port_ = 0;
    base::File listener_ = tcp_socket();
    std::vector<base::File> ends_;  // each caller, and then the connection that was made for it
    std::atomic<bool> has_broken_ = false;
    std::jthread thread_;
};

TEST(LostAnswer, ToOneRankStillGivesAllRanksOneStatusFromWait) {
    const LocalCluster cluster(1, {"--insecure"});  // so that the relay can tell the requests apart
    const std::string manager =
        net::read_cluster_access(base::ConfigTable::load(cluster / "cluster/client.toml")).manager.address;
    const RelayThatBreaks relay(std::stoi(manager.substr(manager.rfind(':') + 1)));
    cluster.write("cluster/relayed.toml", cluster.read("cluster/client.toml"));
    cluster.edit("cluster/relayed.toml", manager, "127.0.0.1:" + std::to_string(relay.port()));

    const Words job = {built("bin/bsprun"), "-n", "2", built("tests/bin/api_parallel"), "wait_with_rank_one_relayed"};
    EXPECT_TRUE(prints(cluster.spawn(job).finish(), "done\ndone\n"));
    EXPECT_TRUE(relay.has_broken());
    EXPECT_EQ(cluster.versions("api_parallel"), Versions{1});
}

}  // namespace
}  // namespace ckpt::tests
