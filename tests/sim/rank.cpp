#include "tests/sim/rank.h"

#include "tests/sim/world.h"

namespace ckpt::sim {

RankState RankState::parse(const std::string& text) {
    return {static_cast<unsigned>(std::stoul(text)), std::stoull(text.substr(text.find(' ')))};
}

Rank::Rank(World& world, Machine& machine, const schemas::RankOrder& order, std::function<void(int)> on_exit)
    : world_(world),
      order_(order),
      plan_(world.plans.at(order.key.job)),
      team_(world.team_of(order.key)),
      on_exit_(std::move(on_exit)),
      client_(world, machine) {
    if (order.key.rank != 0) {
        barrier([this] { restore(); });
        return;
    }
    client_.claim(order.key.job, order.key.attempt, [this](const base::Result<schemas::ClaimJob::Reply>& claim) {
        if (!claim.ok()) return ask_for_restart(claim.error().what());
        team_->first_sequence = claim.value().sequence + 1;
        barrier([this] { restore(); });
    });
}

void Rank::barrier(Task then) {
    world_.auditor.require(team_->step.value_or(state_.step) == state_.step,
                           "the ranks of an attempt restored different steps");
    team_->step = state_.step;
    team_->at_barrier.emplace_back([&scheduler = world_.scheduler, life = client_.life, then = std::move(then)] {
        scheduler.after(life, 1ms, then);
    });
    if (team_->at_barrier.size() < order_.size) return;
    team_->step.reset();
    for (const Task& release : std::exchange(team_->at_barrier, {})) release();
}

void Rank::restore() {
    client_.hold_job(order_.key.job, order_.key.attempt);
    if (order_.restore_version == 0) return compute();
    client_.restore(order_.key.job, order_.restore_version, order_.key.rank, 0s,
                    [this](const base::Result<std::string>& state) {
                        if (state.ok()) {
                            state_ = RankState::parse(state.value());
                            return compute();
                        }
                        if (state.error().code() == base::Code::not_found)
                            world_.auditor.on_restore_point_gone(order_.key);
                        client_.after(2s, [this, state] { ask_for_restart(state.error().what()); });
                    });
}

void Rank::compute() {
    barrier([this] {
        if (state_.step == plan_.steps) return exit(0);
        client_.after(plan_.step_time, [this] {
            state_ = state_.next(order_.key.rank);
            team_->has_to_move = team_->has_to_move || is_asked_to_leave;
            barrier([this] { save(); });
        });
    });
}

void Rank::save() {
    const schemas::PlaceSegment place{.save = {order_.key.job, order_.key.attempt, team_->first_sequence + saves_++},
                                      .rank = order_.key.rank,
                                      .scheme = plan_.scheme,
                                      .own_node = order_.node};
    client_.save(place, order_.size, state_.text(),
                 [this, has_to_move = team_->has_to_move](const base::Result<std::uint64_t>& version) {
                     version.ok() && has_to_move ? ask_for_restart("saved, and leaving") : compute();
                 });
}

void Rank::ask_for_restart(const std::string& reason) {
    client_.ask<bool>(
        "stop ranks",
        [request = schemas::StopRanks{.key = order_.key, .reason = reason, .restart = true}](auto& manager,
                                                                                             const auto& respond) {
            manager.supervisor.on_stop_request(request);
            respond(true);
        },
        [this](const base::Result<bool>& answer) {
            if (!answer.ok()) exit(1);
        });
}

void Rank::exit(int status) {
    if (status == 0) world_.auditor.on_result(plan_, order_.key.rank, state_);
    client_.close([] {});
    on_exit_(status);
}

}  // namespace ckpt::sim
