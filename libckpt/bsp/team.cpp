#include "libckpt/bsp/team.h"

#include "common/base/error.h"
#include "libckpt/bsp/process.h"

namespace ckpt::bsp {
namespace {

class BspTeam : public team::Team {
public:
    unsigned rank() const override { return team_rank(); }
    unsigned size() const override { return team_size(); }

    std::vector<std::string> all_gather(std::string_view call, const std::string& mine) override {
        return bsp::all_gather(call, mine);
    }
    void transfer(std::span<const team::Send> sends, std::span<const team::Receive> receives) override {
        Process::instance().peers().transfer(sends, receives);
    }

    team::Barriers barriers() const override { return bsp::barriers(); }
    void set_hooks(const team::Hooks& hooks) override { bsp::set_hooks(hooks.vote, hooks.before_end); }

    void require_consistent_point(std::string_view call) const override {
        if (is_at_boundary()) return;
        base::fail(base::Code::invalid,
                   "{} must come after bsp_sync and before any put, get or send of the new superstep", call);
    }

    team::RuntimeState runtime_state() const override {
        Process& process = Process::instance();
        return {save_runtime_state(), process.is_parallel() && process.superstep().mail().queue.size() > 0};
    }

    // Without unread messages nothing is lost, so such a checkpoint can be restored in or out of the parallel part.
    void restore_runtime_state(const team::RuntimeState& state) override {
        if (state.has_unread_messages || (!state.bytes.empty() && Process::instance().is_parallel()))
            bsp::restore_runtime_state(base::bytes_of(state.bytes));
    }
};

}  // namespace

std::unique_ptr<team::Team> make_team() {
    return std::make_unique<BspTeam>();
}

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

bool is_at_boundary() {
    Process& process = Process::instance();
    return !process.is_parallel() || !process.superstep().has_communicated();
}

const team::Barriers& barriers() {
    return Process::instance().barriers();
}

void set_hooks(std::function<std::uint64_t()> vote, std::function<void()> before_end) {
    Process::instance().hooks() = {std::move(vote), std::move(before_end)};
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
