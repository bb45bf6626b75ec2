// A context's saves, to disk and to memory, and the stop or move that may follow one.
#include <cstdio>

#include "common/launch/launcher_requests.h"
#include "libckpt/context/context.h"
#include "libckpt/regions/slices.h"
#include "schemas/launch.h"

namespace ckpt::context {

using base::Code;

void Context::require_consistent_point(const char* call) const {
    if (!bsp::is_at_boundary()) {
        base::fail(Code::invalid, "{} must come after bsp_sync and before any put, get or send of the new superstep",
                   call);
    }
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
    if (any_rank_has_paths_) team_->run_on_all(call, [] {});  // as in start_save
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
    using Due = Schedule::Due;
    const Due due = schedule_->what_is_due();
    if (due == Due::disk || (due == Due::memory && needs_first_save_to_disk())) return save_to_disk("ckpt_step");
    if (due == Due::memory) try_to_save_memory("ckpt_step");
    require_consistent_point("ckpt_step");
    return false;
}

void Context::try_to_save_memory(const char* call) {
    memory_.try_to_save(call, next_save_.key, contents_for_memory(call));
    schedule_->restart_memory();
}

void Context::save_memory() {
    require_same_team("ckpt_save_memory");
    if (!memory_.is_on()) base::fail(Code::invalid, "ckpt_save_memory needs the option memory, such as memory=rdp");
    if (needs_first_save_to_disk()) start_save("ckpt_save_memory");
    memory_.save("ckpt_save_memory", next_save_.key, contents_for_memory("ckpt_save_memory"));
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
        bsp::move_job(*launch_, "saved, and " + reason_to_move);
    if (memory_.is_on()) try_to_save_memory(call);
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
    if (any_rank_has_paths_) team_->run_on_all(call, [&] { paths_.take(background_->snapshot().items); });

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
    team_->run_on_all(call, [&] { regions::check_slices(team_->rank(), outlines); });
    checked_outline_ = regions_.outline();
}

// If not, the program computes on, and the save is tried again shortly.
bool Context::is_committed_everywhere(const char* call) {
    const auto committed = base::capture([&] {
        team_->run_on_all(call, [&] {
            std::fflush(nullptr);
            wait();
        });
        return true;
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

// The manager gives every rank the same answer, so this needs no word between them.
void Context::wait() {
    background_->join();
    if (background_->last_failure()) throw base::Error(*background_->last_failure());
}

}  // namespace ckpt::context
