#include "libckpt/bsp/team.h"

#include "common/base/error.h"
#include "libckpt/bsp/process.h"

namespace ckpt::bsp {

unsigned team_rank() {
    return Process::instance().peers().rank();
}

unsigned team_size() {
    return Process::instance().peers().size();
}

std::vector<std::string> all_gather(std::string_view call, const std::string& mine) {
    Process& process = Process::instance();
    try {
        const std::vector<Parts> parts(team_size(), {base::share(mine)});
        std::vector<std::string> all;
        for (const Peers::Arrival& arrival : process.peers().exchange({.name = std::string(call)}, parts)) {
            all.emplace_back(base::text_of(arrival.parts.at(0).view));
        }
        return all;
    } catch (...) {
        if (process.is_parallel()) Process::stop_in(call, base::current_error().what());
        throw;
    }
}

void transfer(std::span<const Send> sends, std::span<const Receive> receives) {
    Process::instance().peers().transfer(sends, receives);
}

bool is_at_boundary() {
    Process& process = Process::instance();
    return !process.is_parallel() || !process.superstep().has_communicated();
}

const Barriers& barriers() {
    return Process::instance().barriers();
}

void set_hooks(std::function<std::uint64_t()> vote, std::function<void()> before_end) {
    Process::instance().hooks() = {std::move(vote), std::move(before_end)};
}

bool has_unread_messages() {
    Process& process = Process::instance();
    return process.is_parallel() && process.superstep().mail().queue.size() > 0;
}

std::string save_runtime_state() {
    Process& process = Process::instance();
    return process.is_parallel() ? encode_mail(process.superstep().mail()) : std::string();
}

void restore_runtime_state(base::ByteView state) {
    Process& process = Process::instance();
    if (process.is_parallel() == state.empty()) {
        base::fail(base::Code::mismatch,
                   "the checkpoint was saved {} bsp_begin and bsp_end, and must be restored there",
                   state.empty() ? "outside" : "between");
    }
    if (process.is_parallel()) process.superstep().mail() = decode_mail(state);
}

}  // namespace ckpt::bsp
