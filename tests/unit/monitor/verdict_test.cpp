// The verdict, and how the text, the page and the metrics show it, on clusters that are only described.
#include "monitor/verdict.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "cli/status/status_text.h"
#include "common/base/text.h"
#include "monitor/metrics.h"
#include "monitor/page/pages.h"

namespace ckpt::monitor {
namespace {

using schemas::ClusterStatus;
using schemas::JobStatus;
using schemas::NodeState;
using schemas::Safety;

// Each margin makes one version. A whole one can lose 2.
JobStatus job_with(const std::vector<int>& margins, const std::string& name = "heat") {
    JobStatus job{name, "ada"};
    for (const int margin : margins) {
        job.checkpoints.push_back(
            {.job = name, .version = job.checkpoints.size() + 1, .scheme = "ida:2+2", .can_lose = margin});
        for (int lost = 0; lost < 2 - margin; ++lost)
            job.checkpoints.back().missing_nodes.push_back(fmt::format("n{}", lost));
    }
    return job;
}

JobStatus running(JobStatus job, std::uint64_t seconds = 0) {
    job.has_run = true;
    job.run = {.name = job.name, .state = schemas::JobState::running, .ranks = 1, .nodes = {"n1"}};
    job.running_seconds = seconds;
    return job;
}

ClusterStatus cluster_of(std::size_t nodes, std::vector<JobStatus> jobs) {
    ClusterStatus status{.version = "1.0", .jobs = std::move(jobs)};
    for (std::size_t i = 0; i < nodes; ++i)
        status.nodes.push_back({fmt::format("n{}", i), NodeState::idle, "", {.free_bytes = 1000, .version = "1.0"}});
    return status;
}

Snapshot snapshot_of(const ClusterStatus& status) {
    return {status, judge(status), std::vector<Week>(status.nodes.size())};
}

std::vector<std::string> text_of(const ClusterStatus& status, cli::Detail detail) {
    return cli::describe_status({"manager:7470", status, judge(status)}, detail);
}

std::size_t count_in(const std::string& text, const std::string& part) {
    std::size_t count = 0;
    for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
    return count;
}

TEST(Verdict, FollowsWhatARestoreWouldGet) {
    const std::vector<std::tuple<std::vector<int>, Safety, std::string>> cases = {
        {{}, Safety::safe, "Everything is safe: nothing is stored yet."},
        {{2, 2}, Safety::safe, "Everything is safe: any 2 nodes can be lost."},
        {{2, 1}, Safety::degraded, "Safe for now: job 'heat' has lost redundancy, but any one node can be lost."},
        {{-1, 2}, Safety::degraded, "Safe for now: job 'heat' has lost redundancy, but any 2 nodes can be lost."},
        {{2, 0}, Safety::at_risk, "AT RISK: job 'heat' could lose work."},
        {{2, -1}, Safety::at_risk, "AT RISK: job 'heat' could lose work."},
        {{-1, -2}, Safety::out_of_reach, "NOT SAFE: job 'heat' cannot be restored now."}};
    for (const auto& [margins, safety, headline] : cases) {
        const schemas::Verdict verdict = judge(cluster_of(4, {job_with(margins)}));
        EXPECT_EQ(verdict.safety, safety) << headline;
        EXPECT_EQ(verdict.headline, headline);
    }
}

TEST(Verdict, CountsWorkThatIsNotBeingSaved) {
    const auto safety_of = [](const JobStatus& job) { return judge(cluster_of(4, {job})).safety; };
    EXPECT_EQ(safety_of(running(job_with({}), 3599)), Safety::safe);
    EXPECT_EQ(safety_of(running(job_with({}), 3600)), Safety::at_risk);
    JobStatus job = running(job_with({2}), 3600);
    EXPECT_EQ(safety_of(job), Safety::safe);
    job.remote_failure = "no peer answers";
    EXPECT_EQ(safety_of(job), Safety::degraded);
    job.save_failure = "the quota is full";
    EXPECT_EQ(safety_of(job), Safety::at_risk);

    // Version 1 is of a finished job that had the same name.
    job = running(job_with({2}), 3600);
    job.first_version = 2;
    EXPECT_EQ(safety_of(job), Safety::at_risk);
    job.checkpoints = job_with({2, -1}).checkpoints;
    EXPECT_EQ(safety_of(job), Safety::out_of_reach);
}

TEST(Verdict, IsNeverSafeForLackOfKnowledge) {
    ClusterStatus status = cluster_of(4, {});
    status.unknown_data = true;
    EXPECT_EQ(judge(status).safety, Safety::out_of_reach);
    status = cluster_of(4, {job_with({-2})});
    status.starting = true;
    EXPECT_EQ(judge(status).safety, Safety::unknown);
}

TEST(Verdict, NotesTooFewIdleNodesAmongThoseThatStore) {
    ClusterStatus status = cluster_of(4, {});
    const auto warns = [&] {
        return count_in(base::join(text_of(status, cli::Detail::brief), "\n"), "saves may fail");
    };
    status.nodes[0].state = schemas::NodeState::busy;
    EXPECT_EQ(warns(), 0);
    status.nodes[1].report.only_computes = true;
    EXPECT_EQ(warns(), 1);
}

TEST(Verdict, CountsIdleNodesOfOneDomainAsOne) {
    ClusterStatus status = cluster_of(4, {});
    const auto text = [&] { return base::join(text_of(status, cli::Detail::brief), " "); };
    status.nodes[0].report.domain = status.nodes[1].report.domain = "host";
    EXPECT_EQ(count_in(text(), "saves may fail"), 0);
    status.nodes[3].state = schemas::NodeState::busy;
    EXPECT_EQ(count_in(text(), "three idle nodes in different domains, and has 2."), 1) << text();
    // In a cluster of two domains, the default is a copy on each.
    status.nodes[3].report.domain = "host";
    EXPECT_EQ(count_in(text(), "saves may fail"), 0);
}

TEST(Verdict, NotesOtherVersionsAndSharedUsersButNotOnOneMachine) {
    ClusterStatus status = cluster_of(3, {});
    status.nodes[1].report.version = "0.9";
    status.nodes[2].report.ranks_share_user = true;
    std::string text = base::join(text_of(status, cli::Detail::brief), "\n");
    EXPECT_EQ(count_in(text, "another is on n1."), 1) << text;
    EXPECT_EQ(count_in(text, "  version 0.9\n"), 1) << text;
    EXPECT_EQ(count_in(text, "node's own user"), 2) << text;
    status.one_machine = true;
    text = base::join(text_of(status, cli::Detail::brief), "\n");
    EXPECT_EQ(count_in(text, "node's own user"), 0) << text;
}

ClusterStatus large_cluster() {
    ClusterStatus status = cluster_of(500, {});
    for (std::size_t i = 0; i < 200; ++i) {
        status.nodes[i].state = i % 2 == 0 ? NodeState::offline : NodeState::busy;
        status.nodes[i].reason = fmt::format("a reason of its own, {}", i);
        status.jobs.push_back(running(job_with({i == 177 ? -1 : 1}, fmt::format("task-{}", i))));
    }
    return status;
}

TEST(LargeCluster, FitsOnAScreenWithTheWorstFirstWhileScriptsGetEveryNode) {
    const std::vector<std::string> brief = text_of(large_cluster(), cli::Detail::brief);
    EXPECT_LE(brief.size(), 45) << base::join(brief, "\n");
    EXPECT_EQ(count_in(brief.at(1), "task-177"), 1);
    EXPECT_EQ(count_in(base::join(brief, "\n"), "\noffline  100  "), 1) << base::join(brief, "\n");

    // As configs/slurm.sbatch does with awk.
    const auto is_idle_row = [](const std::string& line) {
        return base::trim(line.substr(std::min(line.find(' '), line.size()))).starts_with("idle ");
    };
    EXPECT_EQ(std::ranges::count_if(text_of(large_cluster(), cli::Detail::every_node), is_idle_row), 300);
    EXPECT_EQ(count_in(base::join(text_of(large_cluster(), cli::Detail::everything), "\n"), "\ntask-"), 200);
}

TEST(LargeCluster, HasEveryNodeOnThePageAndEveryJobOnOneOfItsSheets) {
    const Snapshot snapshot = snapshot_of(large_cluster());
    EventLog log(":memory:");
    const std::string first = page::overview(snapshot, log, 0).markup;
    EXPECT_EQ(count_in(first, "href=\"node?name="), 500);
    EXPECT_EQ(count_in(first.substr(first.find("<article"), 100), "name=task-177"), 1);
    std::string all;
    for (std::size_t sheet = 0; sheet < 10; ++sheet) all += page::overview(snapshot, log, sheet).markup;
    for (const JobStatus& job : snapshot.status.jobs) EXPECT_EQ(count_in(all, "<bdi>" + job.name + "</bdi>"), 1);
}

TEST(IdleHours, AreTheMeanOfTheNodesThatWereSeen) {
    Snapshot snapshot = snapshot_of(cluster_of(3, {}));
    snapshot.idle_hours[0][24 + 9] = 1;
    snapshot.idle_hours[1][24 + 9] = 0.5;
    EventLog log(":memory:");
    const std::string overview = page::overview(snapshot, log, 0).markup;
    EXPECT_EQ(count_in(overview, "Tue 09:00: 75% idle"), 1);
    EXPECT_EQ(count_in(overview, "not seen yet"), 167);
    EXPECT_EQ(count_in(page::node_page(snapshot, log, 1).markup, "Tue 09:00: 50% idle"), 1);
}

TEST(Page, LetsNoRepeatedEventHideItsCause) {
    EventLog log(":memory:");
    log.append(std::vector<schemas::Event>{{.kind = "node.offline", .text = "the cause"}});
    log.append(std::vector<schemas::Event>(50, {.kind = "save.failed", .text = "the effect"}));
    const std::string overview = page::overview(snapshot_of(cluster_of(1, {})), log, 0).markup;
    EXPECT_EQ(count_in(overview, "the effect <small>(50 times)"), 1);
    EXPECT_EQ(count_in(overview, "the cause<"), 1);
}

TEST(HostileText, StaysTextInEveryFieldOfEveryView) {
    const std::string evil = "<evil \"evil='\x1b[2J\x9b\xc2\x9b\r\n&{}";
    for (const std::size_t nodes : {3, 100}) {
        ClusterStatus status = cluster_of(nodes, {running(job_with({0}, evil)), running(job_with({}, evil + "2"))});
        status.page_failure = status.version = evil;
        status.nodes[0] = {evil,
                           NodeState::busy,
                           evil,
                           {.address = evil,
                            .domain = evil,
                            .labels = {{evil, evil}},
                            .version = evil + "2",
                            .ranks_share_user = true}};
        JobStatus& job = status.jobs[0];
        job.owner = job.run.reason = job.checkpoints[0].scheme = status.jobs[1].save_failure = evil;
        job.run.nodes = job.checkpoints[0].nodes = job.checkpoints[0].missing_nodes = {evil};
        job.checkpoints[0].domain_margins = {{evil, 1}};
        EventLog log(":memory:");
        log.append(std::vector<schemas::Event>{{0, 1, "job.restarted", {}, evil, evil, evil, 0, evil}});

        for (const std::string& line : text_of(status, cli::Detail::everything)) EXPECT_EQ(line, base::printable(line));
        const Snapshot snapshot = snapshot_of(status);
        for (const page::Html& html : {page::overview(snapshot, log, 0), page::node_page(snapshot, log, 0),
                                       page::job_page(snapshot, log, {job, 1, {{evil, {{evil}}}}})}) {
            EXPECT_GT(count_in(html.markup, "&#60;evil &#34;evil=&#39;\\x1b"), 3);
            EXPECT_EQ(count_in(html.markup, "<evil") + count_in(html.markup, "\"evil") + count_in(html.markup, "\x1b"),
                      0);
        }
    }
}

TEST(Metrics, GiveNamesThatLookAlikeSeriesOfTheirOwn) {
    const std::string text =
        render_metrics(snapshot_of(cluster_of(1, {job_with({2}, "\"\n"), job_with({1}, "\"\\x0a")})), {});
    EXPECT_EQ(count_in(text, R"(ckpt_job_can_lose_nodes{name="\"\\x0a"} 2)"), 1) << text;
    EXPECT_EQ(count_in(text, R"(ckpt_job_can_lose_nodes{name="\"\\\\x0a"} 1)"), 1) << text;
}

// Each job takes longer than a slice of the survey.
class SlowCluster final : public Cluster {
public:
    void require_settled() override {}
    ClusterStatus outline() override { return {.unix_ms = ++surveys}; }
    std::vector<std::string> job_names() override { return {"job-10", "job-2", "job-2", "job-1"}; }
    JobStatus job(const std::string& name) override {
        ++jobs_seen;
        for (const base::Time start = base::now(); base::now() - start < std::chrono::milliseconds(6);) {
        }
        return job_with({2}, name);
    }
    std::uint64_t requests() override { return 0; }
    Week idle_hours(const std::string&) override { return {}; }
    std::vector<SegmentGroup> fragments(const std::string&, std::uint64_t) override { return {}; }

    int surveys = 0;
    int jobs_seen = 0;
};

TEST(Survey, LetsTheLoopGoOnAndIsSharedButNeverStale) {
    base::EventLoop loop;
    SlowCluster cluster;
    const EventRecorder recorder([](const schemas::Event&) {}, base::now);
    Survey survey(loop, cluster, recorder);
    std::vector<std::int64_t> answered_by;
    const auto note = [&](const Survey::Outcome& snapshot) {
        answered_by.push_back(snapshot.value()->status.unix_ms);
        EXPECT_EQ(snapshot.value()->status.jobs.at(2).name, "job-10");
    };
    survey.fresh(note);
    EXPECT_LE(cluster.jobs_seen, 1);
    survey.recent(note);
    survey.fresh(note);
    survey.fresh(note);
    loop.run_until([&] { return answered_by.size() == 4; });
    EXPECT_EQ(answered_by, (std::vector<std::int64_t>{1, 1, 2, 2}));
}

}  // namespace
}  // namespace ckpt::monitor
