// A model of a BSP program that restores, and then computes and saves a step at a time.
#pragma once

#include "tests/sim/client.h"

namespace ckpt::sim {

struct JobPlan {
    std::string name;
    unsigned ranks = 1;
    std::string scheme;
    unsigned steps = 1;
    Duration step_time = 1s;
};

// What a rank holds after a step. Each follows from the one before, so a wrong restore spoils the result.
struct RankState {
    static RankState parse(const std::string& text);
    std::string text() const { return fmt::format("{} {}", step, value); }
    RankState next(unsigned rank) const { return {step + 1, value * 6364136223846793005U + rank + 1}; }

    unsigned step = 0;
    std::uint64_t value = 0;
};

// What the ranks of one attempt share. Their own links are not simulated, so ranks that are cut off compute on.
struct Team {
    std::vector<Task> at_barrier;
    std::optional<unsigned> step;  // of those
    std::uint64_t first_sequence = 0;
    bool has_to_move = false;
};

class Rank {
public:
    Rank(World& world, Machine& machine, const schemas::RankOrder& order, std::function<void(int status)> on_exit);

    void kill() { client_.life.end(); }

    bool is_asked_to_leave = false;

private:
    void barrier(Task then);
    void restore();
    void compute();
    void save();
    void ask_for_restart(const std::string& reason);
    void exit(int status);

    World& world_;
    const schemas::RankOrder order_;
    const JobPlan& plan_;
    std::shared_ptr<Team> team_;
    std::function<void(int)> on_exit_;
    Client client_;
    RankState state_;
    std::uint64_t saves_ = 0;
};

}  // namespace ckpt::sim
