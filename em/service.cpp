#include "em/service.h"

#include "common/base/digest.h"
#include "common/base/job_names.h"
#include "common/base/text.h"
#include "em/job_removal.h"
#include "em/recovery.h"

namespace ckpt::em {

using namespace std::chrono_literals;
using namespace schemas;
using net::Caller;
using net::Incoming;
using Use = net::JobGuard::Use;

namespace {

void require_own_attempt(const Caller& caller, const RankKey& key) {
    if (caller.member.job != key.job || caller.member.attempt != key.attempt) {
        base::fail(base::Code::denied, "a rank speaks for its own attempt only");
    }
}

// A user is the agent of the jobs that they run under a launcher.
const std::string& agent_name(const Caller& caller) {
    return caller.member.role == Role::node ? caller.member.name : launcher_node;
}

}  // namespace

Service::Service(base::EventLoop& loop, net::Server& server, cdrm::Cdrm& cdrm, JobTable& table, Supervisor& supervisor,
                 net::JobGuard& guard, base::Duration node_timeout)
    : cdrm_(cdrm),
      table_(table),
      supervisor_(supervisor),
      guard_(guard),
      streams_(table, supervisor),
      launchers_(supervisor, node_timeout) {
    serve_users(server);
    serve_agents(server);
    serve_ranks(server);
    supervisor_.on_change([this](const std::string& job, const std::set<std::string>& nodes) {
        for (const std::string& node : nodes) send_orders(node, false);
        streams_.wake(job);
        answer_stops(job);
    });
    timers_ = {loop.every(LauncherWatch::tick,
                          [this] {
                              if (table_.is_writable()) launchers_.on_tick();
                          }),
               loop.every(500ms, [this] { supervisor_.review(); }), loop.every(net::hold_time, [this] {
                   while (!agents_.empty()) send_orders(std::string(agents_.begin()->first), true);
                   streams_.release_waiting();
                   supervisor_.release_waiting();
               })};
}

void Service::serve_users(net::Server& server) {
    const net::Server::Roles users = {Role::admin, Role::user};
    const auto guarded = [this](auto handler) {
        return [this, handler](const auto& in) {
            guard_.require(in.caller.member, in.request.job, Use::manage);
            handler(in);
        };
    };
    server.answer<SubmitJob>(
        users, [this](const Caller& caller, const SubmitJob& request) { return submit(caller, request); });
    server.accept<StopJob>(users, guarded([this](const auto& in) { stop(in); }));
    server.accept<SignalJob>(users, guarded([this](const Incoming<SignalJob>& in) {
                                 const SignalJob& request = in.request;
                                 if (supervisor_.record(request.job).run == request.run)
                                     supervisor_.send_signal(request.job, request.signal);
                                 in.responder.reply({});
                             }));
    server.accept<LauncherPulse>(users, guarded([this](const Incoming<LauncherPulse>& in) {
                                     launchers_.on_pulse(in.request);
                                     in.responder.reply({});
                                 }));
    server.accept<ReadOutput>(users, guarded([this](const auto& in) { streams_.read_output(in); }));
    server.accept<SendInput>(users, guarded([this](const auto& in) { streams_.send_input(in); }));
    server.answer<ListJobs>(users, [this](const Caller& caller, const ListJobs& request) {
        ListJobs::Reply reply;
        for (const JobRecord& job : request.sweep.empty() ? table_.all() : table_.tasks_of(request.sweep)) {
            if (caller.member.role != Role::admin && job.owner != caller.member.name) continue;
            JobSummary& summary = reply.jobs.emplace_back(summarise(job, table_.logs().end_cursor(job.spec.name)));
            if (job.state == JobState::running && !table_.logs().obstacle().empty())
                summary.reason = "its output and its end wait for the manager's disk; see `ckpt status`";
        }
        return reply;
    });
    server.answer<RemoveJob>(users, [this](const Caller& caller, const RemoveJob& request) {
        guard_.require(caller.member, request.job, Use::manage);
        return removals_.once(request.request,
                              [&] { return remove_job(cdrm_, table_, guard_, caller.member, request); });
    });
    // A version 1 client's `ckpt rm` removes a job piece by piece, and ends with this request.
    server.answer<ForgetJob>(users, [this](const Caller& caller, const ForgetJob& request) {
        guard_.require(caller.member, request.job, Use::manage);
        if (supervisor_.active(request.job) != nullptr) {
            base::fail(base::Code::conflict, "job {} is running; cancel it first", base::quote(request.job));
        }
        return ForgetJob::Reply{table_.erase(request.job)};
    });
}

void Service::serve_agents(net::Server& server) {
    const net::Server::Roles agents = {Role::node, Role::admin, Role::user};
    server.accept<AwaitOrders>(agents, [this](const Incoming<AwaitOrders>& in) {
        agents_.emplace(agent_name(in.caller), in);
        send_orders(agent_name(in.caller), false);
    });
    server.answer<ReportRanks>(
        agents, [this](const Caller& caller, const ReportRanks& request) { return take_reports(caller, request); });
    server.accept<ReadInput>(agents, [this](const Incoming<ReadInput>& in) {
        const JobRecord* job = supervisor_.active(in.request.key.job);
        if (job == nullptr || job->ranks.empty() || job->ranks[0].node != agent_name(in.caller) ||
            !may_act_for(in.caller, job->spec.name)) {
            base::fail(base::Code::denied, "only the node of rank 0 gets a job's input");
        }
        streams_.read_input(in);
    });
}

void Service::serve_ranks(net::Server& server) {
    server.answer<RankPulse>({Role::rank}, [this](const Caller& caller, const RankPulse& request) {
        require_own_attempt(caller, request.key);
        return launchers_.on_pulse(request);
    });
    server.answer<RankEnded>({Role::rank}, [this](const Caller& caller, const RankEnded& request) {
        require_own_attempt(caller, request.report.key);
        launchers_.on_rank_end(request);
        const JobRecord* job = supervisor_.active(request.report.key.job);
        return RankEnded::Reply{job == nullptr || is_last_attempt(*job)};
    });
    server.accept<JoinRanks>({Role::rank}, [this](const Incoming<JoinRanks>& in) {
        require_own_attempt(in.caller, in.request.key);
        supervisor_.on_join(in.request,
                            [responder = in.responder](const auto& addresses) { responder.reply({addresses}); });
    });
    server.answer<LeaveRanks>({Role::rank}, [this](const Caller& caller, const LeaveRanks& request) {
        require_own_attempt(caller, request.key);
        supervisor_.on_leave(request.key);
        return LeaveRanks::Reply{};
    });
    server.answer<UsesMemory>({Role::rank}, [this](const Caller& caller, const UsesMemory& request) {
        require_own_attempt(caller, request.key);
        supervisor_.on_memory_use(request);
        return UsesMemory::Reply{};
    });
    server.answer<SavedToStop>({Role::rank}, [this](const Caller& caller, const SavedToStop& request) {
        require_own_attempt(caller, request.key);
        supervisor_.on_saved_to_stop(request.key);
        return SavedToStop::Reply{};
    });
    server.answer<StopRanks>({Role::rank}, [this](const Caller& caller, const StopRanks& request) {
        require_own_attempt(caller, request.key);
        supervisor_.on_stop_request(request);
        return StopRanks::Reply{};
    });
}

bool Service::may_act_for(const Caller& agent, const std::string& job) const {
    return agent.member.role == Role::node || guard_.may_read(agent.member, job);
}

// A job goes on when its `ckpt run` dies, but then gives way to the next run of the same name.
SubmitJob::Reply Service::submit(const Caller& caller, const SubmitJob& request) {
    const std::string& name = request.spec.name;
    base::check_users_job_name(name);
    // The job's ranks will be allowed to read whatever this names, so it must be a shipment of the caller's own.
    if (const std::string& shipment = request.spec.files.shipment; !shipment.empty()) {
        if (cdrm_.catalog.job(shipment).object.kind != base::ObjectKind::shipment)
            base::fail(base::Code::denied, "that is not a shipment");
        guard_.require(caller.member, shipment, Use::write);
    }
    const std::string owner = guard_.claim(caller.member, name);
    const JobRecord* running = supervisor_.active(name);
    if (running != nullptr && running->run != request.run && !running->detached &&
        (!streams_.has_follower(name) || launchers_.is_run_silent(name))) {
        const bool follower_had_time_to_return = base::now() - started_ > 3s;
        if (follower_had_time_to_return) {
            const bool is_launched = has_launcher(*running);
            supervisor_.stop(name, Cause::stopped, "taken over by a new run");
            if (is_launched) supervisor_.set_launcher_lost(name, true);
        }
        base::fail(base::Code::try_again, "an earlier run of job {} is being stopped", base::quote(name));
    }
    const std::uint64_t cursor = supervisor_.submit(request, owner);
    streams_.forget_follower(name);
    if (!request.detached) streams_.follow(name, caller, cursor);
    return {.cursor = cursor, .knows_launchers = true};
}

void Service::stop(const Incoming<StopJob>& in) {
    const StopJob& request = in.request;
    const JobRecord job = supervisor_.record(request.job);
    if (!request.run.empty() && request.run != job.run) return in.responder.reply({summarise(job)});
    if (request.run.empty()) {
        supervisor_.stop(request.job, Cause::cancelled, "cancelled by " + in.caller.member.name);
    } else {
        supervisor_.stop(request.job, Cause::stopped, "interrupted");
    }
    stops_.emplace(request.job, in.responder);
    answer_stops(request.job);
}

void Service::answer_stops(const std::string& job) {
    if (supervisor_.active(job) != nullptr) return;
    while (const auto stop = stops_.extract(job)) stop.mapped().reply({summarise(supervisor_.record(job))});
}

// A slow reader holds its job's ranks back, as a slow pipe would, but not a job that is being stopped.
ReportRanks::Reply Service::take_reports(const Caller& agent, const ReportRanks& request) {
    const std::string& node = agent_name(agent);
    ReportRanks::Reply reply;
    std::vector<RankReport> taken;
    for (const RankReport& report : request.ranks) {
        if (!may_act_for(agent, report.key.job))
            base::fail(base::Code::denied, "a user reports on their own jobs only");
        const JobRecord* job = supervisor_.active(report.key.job);
        if (job != nullptr && job->state == JobState::running && streams_.is_follower_behind(report.key.job)) {
            reply.deferred.push_back(report.key);
        } else {
            if (node == launcher_node) launchers_.on_launcher_report(report);
            taken.push_back(report);
        }
    }
    for (const RankKey& key : supervisor_.on_reports(node, taken)) reply.deferred.push_back(key);
    return reply;
}

void Service::send_orders(const std::string& node, bool even_unchanged) {
    for (auto [at, end] = agents_.equal_range(node); at != end;) {
        AwaitOrders::Reply reply{.ranks = supervisor_.orders_for(node, at->second.request.boot)};
        if (node != launcher_node) reply.keep_memory = supervisor_.memory_on(node);
        const Caller& agent = at->second.caller;
        std::erase_if(reply.ranks, [&](const RankOrder& order) { return !may_act_for(agent, order.key.job); });
        reply.revision = base::digest_of(base::bytes_of(encode(reply)));
        if (!even_unchanged && reply.revision == at->second.request.revision) {
            ++at;
            continue;
        }
        at->second.responder.reply(reply);
        at = agents_.erase(at);
    }
}

}  // namespace ckpt::em
