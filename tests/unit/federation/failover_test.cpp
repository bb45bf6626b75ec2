// Whose job a name stands for.
#include "federation/recall/failover.h"

#include "tests/support/errors.h"
#include "tests/unit/federation/sample_records.h"

namespace ckpt::federation {
namespace {

using base::Code;
using testing::HasSubstr;
using tests::fails_with;

class FailoverChoice : public testing::Test {
protected:
    Candidate& add(const std::string& home, std::uint64_t version) {
        schemas::HomeJob job = new_home_job("heat");
        send_version(job, version, make_hosts(1));
        return candidates.emplace_back(Candidate{{home, "", base::PublicKey::random()}, job.record});
    }

    Failover decide() const { return decide_failover(candidates); }

    std::vector<Candidate> candidates;
};

TEST_F(FailoverChoice, OnlyAnUnfinishedJobOfASilentHomeIsResumedUnasked) {
    Candidate& job = add("lab", 5);
    EXPECT_EQ(decide().source, &job);
    job.state = HomeState::alive;
    EXPECT_EQ(decide().source, nullptr);
    EXPECT_THAT(decide().warning, HasSubstr("ckpt recall heat --from lab"));
    job.state = HomeState::unpeered;
    EXPECT_THAT([&] { decide(); }, fails_with(Code::unavailable, "no longer has this one as a peer"));
    job.record.first_version = 6;
    EXPECT_THAT(decide().warning, HasSubstr("has finished"));
    EXPECT_EQ(&choose_requested("heat", candidates), &job);
    job.record.versions.clear();
    EXPECT_EQ(decide().warning, "");
    EXPECT_THAT([&] { choose_requested("heat", candidates); }, fails_with(Code::not_found, "ls --remote"));
}

TEST_F(FailoverChoice, TwoUnrelatedJobsAreForTheUserToTellApartButAJobThatMovedIsFollowed) {
    add("lab", 5);
    add("annex", 10);
    EXPECT_THAT([&] { decide(); }, fails_with(Code::unavailable, "clusters lab, annex each had"));
    EXPECT_THAT([&] { choose_requested("heat", candidates); }, fails_with(Code::invalid, "--from"));
    candidates[1].record.ancestors = {candidates[0].record.lineage};
    EXPECT_EQ(decide().source, &candidates[1]);
    candidates[1].state = HomeState::alive;
    EXPECT_EQ(decide().source, nullptr);
}

TEST_F(FailoverChoice, ATakeoverCountsUntilTheHomeSavesAgain) {
    Candidate& job = add("lab", 10);
    job.takeover = {"annex", 10};
    EXPECT_THAT([&] { decide(); }, fails_with(Code::unavailable, "has gone on in annex"));
    job.takeover.newest_version = 5;
    EXPECT_EQ(decide().source, &job);
}

}  // namespace
}  // namespace ckpt::federation
