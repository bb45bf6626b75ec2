#include "em/job_streams.h"

#include "common/base/text.h"
#include "em/recovery.h"

namespace ckpt::em {
namespace {

using base::Code;
using base::MiB;

constexpr std::uint64_t most_unread_output_bytes = 8 * MiB;
constexpr std::uint64_t most_unread_input_bytes = 1 * MiB;

}  // namespace

JobStreams::JobStreams(JobTable& table, const Supervisor& supervisor) : table_(table), supervisor_(supervisor) {
    table_.logs().spare_unread([this](const std::string& job) {
        return has_follower(job) ? std::optional(followers_.at(job).cursor) : std::nullopt;
    });
}

schemas::JobRecord JobStreams::record_of_run(const std::string& job, const base::RunId& run) const {
    schemas::JobRecord record = supervisor_.record(job);
    if (!run.empty() && run != record.run)
        base::fail(Code::conflict, "another run has taken over job {}", base::quote(job));
    return record;
}

void JobStreams::hold(const std::string& job, Attempt attempt, const net::ReplyPath& path) {
    const auto guarded = [attempt = std::move(attempt), path](bool time_is_up) {
        try {
            return attempt(time_is_up);
        } catch (...) {
            path.fail(base::current_error());
            return true;
        }
    };
    if (!guarded(false)) waiting_[job].push_back(guarded);
}

void JobStreams::wake(const std::string& job) {
    if (const auto found = waiting_.find(job); found != waiting_.end()) {
        // This goes round again after any request has been answered, since input that one has delivered may be what
        // another waits for.
        while (found->second.remove_if([](const Attempt& attempt) { return attempt(false); }) > 0) continue;
    }
    if (supervisor_.active(job) == nullptr) input_read_bytes_.erase(job);
}

void JobStreams::release_waiting() {
    for (const auto& [job, attempts] : std::exchange(waiting_, {})) {
        for (const Attempt& attempt : attempts) attempt(true);
    }
    // A follower is remembered beyond its job's end, since it may not have shown the last output yet.
    std::erase_if(followers_, [&](const auto& follower) {
        const auto& [job, state] = follower;
        return supervisor_.active(job) == nullptr &&
               (state.cursor >= table_.logs().end_cursor(job) || !state.is_connected());
    });
    if (table_.is_writable()) table_.logs().trim();
}

void JobStreams::follow(const std::string& job, const net::Caller& caller, std::uint64_t cursor) {
    if (supervisor_.active(job) != nullptr || followers_.contains(job)) followers_[job] = {caller.is_connected, cursor};
}

bool JobStreams::has_follower(const std::string& job) const {
    const auto follower = followers_.find(job);
    return follower != followers_.end() && follower->second.is_connected();
}

bool JobStreams::is_follower_behind(const std::string& job) {
    const auto follower = followers_.find(job);
    return follower != followers_.end() &&
           table_.logs().end_cursor(job) > follower->second.cursor + most_unread_output_bytes &&
           follower->second.is_connected();
}

void JobStreams::read_output(const net::Incoming<schemas::ReadOutput>& in) {
    const schemas::ReadOutput& request = in.request;
    record_of_run(request.job, request.run);
    if (!request.run.empty()) follow(request.job, in.caller, request.cursor);
    const auto attempt = [this, request, responder = in.responder](bool time_is_up) {
        const schemas::JobRecord job = record_of_run(request.job, request.run);
        schemas::ReadOutput::Reply reply = table_.logs().read(request.job, request.cursor);
        if (reply.cursor == request.cursor && request.wait && is_active(job.state) && !time_is_up) return false;
        reply.job = summarise(job, table_.logs().end_cursor(request.job));
        if (is_active(job.state)) reply.warning = table_.logs().obstacle();
        responder.reply(reply);
        return true;
    };
    hold(request.job, attempt, in.responder);
}

void JobStreams::send_input(const net::Incoming<schemas::SendInput>& in) {
    const auto attempt = [this, request = in.request, responder = in.responder](bool time_is_up) {
        const schemas::JobRecord job = record_of_run(request.job, request.run);
        const JobInputs::State stored = table_.inputs().state(request.job);
        if (is_active(job.state) && !stored.ended && request.offset >= stored.size_bytes) {
            if (request.offset > stored.size_bytes) base::fail(Code::invalid, "part of the job's input is missing");
            table_.inputs().require_room(request.job, request.bytes.size());
            // Input is held back while the program is far behind, except from a detached run, which cannot wait for the
            // program to read.
            if (!job.detached && stored.size_bytes > input_read_bytes_[request.job] + most_unread_input_bytes) {
                if (time_is_up) base::fail(Code::try_again, "the program has not read its input yet");
                return false;
            }
            table_.inputs().append(request.job, request.bytes);
            table_.logs().trim();
        }
        responder.reply({});
        return true;
    };
    hold(in.request.job, attempt, in.responder);
    wake(in.request.job);
}

void JobStreams::read_input(const net::Incoming<schemas::ReadInput>& in) {
    const auto attempt = [this, request = in.request, responder = in.responder](bool time_is_up) {
        const schemas::JobRecord* job = supervisor_.active(request.key.job);
        if (job == nullptr || job->attempt != request.key.attempt) base::fail(Code::conflict, "the attempt has ended");
        input_read_bytes_[request.key.job] = request.offset;
        const std::optional<std::string> bytes = table_.inputs().read(request.key.job, request.offset);
        if (!bytes && !time_is_up) return false;
        responder.reply({bytes.value_or(""), bytes && bytes->empty()});
        return true;
    };
    hold(in.request.key.job, attempt, in.responder);
    wake(in.request.key.job);
}

}  // namespace ckpt::em
