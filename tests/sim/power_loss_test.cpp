// Fails a save, a repair, a deletion and a job's life at each of their steps in turn: every create, write, sync, rename
// and removal on any node, and every write to the catalog. The auditor watches throughout, and requires among other
// things that the manager answers every request.
#include <gtest/gtest.h>

#include <algorithm>

#include "tests/sim/users.h"
#include "tests/sim/world.h"

namespace ckpt::sim {
namespace {

enum class Mishap {
    power_cut,
    power_cut_that_tears,
    kill_then_power_cut,
    io_error,
    full_disk,
    // These strike only at the catalog's writes.
    manager_killed,
    failed_write,
    two_failed_writes_in_a_row,
    failed_writes_around_a_good_one,
    five_failed_writes_in_a_row,
};

// Which of the catalog's writes fail, from the one at which the mishap strikes.
std::string_view failed_writes_of(Mishap mishap) {
    if (mishap == Mishap::two_failed_writes_in_a_row) return "xx";
    if (mishap == Mishap::failed_writes_around_a_good_one) return "x.x";
    return mishap == Mishap::five_failed_writes_in_a_row ? "xxxxx" : "x";
}

// Six nodes, of which four hold the one version that is kept. `step` counts from arm().
class Trial {
public:
    Trial(Mishap mishap, unsigned step) : world(step, {.nodes = 6, .keep = 1}), mishap_(mishap), steps_left_(step) {
        world.run_for(2s);
        put("old");
        EXPECT_TRUE(world.run_until([&] { return acknowledged_ == "old"; }, 1min));
        world.run_for(2s);
    }
    ~Trial() { world.scheduler.close(); }

    void put(const std::string& content) {
        unanswered_ = content;
        writer_.put("job", "ida:2+2", content, [this, content](const base::Result<std::uint64_t>& version) {
            if (version.ok()) acknowledged_ = content;
            unanswered_.clear();
        });
    }

    Node& a_holder() {
        return *std::ranges::find_if(world.nodes, [](Node& node) { return !node.files_in(Node::fragments).empty(); });
    }

    void arm() {
        world.before_disk_step = [this](Node&, tests::MemoryDisk::Step) {
            if (mishap_ >= Mishap::manager_killed || !strikes()) return;
            if (mishap_ == Mishap::io_error) base::fail(base::Code::failed, "input/output error");
            if (mishap_ == Mishap::full_disk) base::fail(base::Code::no_space, "no space left on device");
        };
        world.before_commit = [this] {
            if (strikes()) writes_to_fail_ = failed_writes_of(mishap_);
            const bool fails = writes_to_fail_.starts_with('x');
            if (!writes_to_fail_.empty()) writes_to_fail_.remove_prefix(1);
            return !fails;
        };
    }

    void run_job() {
        world.submit({"solver", 2, "ida:2+2", 3, 500ms});
        has_job_ = true;
    }

    // Returns false if the work had too few steps for the mishap to come.
    bool finish() {
        if (!world.run_until([&] { return has_struck_; }, 8s)) return false;
        world.run_for(1s);
        start_all();
        if (mishap_ == Mishap::kill_then_power_cut) {
            world.run_for(5s);
            end_all([](Node& node) { node.cut_power(false); });
            world.run_for(1s);
            start_all();
        }
        EXPECT_TRUE(world.run_until([&] { return unanswered_.empty(); }, 2min));
        if (has_job_) expect_job_to_finish_in_one_attempt();
        if (mishap_ >= Mishap::manager_killed) expect_saves_to_go_on();
        expect_restore();
        EXPECT_TRUE(world.run_until([&] { return world.auditor.unrest().empty(); }, 5min)) << world.auditor.unrest();
        return true;
    }

    World world;

private:
    bool strikes() {
        if (has_struck_ || --steps_left_ > 0) return false;
        has_struck_ = true;
        if (mishap_ == Mishap::manager_killed) world.manager.kill();
        if (mishap_ == Mishap::kill_then_power_cut) end_all([](Node& node) { node.kill(); });
        if (mishap_ == Mishap::power_cut || mishap_ == Mishap::power_cut_that_tears)
            end_all([&](Node& node) { node.cut_power(mishap_ == Mishap::power_cut_that_tears); });
        return true;
    }

    void end_all(const std::function<void(Node&)>& end) {
        world.manager.kill();
        std::ranges::for_each(world.nodes, end);
    }

    void start_all() {
        world.start_manager();
        std::ranges::for_each(world.nodes, &Node::start);
    }

    // No node fails, so nothing that befalls the manager is a reason to restart the job, least of all after its end.
    void expect_job_to_finish_in_one_attempt() {
        schemas::JobRecord job;
        const auto has_finished = [&] {
            base::capture([&] { job = world.manager.process().supervisor.record("solver"); });
            return job.state == schemas::JobState::finished;
        };
        EXPECT_TRUE(world.run_until(has_finished, 2min)) << job.reason;
        EXPECT_EQ(job.restarts, 0);
    }

