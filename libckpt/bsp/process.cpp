#include "libckpt/bsp/process.h"

#include <stdio_ext.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>

#include "common/base/result.h"
#include "common/launch/launcher_requests.h"

namespace ckpt::bsp {
namespace {

using base::Code;

pid_t rank_process_id = 0;  // a forked child has another, and is no rank
bool is_exiting_well = false;

// This runs later than the program's exit handlers and static destructors, which may still make collective calls.
[[gnu::destructor]] void at_unload() {
    if (!is_exiting_well || ::getpid() != rank_process_id) return;
    try {
        Process::instance().leave_at_exit();
    } catch (...) {
        Process::stop_in("exit", base::current_error().what());
    }
}

}  // namespace

Process& Process::instance() {
    static auto* const process = new Process();
    return *process;
}

Process::Process() : launch_(launch::read_rank_environment()), peers_(launch_) {
    rank_process_id = ::getpid();
    // A rank that fails must not wait for the others, and only on_exit() is told the status.
    ::on_exit([](int status, void* /*unused*/) { is_exiting_well = status == 0; }, nullptr);
}

// A launcher's pipe would otherwise hold back output, and lose it when the rank is killed.
void Process::stream_output() const {
    // glibc changes the mode of a stream that has been used only when it is also given a buffer.
    static std::array<char, BUFSIZ> buffer;
    const bool is_unbuffered = ::__fbufsize(stdout) == 1;
    if (!launch_ || is_unbuffered) return;
    std::fflush(stdout);
    std::setvbuf(stdout, buffer.data(), _IOLBF, buffer.size());
}

void Process::init(void (*parallel_part)()) {
    if (has_called_init_ || has_begun_) base::fail(Code::invalid, "it must be called once, before bsp_begin");
    if (parallel_part == nullptr) base::fail(Code::invalid, "the function is NULL");
    has_called_init_ = true;
    stream_output();
    if (peers_.rank() == 0) return;
    parallel_part();
    base::fail(Code::invalid, "its function returned without calling {}", has_begun_ ? "bsp_end" : "bsp_begin");
}

unsigned Process::agree_on_size(unsigned wanted) {
    return peers_.exchange({.name = "bsp_begin", .processes = wanted}, {})[0].call.processes;
}

void Process::begin(std::int64_t most_processes) {
    if (has_begun_) base::fail(Code::invalid, "a program can have only one parallel part");
    if (peers_.rank() == 0 && most_processes < 1) {
        base::fail(Code::invalid, "it needs at least 1 process, not {}", most_processes);
    }
    has_begun_ = true;
    stream_output();
    const unsigned size = agree_on_size(std::clamp<std::int64_t>(most_processes, 1, peers_.size()));
    if (peers_.rank() >= size) leave_and_exit();
    peers_.keep_first(size);
    superstep_.emplace(peers_);
    started_ = base::now();
}

Superstep& Process::superstep() {
    if (!superstep_) base::fail(Code::invalid, "it was called {}", has_begun_ ? "after bsp_end" : "before bsp_begin");
    return *superstep_;
}

void Process::sync() {
    Superstep& current = superstep();
    barriers_.votes = current.sync(hooks_.vote ? hooks_.vote() : 0);
    ++barriers_.count;
}

void Process::end() {
    superstep();
    // The exchange comes first, so that the hook runs only when every process is here.
    peers_.exchange({.name = "bsp_end"}, {});
    // The hook is copied, since it may replace itself.
    if (const auto before_end = hooks_.before_end) before_end();
    superstep_.reset();
    if (peers_.rank() != 0) leave_and_exit();
    peers_.leave();
}

void Process::leave_and_exit() {
    std::fflush(nullptr);  // once process 0 goes on, it may read these files or end the job
    peers_.leave();
    std::exit(0);
}

void Process::leave_at_exit() {
    if (is_parallel()) return;  // the launcher reports this, as it does for any other way out
    std::fflush(nullptr);
    // Process 0 has found nothing to do, perhaps after printing its usage, while the others wait in bsp_begin.
    if (has_called_init_ && !has_begun_ && peers_.rank() == 0) agree_on_size(1);
    peers_.leave();
}

void Process::stop_in(std::string_view call, std::string_view reason) {
    const auto known = base::capture([] { return instance().launch_; });
    const std::optional<launch::RankEnvironment> rank = known.ok() ? known.value() : std::nullopt;
    launch::stop_job(rank, fmt::format("{} on process {}: {}", call, rank ? rank->key.rank : 0, reason));
}

}  // namespace ckpt::bsp
