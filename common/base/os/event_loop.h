// Timers, descriptors, signals and a worker pool, over Boost.Asio.
#pragma once

#include <functional>
#include <initializer_list>
#include <memory>

#include "common/base/clock.h"

namespace ckpt::base {

using Task = std::function<void()>;

// Keeps a timer or a watch alive. Once it is dropped, which its own callback may do, the callback never runs again.
// It must not outlive its loop.
using Subscription = std::shared_ptr<void>;

// Belongs to one thread at a time; only post() and stop() may be called from others.
// An exception that leaves a callback comes out of run() or run_until().
class EventLoop {
public:
    EventLoop();
    ~EventLoop();

    void post(Task task);
    void stop();

    // Handles events until stop() is called.
    void run();
    // Handles events until `done` returns true. It is asked before each event.
    void run_until(const std::function<bool()>& done);
    // The same, but gives up at the deadline, and then returns false.
    bool run_until(const std::function<bool()>& done, Time deadline);
    void run_for(Duration duration);
    // Handles what is ready, without waiting.
    void poll();

    [[nodiscard]] Subscription after(Duration delay, Task task);
    [[nodiscard]] Subscription every(Duration period, Task task);

    // Level-triggered. The descriptor stays the caller's, must outlive the subscription, and can have only one.
    [[nodiscard]] Subscription when_readable(int descriptor, Task task);
    [[nodiscard]] Subscription when_writable(int descriptor, Task task);

    // Only executables may call this. The library lives inside other people's programs, and never takes over their
    // signals.
    [[nodiscard]] Subscription on_signals(std::initializer_list<int> numbers, std::function<void(int)> handler);

private:
    struct State;
    std::unique_ptr<State> state_;
};

// Threads for work that would block a loop. Destruction waits for running tasks and drops queued ones.
class WorkerPool {
public:
    explicit WorkerPool(unsigned threads, bool idle_priority = false);
    ~WorkerPool();

    // The task must not throw.
    void post(Task task);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace ckpt::base