    void expect_saves_to_go_on() {
        put("next");
        EXPECT_TRUE(world.run_until([&] { return unanswered_.empty(); }, 2min));
        EXPECT_EQ(acknowledged_, "next");
    }

    void expect_restore() {
        std::optional<std::string> content;
        reader_.get("job", 0, 0, 0s,
                    [&](const auto& read) { content = read.ok() ? read.value() : read.error().what(); });
        world.run_until([&] { return content.has_value(); }, 1min);
        EXPECT_EQ(content, acknowledged_);
    }

    Mishap mishap_;
    unsigned steps_left_;
    bool has_struck_ = false;
    bool has_job_ = false;
    std::string_view writes_to_fail_;
    User writer_{world};
    User reader_{world};
    std::string acknowledged_;
    std::string unanswered_;
};

class EveryStep : public testing::TestWithParam<Mishap> {
protected:
    // Returns how many steps there were.
    static unsigned fail_each_step_of(const std::function<void(Trial&)>& work) {
        for (unsigned step = 1;; ++step) {
            SCOPED_TRACE(fmt::format("at step {}", step));
            Trial trial(GetParam(), step);
            work(trial);
            const auto has_struck = base::capture([&] { return trial.finish(); });
            if (!has_struck.ok()) ADD_FAILURE() << has_struck.error().what();
            if (HasFailure() || !has_struck.value()) return step - 1;
        }
    }
};

std::string name_of(const testing::TestParamInfo<Mishap>& mishap) {
    constexpr std::array names = {
        "PowerCut", "PowerCutThatTears", "KillThenPowerCut",      "IoError",       "FullDisk", "ManagerKilled",
        "OneFails", "TwoInARowFail",     "TwoFailAroundAGoodOne", "FiveInARowFail"};
    return names.at(static_cast<std::size_t>(mishap.param));
}
INSTANTIATE_TEST_SUITE_P(Disks, EveryStep,
                         testing::Values(Mishap::power_cut, Mishap::power_cut_that_tears, Mishap::kill_then_power_cut,
                                         Mishap::io_error, Mishap::full_disk),
                         name_of);

// Eight fragments of six steps and four records of five, and then the deletion of as many files.
TEST_P(EveryStep, OfASaveAndTheDeletionAfterItLeavesWhatWasAcknowledged) {
    const auto save = [](Trial& trial) {
        trial.arm();
        trial.put("new");
    };
    EXPECT_GE(fail_each_step_of(save), 8 * 6 + 4 * 5 + 12);
}

TEST_P(EveryStep, OfARepairLeavesWhatWasAcknowledged) {
    const auto repair = [](Trial& trial) {
        Node& node = trial.a_holder();
        trial.world.wipe(node);
        trial.arm();
        node.start();
    };
    EXPECT_GE(fail_each_step_of(repair), 2 * 6 + 5);
}

TEST_P(EveryStep, OfAMoveAndTheDeletionAfterItLeavesWhatWasAcknowledged) {
    const auto move = [](Trial& trial) {
        trial.world.manager.process().cdrm.nodes.set_draining(trial.a_holder().name, true);
        trial.arm();
    };
    EXPECT_GE(fail_each_step_of(move), 2 * 6 + 5 + 3);
}

using EveryCatalogWrite = EveryStep;
INSTANTIATE_TEST_SUITE_P(Manager, EveryCatalogWrite,
                         testing::Values(Mishap::manager_killed, Mishap::failed_write,
                                         Mishap::two_failed_writes_in_a_row, Mishap::failed_writes_around_a_good_one,
                                         Mishap::five_failed_writes_in_a_row),
                         name_of);

// The attempt, two segments and the commit.
TEST_P(EveryCatalogWrite, OfASaveEndsItAndLetsTheNextOneThrough) {
    const auto save = [](Trial& trial) {
        trial.arm();
        trial.put("new");
    };
    EXPECT_GE(fail_each_step_of(save), 4);
}

// The node's loss and return, its lost fragments, and two rebuilt ones.
TEST_P(EveryCatalogWrite, OfARepairStillLeavesTheCheckpointWhole) {
    const auto repair = [](Trial& trial) {
        Node& node = trial.a_holder();
        trial.world.wipe(node);
        trial.arm();
        node.start();
    };
    EXPECT_GE(fail_each_step_of(repair), 4);
}

// The submission, the start, at least two saves of two ranks, and the ends of the ranks.
TEST_P(EveryCatalogWrite, OfAJobsLifeCostsItNoRestart) {
    const auto run = [](Trial& trial) {
        trial.arm();
        trial.run_job();
    };
    EXPECT_GE(fail_each_step_of(run), 2 + 2 * 3 + 2);
}

}  // namespace
}  // namespace ckpt::sim
