// A context's saves, to disk and to memory, and the stop or move that may follow one.
#include <algorithm>
#include <cstdio>

#include "common/launch/launcher_requests.h"
#include "libckpt/context/context.h"
#include "libckpt/regions/slices.h"
#include "schemas/launch.h"

namespace ckpt::context {

using base::Code;

void Context::require_consistent_point(const char* call) const {
    team_->require_consistent_point(call);
    if (restore_failed_) {
        base::fail(Code::invalid, "{}: ckpt_restore failed, so saving now would replace good checkpoints", call);
    }
}

bool Context::needs_first_save_to_disk() const {
    return !is_managed() && !has_saved_;
}

// Every rank keeps the shared regions, so that none needs another's part to restore.
MemorySaves::Contents Context::contents_for_memory(const char* call) {
    restorer_->prefer(std::nullopt);
    if (any_rank_has_paths_) team_->run_on_all(call, [] {});  // so that every rank has stopped writing to them
    return [this, call] {
        require_consistent_point(call);
        regions::Snapshot snapshot;
        take_snapshot(snapshot, 0, false);
        paths_.take(snapshot.items);
        return std::move(snapshot.items);
    };
}

bool Context::step() {
    require_same_team("ckpt_step");
    using Due = SaveSchedule::Due;
    const Due due = schedule_->what_is_due();
    if (due == Due::disk || (due == Due::memory && needs_first_save_to_disk())) return save_to_disk("ckpt_step");
    if (due == Due::memory) try_to_save_memory("ckpt_step");
    require_consistent_point("ckpt_step");
    return false;
}

void Context::try_to_save_memory(const char* call) {
    memory_.try_to_save(call, background_->last_begun(), contents_for_memory(call));
    schedule_->restart_memory();
}

void Context::save_memory() {
    require_same_team("ckpt_save_memory");
    if (!memory_.is_on()) base::fail(Code::invalid, "ckpt_save_memory needs the option memory, such as memory=rdp");
    if (needs_first_save_to_disk()) start_save("ckpt_save_memory");
    memory_.save("ckpt_save_memory", background_->last_begun(), contents_for_memory("ckpt_save_memory"));
    schedule_->restart_memory();
}

bool Context::save() {
    const bool stopping = save_to_disk("ckpt_save");
    if (config_.settings.sync) wait();
    return stopping;
}

bool Context::save_to_disk(const char* call) {
    require_same_team(call);
    const auto [should_stop, reason_to_move] = start_save(call);
    if (should_stop) return stop(call);
    // No rank computes another step here, whether or not the program looks at what ckpt_step returns: the EM ends
    // them all, and starts them elsewhere from this very point.
    if (!reason_to_move.empty() && is_committed_everywhere(call))
        launch::move_job(*launch_, "saved, and " + reason_to_move);
    if (memory_.is_on()) try_to_save_memory(call);
    return false;
}

Context::Wishes Context::start_save(const char* call) {
    background_->join();
    const base::Time started = base::now();
    const auto snapshot_and_report = [&] {
        require_consistent_point(call);
        take_snapshot(background_->snapshot(), team_->rank(), !config_.settings.sync);
        schemas::SaveIntent intent{.has_new_slices = regions_.outline() != checked_outline_,
                                   .should_stop = signal_->has_come(),
                                   .has_paths = !paths_.empty(),
                                   .size_bytes = snapshot_bytes()};
        if (notice_.is_posted()) intent.reason_to_move = fmt::format("leaving {}: {}", launch_->node, notice_.text());
        return intent;
    };
    bool has_new_slices = false;
    std::uint64_t team_bytes = 0;
    Wishes wishes;
    for (const schemas::SaveIntent& intent : team_->gather<schemas::SaveIntent>(call, snapshot_and_report)) {
        has_new_slices = has_new_slices || intent.has_new_slices;
        any_rank_has_paths_ = any_rank_has_paths_ || intent.has_paths;
        team_bytes += intent.size_bytes;
        wishes.should_stop = wishes.should_stop || intent.should_stop;
        if (wishes.reason_to_move.empty()) wishes.reason_to_move = intent.reason_to_move;
    }
    if (has_new_slices) check_slices(call);
    // Paths are copied only now that every rank has stopped writing, since several may protect one folder.
    if (any_rank_has_paths_) {
        const auto copy_paths = [&] {
            paths_.take(background_->snapshot().items);
            return schemas::PathsCopied{snapshot_bytes()};
        };
        team_bytes = 0;
        for (const auto& copied : team_->gather<schemas::PathsCopied>(call, copy_paths))
            team_bytes += copied.size_bytes;
    }
    // Ranks of the first release do not say how much they save, so they get the longest time that there is.
    if (team_->has_rank_of_first_release()) team_bytes = UINT64_MAX;

    restorer_->release();
    memory_.note_save_to_disk();
    has_saved_ = true;
    is_outcome_agreed_ = false;
    background_->start({base::now() - started, config_.settings.sync, team_bytes});
    if (config_.settings.sync) background_->join();
    schedule_->restart();
    return wishes;
}

void Context::take_snapshot(regions::Snapshot& snapshot, unsigned rank, bool copy) {
    regions_.locate_all();
    regions_.take(snapshot, rank, copy);
    team::RuntimeState runtime = team_->runtime_state();
    const base::SharedBytes state = base::share(std::move(runtime.bytes));
    if (state.view.empty()) return;
    const schemas::Entry entry{.kind = schemas::EntryKind::runtime,
                               .name = runtime.has_unread_messages ? "unread" : "",
                               .size_bytes = state.view.size()};
    snapshot.items.push_back(
        {entry, [state, read = store::source_of(state.view)](base::ByteSpan block) { return read(block); }});
}

std::uint64_t Context::snapshot_bytes() {
    std::uint64_t size_bytes = 0;
    for (const store::Content& item : background_->snapshot().items) size_bytes += item.entry.size_bytes;
    return size_bytes;
}

// This is checked at the save, because at the restore it would be too late to learn that the slices do not fit
// together.
void Context::check_slices(const char* call) {
    const auto outlines = team_->gather<schemas::Manifest>(call, [&] { return regions_.outline(); });
    team_->run_on_all(call, [&] { regions::check_slices(team_->rank(), outlines); });
    checked_outline_ = regions_.outline();
}

// If the save has failed, the program computes on, and the save is tried again shortly.
bool Context::is_committed_everywhere(const char* call) {
    const auto committed = base::capture([&] {
        agree_on_outcome(call);
        team_->run_on_all(call, [&] {
            std::fflush(nullptr);  // no rank may end the job before every rank's output is out
            wait_alone();
        });
    });
    if (!committed.ok()) schedule_->back_off();
    return committed.ok();
}

// The EM must hear of it before any rank exits, or it would take the job for finished, and start it afresh next time.
bool Context::stop(const char* call) {
    if (!is_committed_everywhere(call)) return false;
    team_->run_on_all(call, [&] {
        if (speaks_to_em()) session_->ask(schemas::SavedToStop{launch_->key});
    });
    signal_->clear();
    return true;
}

void Context::finish_last_save() {
    background_->join();
    if (const std::optional<std::uint64_t> version = writer_->recheck_last_save())
        background_->correct_outcome(*version);
}

// The manager decides a save once, but a rank whose patience has ended never hears the decision.
void Context::agree_on_outcome(const char* call) {
    finish_last_save();
    if (is_outcome_agreed_ || team_->size() == 1 || team_->size() != ranks_at_open_ ||
        team_->has_rank_of_first_release()) {
        return;
    }
    schemas::SaveOutcome own{.version = background_->committed_version()};
    if (const std::optional<base::Error>& failure = background_->last_failure())
        own = {0, static_cast<std::uint16_t>(failure->code()), failure->what()};
    const auto outcomes = base::capture([&] { return team_->exchange(call, own); });
    // After MPI_Finalize the ranks cannot talk any more, and each has only what it has heard itself.
    if (!outcomes.ok() && outcomes.error().code() == Code::failed) return;

    const schemas::SaveOutcome newest = std::ranges::max(outcomes.value(), {}, &schemas::SaveOutcome::version);
    const schemas::SaveOutcome& first = outcomes.value().front();
    if (newest.version != 0) {
        background_->correct_outcome(newest.version);
    } else {
        background_->correct_outcome(base::Error(static_cast<Code>(first.error_code), first.error_text));
    }
    is_outcome_agreed_ = true;
}

void Context::wait() {
    agree_on_outcome("ckpt_wait");
    if (background_->last_failure()) throw base::Error(*background_->last_failure());
}

void Context::wait_alone() {
    if (!is_outcome_agreed_) finish_last_save();
    if (background_->last_failure()) throw base::Error(*background_->last_failure());
}

}  // namespace ckpt::context
