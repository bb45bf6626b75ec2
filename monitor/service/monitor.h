// The monitor, put together: it keeps the events, answers `ckpt status` and `ckpt events`, and serves the page.
#pragma once

#include <deque>
#include <memory>

#include "common/net/rpc/server.h"
#include "monitor/config.h"
#include "monitor/event_writer.h"
#include "monitor/survey.h"

namespace ckpt::monitor {

class Website;

// The monitor leaves work on the loop, so the loop must not run again once the monitor has been destroyed.
class Monitor {
public:
    Monitor(base::EventLoop& loop, net::Server& server, Cluster& cluster, const Config& config,
            const base::Path& events_file);
    ~Monitor();

    // The manager tells the recorder what happens.
    EventRecorder& recorder() { return recorder_; }
    // Call this after anything that can have changed what a checkpoint survives.
    void review_safety() { safety_is_stale_ = true; }
    // Call this after something that can only have ended a risk, such as a new checkpoint or a repair. It causes no
    // survey while no job is at risk.
    void review_risks() { safety_is_stale_ = safety_is_stale_ || is_reviewing_ || recorder_.has_jobs_at_risk(); }

private:
    void open_page(const Config& config);
    void recall_ended_jobs();
    void on_tick();
    void answer_status(const net::Incoming<schemas::GetStatus>& in);
    void answer_events(const net::Incoming<schemas::ListEvents>& in);

    base::EventLoop& loop_;
    Cluster& cluster_;
    EventWriter writer_;
    EventRecorder recorder_;
    Survey survey_;
    std::unique_ptr<Website> website_;
    std::string page_failure_;
    std::deque<net::Responder<schemas::ListEvents>> readers_;  // the event writer answers them in turn
    bool safety_is_stale_ = true;
    bool is_reviewing_ = false;
    base::Time next_review_{};
    base::Subscription timer_;
};

}  // namespace ckpt::monitor
