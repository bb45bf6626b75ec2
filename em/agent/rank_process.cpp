#include "em/agent/rank_process.h"

#include <unistd.h>

#include <csignal>

#include "common/base/log.h"
#include "common/base/text.h"
#include "em/isolation/rank_users.h"

namespace ckpt::em {

using namespace std::chrono_literals;
using schemas::RankState;

RankProcess::RankProcess(net::Client& client, const RankSite& site, const schemas::RankOrder& order, base::Task on_news)
    : client_(client),
      manager_(site.access.manager),
      on_news_(std::move(on_news)),
      is_launcher_(site.launcher.has_value()),
      folder_(is_launcher_ || site.users != nullptr ? ""
                                                    : site.work_folder / base::RunId::random().hex().substr(0, 12)),
      status_{order.key},
      output_(order.key.rank) {
    if (order.stop || !site.eviction.empty()) {
        status_.state = order.stop ? RankState::stopped : RankState::evicted;
        status_.detail = site.eviction;
        return;
    }
    try {
        start(site, order);
    } catch (const base::Error& error) {
        status_.state = RankState::not_started;
        status_.detail = error.what();
    }
}

void RankProcess::start(const RankSite& site, const schemas::RankOrder& order) {
    base::Pipe input = order.key.rank == 0 && order.spec.sweep.empty() ? base::make_pipe() : base::Pipe();
    base::Pipe output = base::make_pipe();
    base::Pipe errors = base::make_pipe();
    const auto command_for = [&](const base::Path& folder) {
        base::ProcessSpec command = rank_command(site, order, folder);
        command.input = input.read_end.descriptor();
        command.output = output.write_end.descriptor();
        command.errors = errors.write_end.descriptor();
        command.idle_priority = site.idle_priority;
        return command;
    };
    RankProgram::Listener listener;
    listener.on_start = [this](pid_t pid) {
        if (is_launcher_) return;
        base::log_info("started rank {} of job {} as process {}", status_.key.rank, base::quote(status_.key.job), pid);
    };
    listener.on_exit = [this](base::ExitStatus exit) { on_exit(exit); };
    process_ = site.users != nullptr ? site.users->start(order, command_for, listener)
                                     : start_as_own_user(client_.loop(), command_for(folder_), listener);
    suspension_check_ = client_.loop().every(launch::SuspensionWatch::period, [this] {
        if (suspension_.should_kill(process_->is_stopped())) kill(RankState::unfit, launch::SuspensionWatch::reason);
    });

    sources_[0].pipe = std::move(output.read_end);
    sources_[1].pipe = std::move(errors.read_end);
    for (const Source& source : sources_) source.pipe.set_non_blocking();
    watch_output();

    input_ = std::move(input.write_end);
    if (!input_.is_open()) return;
    input_.set_non_blocking();
    fetch_input();
}

void RankProcess::kill(RankState state, const std::string& detail) {
    if (!is_running() || killed_as_) return;
    killed_as_ = state;
    status_.detail = detail;
    if (!is_launcher_) return process_->send_signal(SIGKILL);
    // A launcher's ranks are told to stop as well, so it mostly ends by itself, having passed on their last output and
    // removed its files. Give it time for that before escalating to SIGTERM, and then to SIGKILL.
    escalation_ = client_.loop().after(4s, [this] {
        process_->send_signal(SIGTERM);
        escalation_ = client_.loop().after(6s, [this] { process_->send_signal(SIGKILL); });
    });
}

void RankProcess::pass_signal_on(const std::string& name) {
    if (is_running() && !std::exchange(signalled_, true)) process_->send_signal(base::parse_signal(name));
}

void RankProcess::on_exit(base::ExitStatus exit) {
    suspension_check_.reset();
    input_step_.reset();
    input_.close();
    for (Source& source : sources_) {
        // A pipe holds a MiB at most. The bound is for a process that escaped the group and goes on writing.
        for (int reads = 0; reads < 32 && source.pipe.is_open() && read_output(source);) ++reads;
        source.readable.reset();
        source.pipe.close();
    }
    output_.flush();
    status_.state = killed_as_ && (is_launcher_ || exit.signal == SIGKILL) ? *killed_as_ : RankState::exited;
    status_.exit_code = exit.code;
    status_.signal = exit.signal;
    if (!is_launcher_)
        base::log_info("rank {} of job {} {}", status_.key.rank, base::quote(status_.key.job), exit.describe());
    on_news_();
}

void RankProcess::watch_output() {
    for (Source& source : sources_) {
        if (!source.pipe.is_open() || output_.is_full()) {
            source.readable.reset();
        } else if (!source.readable) {
            source.readable = client_.loop().when_readable(source.pipe.descriptor(), [this, &source] {
                read_output(source);
                watch_output();
                on_news_();
            });
        }
    }
    if (!output_.has_unfinished_line()) {
        flush_.reset();
    } else if (!flush_) {
        flush_ = client_.loop().after(200ms, [this] {
            flush_.reset();
            output_.flush();
            on_news_();
        });
    }
}

// Returns whether there may be more to read at once.
bool RankProcess::read_output(Source& source) {
    std::array<char, 64 * base::KiB> bytes;
    const ssize_t count = TEMP_FAILURE_RETRY(::read(source.pipe.descriptor(), bytes.data(), bytes.size()));
    if (count > 0) {
        const std::string_view text(bytes.data(), count);
        output_.add(source.stream, text);
        if (text.find('\n') != std::string_view::npos) flush_.reset();  // what is unfinished now is new
    } else if (count == 0 || errno != EAGAIN) {
        source.readable.reset();
        source.pipe.close();
    }
    return count > 0;
}

void RankProcess::fetch_input() {
    input_step_ = client_.call(manager_, schemas::ReadInput{status_.key, input_offset_}, [this](const auto& answer) {
        if (!answer.ok()) {
            input_step_ = client_.loop().after(500ms, [this] { fetch_input(); });
        } else if (answer.value().reply.last) {
            input_.close();
        } else {
            unwritten_input_ = answer.value().reply.bytes;
            input_offset_ += unwritten_input_.size();
            input_step_ = client_.loop().when_writable(input_.descriptor(), [this] { write_input(); });
        }
    });
}

void RankProcess::write_input() {
    const ssize_t count = ::write(input_.descriptor(), unwritten_input_.data(), unwritten_input_.size());
    if (count < 0) {
        if (errno != EAGAIN && errno != EINTR) input_step_.reset();  // the rank has closed its input
        return;
    }
    unwritten_input_.erase(0, count);
    if (unwritten_input_.empty()) fetch_input();
}

std::optional<schemas::RankReport> RankProcess::report() {
    const bool end_is_news = status_.state != RankState::running && !end_acknowledged_;
    if (!output_.has_chunks() && !end_is_news) return std::nullopt;
    schemas::RankReport report = status_;
    if (!output_.fill(report)) report.state = RankState::running;
    return report;
}

void RankProcess::acknowledge(const schemas::RankReport& report) {
    output_.acknowledge(report);
    end_acknowledged_ = report.state != RankState::running;
    watch_output();
}

}  // namespace ckpt::em
