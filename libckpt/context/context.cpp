#include "libckpt/context/context.h"

#include <dlfcn.h>

#include <cerrno>
#include <cstdio>
#include <thread>

#include "common/base/log.h"
#include "common/base/text.h"
#include "common/coding/kernel.h"
#include "libckpt/bsp/launcher.h"
#include "libckpt/bsp/team.h"
#include "libckpt/context/agreement.h"

namespace ckpt::context {
namespace {

using namespace std::chrono_literals;
using base::Code;

// The one that was built or installed with this library, else the one on the PATH.
base::Path find_ckpt_program() {
    Dl_info library{};
    if (::dladdr(reinterpret_cast<void*>(&find_ckpt_program), &library) != 0) {
        std::error_code missing;
        const base::Path folder = std::filesystem::canonical(library.dli_fname, missing).parent_path();
        for (const char* relative : {"../bin/ckpt", "../../bin/ckpt"}) {
            if (!missing && std::filesystem::exists(folder / relative)) return folder / relative;
        }
    }
    const auto on_path = base::capture([] { return base::find_program("ckpt"); });
    return on_path.ok() ? on_path.value() : "ckpt";
}

}  // namespace

Context::Context(std::string_view options)
    : launch_(launch::read_rank_environment()), notice_(launch_ ? launch_->notice : "") {
    agree("ckpt_open", [&] {
        configure(options);
        return "";
    });
    claim_job();
    restorer_.emplace(*session_, config_.settings.job, config_.settings.partial);
    if (is_managed()) {
        restorer_->use(launch_->restore_version);
    } else {
        if (launch_ && launch_->is_managed() && bsp::team_rank() == 0) {
            base::log_warning(
                "the program saves as job {0}, so `ckpt run` neither waits for its checkpoints nor starts it afresh; "
                "run it with --job {0}",
                base::shell_word(config_.settings.job));
        }
        restorer_->choose("ckpt_open");
    }
    background_.emplace(*session_);
    schedule_.emplace(config_.settings.every, *background_, notice_);
}

void Context::configure(std::string_view options) {
    store::Settings().apply_options(options);  // a typing error is reported before a cluster is started for it
    coding::active_kernel_name();              // and so is a bad CKPT_KERNEL
    const bool under_em = launch_ && launch_->is_managed();
    if (under_em) {
        config_.access = {launch_->identity, launch_->launcher};
        config_.settings.apply_environment();
        std::setvbuf(stdout, nullptr, _IOLBF, 0);  // it is a pipe to the agent, and the user is watching
    } else {
        config_ = store::load_client_config("", find_ckpt_program());
        if (config_.embedded && bsp::team_rank() == 0) config_.embedded->warn();
    }
    store::Settings& settings = config_.settings;
    settings.apply_options(options);
    if (settings.job.empty()) settings.set("job", program_invocation_short_name);
    session_.emplace(config_.access, settings.patience.value_or(under_em ? 10min : 10s));
}

// Rank 0 claims the job, and its name and interval hold for all.
void Context::claim_job() {
    store::Settings& settings = config_.settings;
    settings.job = agree("ckpt_open", [&] { return settings.job; });
    settings.every =
        base::Duration(std::stoll(agree("ckpt_open", [&] { return std::to_string(settings.every.count()); })));
    const auto claim = schemas::decode<schemas::ClaimJob::Reply>(base::bytes_of(agree("ckpt_open", [&] {
        return bsp::team_rank() == 0 ? encode(session_->claim(settings.job, is_managed() ? launch_->key.attempt : 0))
                                     : "";
    })));
    session_->lease().hold_job(settings.job, claim.attempt);
    if (is_managed() && claim.version != 0) launch_->restore_version = claim.version;
    next_save_ = {.key = {settings.job, claim.attempt, claim.sequence},
                  .rank = bsp::team_rank(),
                  .ranks = bsp::team_size(),
                  .scheme = settings.scheme,
                  .own_node = launch_ ? launch_->node : ""};
}

void Context::require_same_team(const char* call) const {
    if (bsp::team_size() != next_save_.ranks) {
        base::fail(Code::invalid,
                   "{}: the context was opened by {}, and there are {} now; use it between bsp_begin and bsp_end", call,
                   base::counted(next_save_.ranks, "rank"), bsp::team_size());
    }
}

void Context::require_consistent_point(const char* call) const {
    if (!bsp::is_at_boundary()) {
        base::fail(Code::invalid, "{} must come after bsp_sync and before any put, get or send of the new superstep",
                   call);
    }
    if (restore_failed_) {
        base::fail(Code::invalid, "{}: ckpt_restore failed, so saving now would replace good checkpoints", call);
    }
}

// A restore after a save means that save.
void Context::catch_up() {
    background_->join();
    if (background_->committed_version() != 0) restorer_->use(background_->committed_version());
}

std::optional<std::size_t> Context::stored_count(const std::string& name) {
    catch_up();
    try {
        const schemas::Manifest* manifest = restorer_->manifest();
        return manifest != nullptr ? std::optional(context::stored_count(*manifest, name)) : std::nullopt;
    } catch (const base::Error& error) {
        restart_if_unreadable(error);
        throw;
    }
}

bool Context::restore() {
    require_same_team("ckpt_restore");
    catch_up();
    restore_failed_ = true;
    try {
        const bool restored = restorer_->restore(regions_, !is_managed());
        restore_failed_ = false;
        schedule_->restart();
        return restored;
    } catch (const base::Error& error) {
        restart_if_unreadable(error);
        throw;
    }
}

// That is not the program's fault: the EM picks again, once the nodes have had time to report what they found.
void Context::restart_if_unreadable(const base::Error& error) const {
    if (!is_managed() || !store::is_read_failure(error)) return;
    std::this_thread::sleep_for(2s);
    bsp::restart_job(*launch_, fmt::format("the checkpoint could not be read: {}", error.what()));
}

void Context::step() {
    require_same_team("ckpt_step");
    schedule_->is_due() ? save("ckpt_step") : require_consistent_point("ckpt_step");
}

void Context::save(const char* call) {
    require_same_team(call);
    background_->join();
    const std::string reason_to_move = agree(call, [&] {
        require_consistent_point(call);
        regions_.copy_into(background_->snapshot(), bsp::save_runtime_state());
        return notice_.is_posted() ? fmt::format("leaving {}: {}", launch_->node, notice_.text()) : "";
    });
    restorer_->release();
    ++next_save_.key.sequence;
    background_->start(next_save_);
    schedule_->restart();
    if (!reason_to_move.empty()) move_away(call, reason_to_move);
}

// Returns only if the save fails. Otherwise no rank computes another step here, whether or not the program looks at
// what ckpt_step returns: the EM ends them all, and starts them elsewhere from this very point.
void Context::move_away(const char* call, const std::string& reason) {
    const auto committed = base::capture([&] {
        return agree(call, [&] {
            std::fflush(nullptr);
            wait();
            return "";
        });
    });
    if (committed.ok()) bsp::move_job(*launch_, "saved, and " + reason);
    schedule_->back_off();
}

// The manager gives every rank the same answer, so this needs no word between them.
void Context::wait() {
    background_->join();
    if (background_->last_failure()) throw base::Error(*background_->last_failure());
}

}  // namespace ckpt::context
