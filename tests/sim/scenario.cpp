#include "tests/sim/scenario.h"

#include "tests/sim/faults.h"
#include "tests/sim/users.h"

namespace ckpt::sim {
namespace {

using schemas::JobState;

constexpr std::array schemes = {"replica:2", "replica:3", "parity:3", "ida:2+2",  "ida:3+2",
                                "ida:2+3",   "rdp:4",     "bcode:4",  "paired:4", "auto"};

// Two users store under this one name.
constexpr const char* shared_job = "files";

Layout draw_layout(Dice dice) {
    return {dice.between(6U, 10U), dice.chance(0.5) ? 3U : 0U, dice.between(1U, 2U), dice.between(1U, 3U)};
}

class Scenario {
public:
    Scenario(std::uint64_t seed, bool prints_log)
        : world(seed, draw_layout(Dice(~seed)), prints_log),
          dice_(world.scheduler.dice),
          beyond_tolerance_(dice_.chance(0.1)) {}
    ~Scenario() { world.scheduler.close(); }

    void run() {
        start_work();
        faults.emplace(world, std::vector{&writers_[0].machine, &writers_[1].machine, &reader_.machine},
                       beyond_tolerance_);
        world.run_for(dice_.between(40s, 160s));
        faults->stop();
        users_are_at_work_ = false;
        world.run_for(30s);  // the longest that a machine is still frozen or cut off
        if (beyond_tolerance_) return;
        await("the jobs to finish", [&] { return unfinished_job(); });
        await("the cluster to come to rest", [&] { return busy_users_ > 0 ? "a user waits" : world.auditor.unrest(); });
        lose_and_recover_catalog();
        for (const auto& [job, version] : world.auditor.acknowledged) read_back(job, version);
    }

    World world;
    std::optional<Faults> faults;

private:
    void start_work() {
        for (unsigned i = dice_.between(1U, 2U); i > 0; --i) {
            const JobPlan plan{fmt::format("job-{}", i), dice_.between(1U, 3U), dice_.pick(schemes),
                               dice_.between(5U, 14U), dice_.between(1s, 8s)};
            world.submit(plan);
            names_.push_back(plan.name);
        }
        for (User& writer : writers_) keep_writing(writer, dice_.pick(schemes));
        keep_reading();
    }

    void after_pause(Task command) {
        world.scheduler.after(dice_.between(0s, 20s), [this, command = std::move(command)] {
            if (!users_are_at_work_) return;
            ++busy_users_;
            command();
        });
    }

    void keep_writing(User& writer, const std::string& scheme) {
        after_pause([this, &writer, scheme] {
            writer.put(shared_job, scheme, std::to_string(dice_.any()), [this, &writer, scheme](const auto&) {
                --busy_users_;
                keep_writing(writer, scheme);
            });
        });
    }

    void keep_reading() {
        after_pause([this] {
            reader_.get(dice_.pick(names_), 0, 0, dice_.between(0s, 30s), [this](const auto&) {
                --busy_users_;
                keep_reading();
            });
        });
    }

    // A job may have given up while the faults lasted, and its user then runs it again, once.
    std::string unfinished_job() {
        for (const auto& [name, plan] : world.plans) {
            const std::optional<schemas::JobRecord> job = world.manager.process().table.find(name);
            if (job && job->state == JobState::finished) continue;
            if ((!job || job->state == JobState::failed) && world.scheduler.now() >= next_submission_ &&
                resubmitted_.insert(name).second) {
                world.submit(JobPlan(plan));
            }
            return fmt::format("{} is {}: {}", name, job ? name_of(job->state) : "unknown", job ? job->reason : "");
        }
        return "";
    }

    void await(const char* what, const std::function<std::string()>& obstacle) {
        next_submission_ = world.scheduler.now() + 40s;  // until then, the first may still be on its way
        if (world.run_until([&] { return obstacle().empty(); }, 10min)) return;
        throw Violation(fmt::format("waited in vain for {}: {}", what, obstacle()));
    }

    void lose_and_recover_catalog() {
        world.manager.kill();
        world.run_for(1s);
        world.surroundings.may_commit = [] { return true; };
        world.manager.folder = "/new-manager";
        world.auditor.on_catalog_loss();
        world.start_manager();
        world.run_for(dice_.between(10s, 15s));

        using Reply = schemas::RecoverCatalog::Reply;
        std::string state = "it has not ended";
        Client admin(world, world.users_machine);
        admin.ask<Reply>(
            "recover",
            [](ManagerProcess& manager, const Done<Reply>& respond) { manager.cdrm.recovery.run({}, respond); },
            [&](const base::Result<Reply>& reply) { state = reply.ok() ? "" : reply.error().what(); });
        await("the recovery of the catalog", [&] { return state; });
    }

    // The auditor checks the bytes, and that they are the newest version's.
    void read_back(const std::string& job, std::uint64_t version) {
        const unsigned ranks = job == shared_job ? 1 : world.plans.at(job).ranks;
        for (unsigned rank = 0; rank < ranks && version != 0; ++rank) {
            std::string state = "it has not ended";
            reader_.get(job, 0, rank, 0s, [&](const auto& read) { state = read.ok() ? "" : read.error().what(); });
            await("the last checkpoint to be read", [&] { return state; });
        }
    }

    Dice& dice_;
    bool beyond_tolerance_;
    std::array<User, 2> writers_{User(world), User(world)};
    User reader_{world};
    std::vector<std::string> names_{shared_job};
    bool users_are_at_work_ = true;
    unsigned busy_users_ = 0;
    Time next_submission_{};
    std::set<std::string> resubmitted_;
};

}  // namespace

Outcome run_scenario(std::uint64_t seed, bool prints_log) {
    Scenario scenario(seed, prints_log);
    const auto result = base::capture([&] { scenario.run(); });
    const World& world = scenario.world;
    Outcome outcome{result.ok() ? "" : result.error().what(), world.surroundings.trace(), world.scheduler.elapsed(),
                    scenario.faults->counts};
    outcome.counts["reloads of the catalog"] = world.manager.reloads;
    outcome.counts["events"] = world.scheduler.events();
    outcome.counts["checkpoints acknowledged"] = world.auditor.acknowledgements;
    outcome.counts["segments read back"] = world.auditor.reads;
    return outcome;
}

}  // namespace ckpt::sim
