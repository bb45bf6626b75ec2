#include "libckpt/context/context.h"

#include <dlfcn.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <thread>

#include "common/base/log.h"
#include "common/base/text.h"
#include "common/coding/kernel.h"
#include "libckpt/bsp/launcher.h"
#include "libckpt/regions/slices.h"
#include "libckpt/store/remote_policy.h"
#include "schemas/launch.h"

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

Context::Context(std::unique_ptr<team::Team> team, std::unique_ptr<memory::ParityRanks> parity_ranks,
                 std::string_view options)
    : team_(std::move(team)),
      memory_(*team_, std::move(parity_ranks)),
      launch_(launch::read_rank_environment()),
      notice_(launch_ ? launch_->notice : "") {
    team_->agree("ckpt_open", [&] {
        configure(options);
        return "";
    });
    require_one_cluster();
    claim_job();
    restorer_.emplace(*team_, *session_, config_.settings.job, config_.settings.partial);
    if (is_managed()) {
        restorer_->use(launch_->restore_version);
    } else {
        if (launch_ && launch_->is_managed() && team_->rank() == 0) {
            base::log_warning(
                "the program saves as job {0}, so `ckpt run` neither waits for its checkpoints nor starts it afresh; "
                "run it with --job {0}",
                base::shell_word(config_.settings.job));
        }
        restorer_->choose("ckpt_open");
    }
    open_memory();
    background_.emplace(*session_, config_.settings.incremental);
    schedule_.emplace(*team_, config_.settings.every, memory_.cadence(), *background_, notice_, *signal_);
}

void Context::configure(std::string_view options) {
    store::Settings().apply_options(options);  // a typing error is reported before a cluster is started for it
    coding::active_kernel_name();              // and so is a bad CKPT_KERNEL
    coding::most_threads();                    // or CKPT_THREADS
    const bool under_em = launch_ && launch_->is_managed();
    if (under_em) {
        config_ = store::config_for_rank({launch_->identity, launch_->launcher});
        std::setvbuf(stdout, nullptr, _IOLBF, 0);  // it is a pipe to the agent, and the user is watching
    } else {
        config_ = store::load_client_config("", find_ckpt_program());
        if (config_.embedded && team_->rank() == 0) config_.embedded->warn();
    }
    store::Settings& settings = config_.settings;
    settings.apply_options(options);
    if (settings.job.empty()) settings.set("job", program_invocation_short_name);
    session_.emplace(config_.access, settings.patience.value_or(under_em ? 10min : 10s), settings.load_key(),
                     settings.transfer);
    signal_.emplace(settings.signal);
}

// Ranks that mpirun started on several machines would each find an embedded cluster of their own.
void Context::require_one_cluster() {
    const std::vector<std::string> keys = team_->share("ckpt_open", [&] { return config_.access.manager.key.hex(); });
    const auto other = std::ranges::adjacent_find(keys, std::not_equal_to());
    if (other == keys.end()) return;
    base::fail(Code::invalid, "ranks 0 and {} use different clusters; give every rank the same CKPT_CONFIG",
               other - keys.begin() + 1);
}

schemas::ClaimJob::Reply Context::ask_for_job() {
    store::check_for_peers(*session_, config_.settings.remote, is_managed());
    try {
        return session_->claim(config_.settings.job, is_managed() ? launch_->key.attempt : 0);
    } catch (const base::Error& error) {
        if (error.code() != Code::conflict || !is_managed() || launch_->size <= team_->size()) throw;
        base::fail(Code::conflict,
                   "{}. This context has {} of the job's {} ranks: start an MPI program with `ckpt run --launcher "
                   "mpirun`, and give each communicator a job of its own",
                   error.what(), team_->size(), launch_->size);
    }
}

// Rank 0 claims the job, and its name and interval hold for all.
void Context::claim_job() {
    store::Settings& settings = config_.settings;
    settings.job = team_->agree("ckpt_open", [&] { return settings.job; });
    const base::Duration automatic(-1);
    const base::Duration every(std::stoll(
        team_->agree("ckpt_open", [&] { return std::to_string(settings.every.value_or(automatic).count()); })));
    settings.every = every != automatic ? std::optional(every) : std::nullopt;
    const auto claim = schemas::decode<schemas::ClaimJob::Reply>(
        base::bytes_of(team_->agree("ckpt_open", [&] { return team_->rank() == 0 ? encode(ask_for_job()) : ""; })));
    session_->lease().hold_job(settings.job, claim.attempt);
    if (is_managed() && claim.version != 0) launch_->restore_version = claim.version;
    next_save_ = {.key = {settings.job, claim.attempt, claim.sequence},
                  .rank = team_->rank(),
                  .ranks = team_->size(),
                  .scheme = settings.scheme,
                  .compress = settings.compress,
                  .own_node = launch_ ? launch_->node : "",
                  .remote = settings.remote};
}

