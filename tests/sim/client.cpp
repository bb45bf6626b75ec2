#include "tests/sim/client.h"

#include <algorithm>

#include "tests/sim/segments.h"
#include "tests/sim/world.h"

namespace ckpt::sim {

using namespace schemas;

Client::Client(World& world, Machine& machine) : life(machine), world_(world) {}

Manager& Client::manager() {
    return world_.manager;
}

void Client::after(Duration delay, Task task) {
    world_.scheduler.after(life, delay, std::move(task));
}

cdrm::Leases::Liveness Client::liveness() const {
    return [life = life] { return life.goes_on(); };
}

// Each renewal supersedes those before it.
void Client::renew() {
    const auto handler = [&world = world_, lease = lease_, alive = liveness()](ManagerProcess& manager,
                                                                               const Done<bool>& respond) {
        world.auditor.on_renewal(lease);
        manager.cdrm.saves.renew(lease, alive);
        respond(true);
    };
    manager().call<bool>(life, "renew", handler, [this, number = ++renewals_](const base::Result<bool>&) {
        after(1s, [this, number] { number == renewals_ ? renew() : void(); });
    });
}

void Client::claim(const std::string& job, std::uint64_t attempt, const Done<ClaimJob::Reply>& done) {
    ask<ClaimJob::Reply>(
        "claim",
        [request = ClaimJob{job, lease_.lease, attempt}, alive = liveness()](auto& manager, const auto& respond) {
            respond(manager.cdrm.saves.claim(request, "user", alive));
        },
        done);
}

void Client::hold_job(const std::string& job, std::uint64_t attempt) {
    lease_.job = job;
    lease_.attempt = attempt;
    renew();
}

void Client::save(const PlaceSegment& place, unsigned ranks, const std::string& state,
                  const Done<std::uint64_t>& done) {
    const auto end = [this, done, sequence = place.save.sequence](const base::Result<std::uint64_t>& version) {
        if (!version.ok()) {
            lease_.failed_sequence = sequence;
            lease_.failure = version.error().what();
            renew();
        }
        done(version);
    };
    const auto save = std::make_shared<Save>(Save{place,
                                                  {place.save, ranks, {.rank = place.rank, .size_bytes = state.size()}},
                                                  {state, fmt::format("the input of rank {}", place.rank)},
                                                  end});
    if (constant_.empty()) return write_next(save);
    ask<ReuseSegments::Reply>(
        "reuse",
        [request = ReuseSegments{place.save, place.scheme, {constant_}}](auto& manager, const auto& respond) {
            respond(manager.cdrm.saves.reuse(request));
        },
        [this, save](const base::Result<ReuseSegments::Reply>& reply) {
            if (!reply.ok()) return save->done(reply.error());
            for (const SegmentRecord& segment : reply.value().segments) {
                save->finish.part.segments.push_back(segment.id);
                save->unwritten.pop_back();
            }
            write_next(save);
        });
}

void Client::write_next(const std::shared_ptr<Save>& save) {
    if (save->unwritten.empty()) return finish(save);
    save->place.size_bytes = save->unwritten.back().size();
    const auto on_written = [this, save](const SegmentRecord& record, const std::vector<base::StoreId>& failed) {
        save->place.avoid.insert(save->place.avoid.end(), failed.begin(), failed.end());
        if (failed.empty()) {
            save->finish.segments.push_back(record);
            save->finish.part.segments.push_back(record.id);
            save->unwritten.pop_back();
        }
        write_next(save);
    };
    ask<PlaceSegment::Reply>(
        "place",
        [request = save->place](auto& manager, const auto& respond) { respond(manager.cdrm.saves.place(request)); },
        [this, save, on_written](const base::Result<PlaceSegment::Reply>& placed) {
            if (!placed.ok()) return save->done(placed.error());
            write_segment(world_, life, placed.value(), save->unwritten.back(), on_written);
        });
}

void Client::finish(const std::shared_ptr<Save>& save) {
    ask<std::uint64_t>(
        "finish",
        [request = save->finish](ManagerProcess& manager, const Done<std::uint64_t>& respond) {
            manager.cdrm.saves.seconds_between_failures(request.save.job, request.ranks);
            manager.cdrm.saves.finish_part(request, respond);
        },
        [this, save](const base::Result<std::uint64_t>& version) {
            if (version.ok() && version.value() == 0) return finish(save);
            if (version.ok()) {
                world_.auditor.on_acknowledged(save->finish, version.value());
                constant_ = save->finish.part.segments[0];
            }
            save->done(version);
        });
}

void Client::restore(const std::string& job, std::uint64_t version, unsigned rank, Duration pause,
                     const Done<std::string>& done) {
    const OpenCheckpoint request{.job = job, .lease = lease_.lease, .version = version, .one_part = true, .rank = rank};
    const auto open = [&world = world_, request](ManagerProcess& manager, const Done<OpenCheckpoint::Reply>& respond) {
        const auto reply = base::capture([&] { return manager.cdrm.checkpoints.open(request); });
        world.auditor.on_open(request, reply);
        respond(reply);
    };
    ask<OpenCheckpoint::Reply>("open", open, [this, pause, done](const base::Result<OpenCheckpoint::Reply>& opened) {
        if (!opened.ok()) return done(opened.error());
        lease_.pins = {opened.value().checkpoint.id};
        renew();
        after(pause, [this, opened, done] {
            read_part(opened.value(), 0, [this, done](const base::Result<std::string>& state) {
                world_.auditor.on_read_end(lease_.lease);
                lease_.pins.clear();
                renew();
                done(state);
            });
        });
    });
}

void Client::read_part(const OpenCheckpoint::Reply& opened, std::size_t index, const Done<std::string>& done) {
    const std::vector<base::SegmentId>& ids = opened.checkpoint.parts.at(0).segments;
    constant_ = ids[0];
    const SegmentRecord& segment = *std::ranges::find(opened.checkpoint.segments, ids[index], &SegmentRecord::id);
    read_segment(world_, life, segment, opened.locations,
                 [this, opened, index, done, is_last = index + 1 == ids.size()](const auto& content) {
                     !content.ok() || is_last ? done(content) : read_part(opened, index + 1, done);
                 });
}

void Client::close(const Task& done) {
    lease_.last = true;
    renew();
    life.end();
    world_.scheduler.after(0s, done);
}

}  // namespace ckpt::sim
