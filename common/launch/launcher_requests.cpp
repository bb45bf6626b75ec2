#include "common/launch/launcher_requests.h"

#include <unistd.h>

#include <cstdio>
#include <iostream>
#include <thread>

#include "common/net/rpc/client.h"
#include "schemas/launch.h"

namespace ckpt::launch {
namespace {

using namespace std::chrono_literals;

constexpr base::Duration patience = 30min;
// A link mostly breaks because the other rank died, and the launcher can say more about that than we can.
constexpr base::Duration grace = 1s;

// Requests are rare, so no connection is kept between them.
template <typename Request>
typename Request::Reply ask(const RankEnvironment& rank, const Request& request) {
    base::EventLoop loop;
    return net::Client(loop, rank.identity).ask(rank.launcher, request, patience);
}

void flush_output() {
    std::cout.flush();
    std::fflush(nullptr);
}

bool try_to_stop(const RankEnvironment& rank, const std::string& reason, bool restart) {
    try {
        ask(rank, schemas::StopRanks{.key = rank.key, .reason = reason, .restart = restart});
        return true;
    } catch (...) {
        std::fprintf(stderr, "cannot reach the launcher: %s\n", base::current_error().what());
        return false;
    }
}

// This avoids exit(), because the program's handlers and destructors might make collective calls that nobody will
// answer.
[[noreturn]] void exit_with(const std::string& reason) {
    std::fprintf(stderr, "%s\n", reason.c_str());
    flush_output();
    ::_exit(1);
}

}  // namespace

std::vector<std::string> join_ranks(const RankEnvironment& rank, const std::string& own_card) {
    while (true) {
        auto addresses = ask(rank, schemas::JoinRanks{.key = rank.key, .address = own_card}).addresses;
        if (addresses.size() == rank.size) return addresses;
        if (!addresses.empty()) {
            base::fail(base::Code::failed, "the launcher names {} ranks in a job of {}", addresses.size(), rank.size);
        }
    }
}

void leave_ranks(const RankEnvironment& rank) {
    ask(rank, schemas::LeaveRanks{.key = rank.key});
}

void stop_job(const std::optional<RankEnvironment>& rank, const std::string& reason) {
    flush_output();
    if (rank && try_to_stop(*rank, reason, false)) ::_exit(1);
    exit_with(reason);
}

void restart_job(const RankEnvironment& rank, const std::string& reason) {
    flush_output();
    std::this_thread::sleep_for(grace);
    move_job(rank, reason);
}

void restart_after_failed_read(const RankEnvironment& rank, const base::Error& error) {
    std::this_thread::sleep_for(2s);  // for the nodes to report what they found, before the EM picks again
    restart_job(rank, fmt::format("the checkpoint could not be read: {}", error.what()));
}

void move_job(const RankEnvironment& rank, const std::string& reason) {
    flush_output();
    if (!try_to_stop(rank, reason, true)) exit_with(reason);
    while (true) ::pause();
}

}  // namespace ckpt::launch