// The oldest version in memory that may be restored. The EM gives each run a memory of its own. Outside it, memory may
// be that of a job which has since been removed or replaced, so it counts only if it came after a save that the
// catalog has. One that was recalled or recovered has no attempt, and so cannot be put in order.
schemas::MemoryStamp Context::oldest_usable_memory() {
    const auto on_disk = base::capture([&] { return restorer_->save_on_disk(); });
    std::optional<schemas::SaveKey> save = on_disk.ok() ? on_disk.value() : std::nullopt;
    if (!on_disk.ok() && !is_managed()) {
        const schemas::OpenCheckpoint newest{.job = config_.settings.job, .one_part = true, .even_out_of_reach = true};
        base::capture([&] { return save = store::OpenCheckpoint(*session_, newest).record().save; });
    }
    if (save && save->attempt != 0) return {save->attempt, save->sequence};
    return {is_managed() ? 0 : UINT64_MAX};
}

void Context::open_memory() {
    const auto recovered = memory_.open(config_, session_->key(), [&] { return oldest_usable_memory(); });
    if (!memory_.is_on()) return;
    team_->agree("ckpt_open", [&] {
        if (launch_ && launch_->is_managed() && team_->rank() == 0)
            session_->ask(schemas::UsesMemory{launch_->key, recovered ? recovered->attempt : 0});
        return "";
    });
}

bool Context::needs_first_save_to_disk() const {
    return !is_managed() && !has_saved_;
}

// Every rank keeps the shared regions, so that none needs another's part to restore.
MemorySaves::Contents Context::contents_for_memory(const char* call) {
    restorer_->prefer(std::nullopt);
    if (any_rank_has_paths_) team_->agree(call, [] { return ""; });  // as in start_save
    return [this, call] {
        require_consistent_point(call);
        regions::Snapshot snapshot;
        take_snapshot(snapshot, 0, false);
        paths_.take(snapshot.items);
        return std::move(snapshot.items);
    };
}

void Context::protect(const std::string& name, regions::Region region) {
    regions_.protect(name, std::move(region));
    paths_.unprotect(name);
}

void Context::protect_path(const std::string& name, const std::string& path) {
    paths_.protect(name, path);
    regions_.all().erase(name);
}

void Context::unprotect(const std::string& name) {
    if (!paths_.unprotect(name)) regions_.unprotect(name);
}

