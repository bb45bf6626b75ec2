#include "common/base/os/event_loop.h"

#include <utility>  // Asio 1.74 uses std::exchange without including it
#include <vector>

#define BOOST_ASIO_DISABLE_CO_AWAIT
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>

#include "common/base/os/thread.h"

namespace ckpt::base {
namespace {

namespace asio = boost::asio;
using boost::system::error_code;

struct Context {
    asio::io_context io;
    asio::executor_work_guard<asio::io_context::executor_type> keep_running{io.get_executor()};
};

// Something that waits and then calls back, again and again until it is dropped.
class Source : public std::enable_shared_from_this<Source> {
public:
    virtual ~Source() = default;
    virtual void arm() = 0;

    template <typename Kind, typename... Args>
    static Subscription start(Args&&... args) {
        std::shared_ptr<Source> source = std::make_shared<Kind>(std::forward<Args>(args)...);
        source->arm();
        // The handle is not the only owner: a running callback is one too, since it may drop the handle.
        return {source.get(), [source](void*) mutable { std::exchange(source, nullptr)->cancel(); }};
    }

protected:
    virtual void fire(int detail) = 0;
    virtual void cancel() { cancelled_ = true; }

    auto on_ready() {
        return [weak = weak_from_this()](error_code error, int detail = 0) {
            const auto self = weak.lock();
            if (error || !self || self->cancelled_) return;
            try {
                self->fire(detail);
            } catch (...) {
                self->rearm();
                throw;
            }
            self->rearm();
        };
    }

private:
    void rearm() {
        if (!cancelled_) arm();
    }

    bool cancelled_ = false;
};

class Timer final : public Source {
public:
    Timer(asio::io_context& io, Duration delay, bool repeats, Task task)
        : timer_(io), delay_(delay), repeats_(repeats), task_(std::move(task)) {}

    void arm() override {
        timer_.expires_after(delay_);
        timer_.async_wait(on_ready());
    }

private:
    void fire(int /*detail*/) override {
        if (!repeats_) cancel();
        task_();
    }

    asio::steady_timer timer_;
    Duration delay_;
    bool repeats_;
    Task task_;
};

class Watch final : public Source {
public:
    using Kind = asio::posix::descriptor_base::wait_type;

    Watch(asio::io_context& io, int descriptor, Kind kind, Task task)
        : descriptor_(io, descriptor), kind_(kind), task_(std::move(task)) {}

    void arm() override { descriptor_.async_wait(kind_, on_ready()); }

private:
    void fire(int /*detail*/) override { task_(); }

    // Releases the descriptor now and not at destruction, since its owner may close it while the callback is still
    // running.
    void cancel() override {
        Source::cancel();
        descriptor_.release();
    }

    asio::posix::stream_descriptor descriptor_;
    Kind kind_;
    Task task_;
};

class Signals final : public Source {
public:
    Signals(asio::io_context& io, std::initializer_list<int> numbers, std::function<void(int)> handler)
        : set_(io), handler_(std::move(handler)) {
        for (const int number : numbers) set_.add(number);
    }

    void arm() override { set_.async_wait(on_ready()); }

private:
    void fire(int number) override { handler_(number); }

    asio::signal_set set_;
    std::function<void(int)> handler_;
};

}  // namespace

struct EventLoop::State : Context {};

EventLoop::EventLoop() : state_(std::make_unique<State>()) {}
EventLoop::~EventLoop() = default;

void EventLoop::post(Task task) {
    asio::post(state_->io, std::move(task));
}

void EventLoop::stop() {
    state_->io.stop();
}

void EventLoop::run() {
    state_->io.run();
    state_->io.restart();
}

void EventLoop::run_until(const std::function<bool()>& done) {
    while (!done()) state_->io.run_one();
}

bool EventLoop::run_until(const std::function<bool()>& done, Time deadline) {
    bool expired = false;
    const Subscription timer = after(deadline - now(), [&] { expired = true; });
    run_until([&] { return expired || done(); });
    return done();
}

void EventLoop::run_for(Duration duration) {
    run_until([] { return false; }, now() + duration);
}

void EventLoop::poll() {
    state_->io.poll();
}

Subscription EventLoop::after(Duration delay, Task task) {
    return Source::start<Timer>(state_->io, delay, false, std::move(task));
}

Subscription EventLoop::every(Duration period, Task task) {
    return Source::start<Timer>(state_->io, period, true, std::move(task));
}

Subscription EventLoop::when_readable(int descriptor, Task task) {
    return Source::start<Watch>(state_->io, descriptor, Watch::Kind::wait_read, std::move(task));
}

Subscription EventLoop::when_writable(int descriptor, Task task) {
    return Source::start<Watch>(state_->io, descriptor, Watch::Kind::wait_write, std::move(task));
}

Subscription EventLoop::on_signals(std::initializer_list<int> numbers, std::function<void(int)> handler) {
    return Source::start<Signals>(state_->io, numbers, std::move(handler));
}

struct WorkerPool::State : Context {
    // Here rather than in the pool's own destructor, which does not run when a later thread has failed to start.
    ~State() {
        io.stop();
        for (std::thread& thread : threads) thread.join();
    }

    std::vector<std::thread> threads;
};

WorkerPool::WorkerPool(unsigned threads, bool idle_priority) : state_(std::make_unique<State>()) {
    const auto work = [&io = state_->io, idle_priority] {
        if (idle_priority) use_idle_priority();
        io.run();
    };
    for (unsigned i = 0; i < threads; ++i) state_->threads.push_back(start_thread(work));
}

WorkerPool::~WorkerPool() = default;

void WorkerPool::post(Task task) {
    asio::post(state_->io, std::move(task));
}

}  // namespace ckpt::base
