#include "monitor/service/monitor.h"

#include <algorithm>

#include "common/base/log.h"
#include "common/base/version.h"
#include "monitor/service/website.h"
#include "monitor/verdict.h"

namespace ckpt::monitor {

using namespace std::chrono_literals;
using schemas::GetStatus;
using schemas::ListEvents;
using schemas::Role;

Monitor::Monitor(base::EventLoop& loop, net::Server& server, Cluster& cluster, const Config& config,
                 const base::Path& events_file)
    : loop_(loop),
      cluster_(cluster),
      writer_(events_file),
      recorder_(
          [this, has_daemons = config.has_daemons](schemas::Event event) {
              const bool is_of_daemon =
                  kinds::manager_started.is(event) || kinds::manager_stopped.is(event) || kinds::node_online.is(event);
              if (has_daemons || !is_of_daemon) writer_.record(std::move(event));
          },
          base::now),
      survey_(loop, cluster, recorder_) {
    if (config.listen) open_page(config);
    server.accept<GetStatus>({Role::admin, Role::user}, [this](const auto& in) { answer_status(in); });
    server.accept<ListEvents>({Role::admin, Role::user}, [this](const auto& in) { answer_events(in); });
    recorder_.note(kinds::manager_started, fmt::format("the manager started, with version {}", base::version()));
    recall_ended_jobs();
    timer_ = loop.every(500ms, [this] { on_tick(); });
}

Monitor::~Monitor() {
    recorder_.flush(true);
    recorder_.note(kinds::manager_stopped, "the manager stopped");
}

void Monitor::open_page(const Config& config) {
    try {
        website_ = std::make_unique<Website>(loop_, config, cluster_, survey_, writer_);
        base::log_info("the status page is at {}", website_->url());
    } catch (const base::Error& error) {
        page_failure_ = fmt::format("{}; set another `listen`, or `enabled = false`, under [status]", error.what());
        if (config.is_explicit) base::fail(base::Code::failed, "the status page: {}", page_failure_);
        base::log_warning("there is no status page: {}", page_failure_);
    }
}

void Monitor::recall_ended_jobs() {
    writer_.read([this](EventLog& log) {
        ListEvents request{.limit = 50};
        for (const Kind& kind : {kinds::job_finished, kinds::job_failed, kinds::job_stopped})
            request.kinds.emplace_back(kind.name);
        const auto ends = base::capture([&] { return log.list(request).events; });
        if (!ends.ok()) return base::log_warning("cannot read the event log: {}", ends.error().what());
        loop_.post([this, ends] {
            for (const schemas::Event& end : ends.value()) recorder_.remember(end.job);
        });
    });
}

void Monitor::on_tick() {
    recorder_.flush();
    if (!safety_is_stale_ || is_reviewing_ || base::now() < next_review_) return;
    if (!base::capture([&] { cluster_.require_settled(); }).ok()) return;
    safety_is_stale_ = false;
    is_reviewing_ = true;
    survey_.fresh([this](const Survey::Outcome& snapshot) {
        is_reviewing_ = false;
        next_review_ = survey_.rest_until();
        if (!snapshot.ok()) return review_safety();
        recorder_.on_verdict(snapshot.value()->status, snapshot.value()->verdict);
    });
}

void Monitor::answer_status(const net::Incoming<GetStatus>& in) {
    if (!in.request.even_unsettled) cluster_.require_settled();
    survey_.fresh([this, in](const Survey::Outcome& snapshot) {
        in.responder.settle(base::capture([&] {
            schemas::ClusterStatus whole = snapshot.value()->status;
            whole.page = website_ ? website_->url() : "";
            whole.page_failure = page_failure_;
            GetStatus::Reply reply{as_seen_by(std::move(whole), in.caller.member)};
            reply.verdict = judge(reply.status);
            std::erase_if(reply.status.jobs, [](const schemas::JobStatus& job) {
                return !is_active(job) && std::ranges::all_of(job.checkpoints, [](const auto& kept) {
                    return kept.missing_nodes.empty();
                });
            });
            return reply;
        }));
    });
}

void Monitor::answer_events(const net::Incoming<ListEvents>& in) {
    constexpr std::size_t most_reading = 100;
    if (readers_.size() >= most_reading) base::fail(base::Code::try_again, "too many are asking for events");
    const schemas::Member& member = in.caller.member;
    const auto owner = member.role == Role::admin ? std::nullopt : std::optional(member.name);
    readers_.push_back(in.responder);
    writer_.read([this, request = in.request, owner](EventLog& log) {
        loop_.post([this, reply = base::capture([&] { return log.list(request, owner); })] {
            const net::Responder<ListEvents> responder = std::move(readers_.front());
            readers_.pop_front();
            responder.settle(reply);
        });
    });
}

}  // namespace ckpt::monitor
