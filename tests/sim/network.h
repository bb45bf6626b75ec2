// Requests and replies between simulated processes, which can be lost, late or repeated.
#pragma once

#include "common/base/result.h"
#include "tests/sim/scheduler.h"

namespace ckpt::sim {

template <typename Reply>
using Done = std::function<void(const base::Result<Reply>&)>;

// The chance that each befalls a message.
struct Weather {
    double loss = 0;
    double lateness = 0;
    double repetition = 0;
};

// It is harsher than TCP: any message can overtake any other, and a request can arrive after its caller has given up.
class Network {
public:
    explicit Network(Scheduler& scheduler) : scheduler_(scheduler) {}

    // `serve` runs at the server, and may keep its argument to answer later. `done` runs at the caller, once, with
    // Code::unreachable if no answer comes in time or the server drops the request.
    template <typename Reply>
    void call(const Life& caller, const Life& server, std::function<void(Done<Reply>)> serve, Done<Reply> done) {
        const auto pending = std::make_shared<Pending<Reply>>(scheduler_, caller, std::move(done));
        const Done<Reply> respond = [this, pending, server](const base::Result<Reply>& result) {
            send(server, pending->caller, pending, [pending, result] { pending->settle(result); });
        };
        const Task arrive = [serve = std::move(serve), respond] {
            try {
                serve(respond);
            } catch (...) {
                respond(base::current_error());
            }
        };
        if (scheduler_.dice.chance(weather.repetition)) send(caller, server, pending, arrive);
        send(caller, server, pending, arrive);
    }

    Weather weather;

private:
    struct Call {
        Call(Scheduler& scheduler, Life caller) : scheduler(scheduler), caller(std::move(caller)) {}
        virtual ~Call() = default;
        virtual void give_up() = 0;

        Scheduler& scheduler;
        Life caller;
    };

    template <typename Reply>
    struct Pending final : Call {
        Pending(Scheduler& scheduler, Life caller, Done<Reply> done)
            : Call(scheduler, std::move(caller)), done(std::move(done)) {}
        ~Pending() override {
            if (done) scheduler.after(caller, 1ms, [done = std::move(done)] { done(no_answer()); });
        }
        void give_up() override { settle(no_answer()); }
        void settle(const base::Result<Reply>& result) {
            if (done) std::exchange(done, nullptr)(result);
        }

        Done<Reply> done;
    };

    static base::Error no_answer() { return {base::Code::unreachable, "no answer came"}; }
    void send(const Life& from, const Life& to, const std::shared_ptr<Call>& call, Task arrive);

    Scheduler& scheduler_;
};

}  // namespace ckpt::sim