void Context::require_same_team(const char* call) const {
    if (team_->size() != next_save_.ranks) {
        base::fail(Code::invalid,
                   "{}: the context was opened by {}, and there are {} now; use it between bsp_begin and bsp_end", call,
                   base::counted(next_save_.ranks, "rank"), team_->size());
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
    own_version_ = std::max(own_version_, background_->committed_version());
    if (own_version_ != 0) restorer_->use(own_version_);
    restorer_->prefer(memory_.newest());
}

std::optional<regions::Extents> Context::stored_shape(const std::string& name) {
    catch_up();
    try {
        return restorer_->stored_shape(name);
    } catch (const base::Error& error) {
        restart_if_unreadable(error);
        throw;
    }
}

bool Context::restore() {
    require_same_team("ckpt_restore");
    background_->join();
    // One rank may have missed the manager's answer to a save that the others saw committed.
    for (const std::string& answer : team_->share("ckpt_restore", [&] {
             return fmt::format("{:d}{}", !paths_.empty(), background_->committed_version());
         })) {
        any_rank_has_paths_ = any_rank_has_paths_ || answer[0] == '1';
        own_version_ = std::max<std::uint64_t>(own_version_, std::stoull(answer.substr(1)));
    }
    catch_up();
    restore_failed_ = true;
    try {
        const bool restored = restorer_->restore(regions_.all(), paths_, !is_managed());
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

bool Context::step() {
    require_same_team("ckpt_step");
    using Due = Schedule::Due;
    const Due due = schedule_->what_is_due();
    if (due == Due::disk || (due == Due::memory && needs_first_save_to_disk())) return save("ckpt_step");
    if (due == Due::memory) {
        memory_.try_to_save("ckpt_step", next_save_.key, contents_for_memory("ckpt_step"));
        schedule_->restart_memory();
    }
    require_consistent_point("ckpt_step");
    return false;
}

void Context::save_memory() {
    require_same_team("ckpt_save_memory");
    if (!memory_.is_on()) base::fail(Code::invalid, "ckpt_save_memory needs the option memory, such as memory=rdp");
    if (needs_first_save_to_disk()) start_save("ckpt_save_memory");
    memory_.save("ckpt_save_memory", next_save_.key, contents_for_memory("ckpt_save_memory"));
    schedule_->restart_memory();
}

bool Context::save() {
    const bool stopping = save("ckpt_save");
    if (config_.settings.sync) wait();
    return stopping;
}

bool Context::save(const char* call) {
    require_same_team(call);
    const auto [should_stop, reason_to_move] = start_save(call);
    if (should_stop) return stop(call);
    // No rank computes another step here, whether or not the program looks at what ckpt_step returns: the EM ends
    // them all, and starts them elsewhere from this very point.
    if (!reason_to_move.empty() && is_committed_everywhere(call))
        bsp::move_job(*launch_, "saved, and " + reason_to_move);
    if (!memory_.is_on()) return false;
    memory_.try_to_save(call, next_save_.key, contents_for_memory(call));
    schedule_->restart_memory();
    return false;
}

Context::Wishes Context::start_save(const char* call) {
    background_->join();
    const base::Time started = base::now();
    // Each rank's answer is three marks, and the reason if it has to leave its node.
    bool has_new_slices = false;
    Wishes wishes;
    for (const std::string& answer : team_->share(call, [&] {
             require_consistent_point(call);
             take_snapshot(background_->snapshot(), team_->rank(), !config_.settings.sync);
             return fmt::format(
                 "{:d}{:d}{:d}{}", regions_.outline() != checked_outline_, signal_->has_come(), !paths_.empty(),
                 notice_.is_posted() ? fmt::format("leaving {}: {}", launch_->node, notice_.text()) : "");
         })) {
        has_new_slices = has_new_slices || answer[0] == '1';
        wishes.should_stop = wishes.should_stop || answer[1] == '1';
        any_rank_has_paths_ = any_rank_has_paths_ || answer[2] == '1';
        if (wishes.reason_to_move.empty()) wishes.reason_to_move = answer.substr(3);
    }
    if (has_new_slices) check_slices(call);
    // Only now that every rank has stopped writing, since several may protect one folder.
    if (any_rank_has_paths_) team_->agree(call, [&] { return paths_.take(background_->snapshot().items), ""; });

    restorer_->release();
    memory_.note_save_to_disk();
    has_saved_ = true;
    ++next_save_.key.sequence;
    background_->start(next_save_, base::now() - started, config_.settings.sync);
    if (config_.settings.sync) background_->join();
    schedule_->restart();
    return wishes;
}

void Context::take_snapshot(regions::Snapshot& snapshot, unsigned rank, bool copy) {
    regions_.locate_all();
    regions_.take(snapshot, rank, copy);
    const base::SharedBytes state = base::share(bsp::save_runtime_state());
    if (state.view.empty()) return;
    const schemas::Entry entry{.kind = schemas::EntryKind::runtime,
                               .name = bsp::has_unread_messages() ? "unread" : "",
                               .size_bytes = state.view.size()};
    snapshot.items.push_back(
        {entry, [state, read = store::source_of(state.view)](base::ByteSpan block) { return read(block); }});
}

// Now, because at the restore it would be too late to learn that the slices do not fit together.
void Context::check_slices(const char* call) {
    std::vector<schemas::Manifest> outlines;
    for (const std::string& outline : team_->share(call, [&] { return encode(regions_.outline()); })) {
        outlines.push_back(schemas::decode<schemas::Manifest>(base::bytes_of(outline)));
    }
    team_->agree(call, [&] {
        regions::check_slices(team_->rank(), outlines);
        return "";
    });
    checked_outline_ = regions_.outline();
}

// If not, the program computes on, and the save is tried again shortly.
bool Context::is_committed_everywhere(const char* call) {
    const auto committed = base::capture([&] {
        return team_->agree(call, [&] {
            std::fflush(nullptr);
            wait();
            return "";
        });
    });
    if (!committed.ok()) schedule_->back_off();
    return committed.ok();
}

// The EM must hear of it before any rank exits, or it would take the job for finished, and start it afresh next time.
bool Context::stop(const char* call) {
    if (!is_committed_everywhere(call)) return false;
    team_->agree(call, [&] {
        if (launch_ && launch_->is_managed() && team_->rank() == 0) session_->ask(schemas::SavedToStop{launch_->key});
        return "";
    });
    signal_->clear();
    return true;
}

// The manager gives every rank the same answer, so this needs no word between them.
void Context::wait() {
    background_->join();
    if (background_->last_failure()) throw base::Error(*background_->last_failure());
}

}  // namespace ckpt::context
