#include "em/recovery.h"

#include <gtest/gtest.h>

#include <csignal>

namespace ckpt::em {
namespace {

using schemas::Cause;
using schemas::JobState;
using schemas::RankState;

Cause cause_of(RankState state, int exit_code = 0, int signal = 0) {
    return explain({{}, state, exit_code, signal}, "a").cause;
}

JobState after(schemas::JobRecord& job, Cause cause, int times = 1, bool made_checkpoint = false) {
    job.ending.cause = cause;
    while (times-- > 0) conclude_attempt(job, made_checkpoint);
    return job.state;
}

TEST(Recovery, TellsAFailingProgramFromAKillFromOutside) {
    EXPECT_EQ(cause_of(RankState::exited), Cause::none);
    EXPECT_EQ(cause_of(RankState::stopped, 0, SIGKILL), Cause::none);
    EXPECT_EQ(cause_of(RankState::exited, 1), Cause::program);
    EXPECT_EQ(cause_of(RankState::exited, 0, SIGSEGV), Cause::program);
    EXPECT_EQ(cause_of(RankState::not_started), Cause::program);
    EXPECT_EQ(cause_of(RankState::exited, 0, SIGKILL), Cause::killed);
    EXPECT_EQ(cause_of(RankState::exited, 128 + SIGTERM), Cause::killed);
    EXPECT_EQ(cause_of(RankState::unfit), Cause::killed);
}

TEST(Recovery, AlwaysRestartsAfterALostMachineAndNeverAfterAnAbort) {
    schemas::JobRecord job{.spec = {.retries = 3}};
    EXPECT_EQ(after(job, Cause::machine, 100), JobState::waiting);
    EXPECT_EQ(after(job, Cause::aborted), JobState::failed);
}

TEST(Recovery, GivesUpAfterTenKillsInARowWithNoCheckpointBetween) {
    schemas::JobRecord job;
    after(job, Cause::killed, 9);
    after(job, Cause::killed, 1, true);
    EXPECT_EQ(after(job, Cause::killed, 9), JobState::waiting);
    EXPECT_EQ(after(job, Cause::killed), JobState::failed);
}

}  // namespace
}  // namespace ckpt::em
