// Simulated time, chance and processes: everything happens in one thread, in an order that the seed alone decides.
#pragma once

#include <functional>
#include <memory>
#include <random>
#include <vector>

#include "common/base/clock.h"

namespace ckpt::sim {

using namespace std::chrono_literals;
using base::Duration;
using base::Time;
using Task = std::function<void()>;

// The standard's distributions differ between libraries, so a seed would not travel with them.
class Dice {
public:
    explicit Dice(std::uint64_t seed) : engine_(seed) {}

    std::uint64_t any() { return engine_(); }
    unsigned between(unsigned least, unsigned most) { return least + any() % (most - least + 1); }
    Duration between(Duration least, Duration most) { return least + Duration(any() % ((most - least).count() + 1)); }
    bool chance(double probability) { return static_cast<double>(any() >> 11) * 0x1p-53 < probability; }
    template <typename List>
    auto& pick(List& list) {
        return list[any() % std::size(list)];
    }

private:
    std::mt19937_64 engine_;
};

struct Machine {
    Time frozen_until{};
    Time cut_off_until{};
};

// Names one life of a process. Once that has ended, none of its tasks runs and none of its messages leaves.
struct Life {
    explicit Life(Machine& machine) : machine(&machine) {}
    bool goes_on() const { return *alive; }
    void end() const { *alive = false; }

    Machine* machine;
    std::shared_ptr<bool> alive = std::make_shared<bool>(true);
};

class Scheduler {
public:
    explicit Scheduler(std::uint64_t seed) : dice(seed) {}
    ~Scheduler() { close(); }

    Time now() const { return now_; }
    Duration elapsed() const { return now_ - start; }
    std::uint64_t events() const { return events_; }

    // The task waits while its machine is frozen.
    void after(const Life& life, Duration delay, Task task);
    void every(const Life& life, Duration period, Task task);
    // For what no process does.
    void after(Duration delay, Task task) { after(fate_, delay, std::move(task)); }

    // Runs the next task, or returns false and moves the time to `limit` if there is none until then.
    bool run_one(Time limit);

    // Drops all tasks, and any that are added later.
    void close();

    Dice dice;

private:
    struct Event {
        Time time;
        std::uint64_t number;
        Life life;
        Task task;
    };

    static constexpr Time start{1h};
    static bool is_later(const Event& a, const Event& b);

    Machine nowhere_;
    Life fate_{nowhere_};
    Time now_ = start;
    std::uint64_t numbered_ = 0;
    std::uint64_t events_ = 0;
    bool closed_ = false;
    std::vector<Event> queue_;
};

}  // namespace ckpt::sim
