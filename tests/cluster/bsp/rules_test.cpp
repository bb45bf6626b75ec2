// The rules of docs/reference/bsplib.md. Each suite is named after a row of its table.
#include <sstream>

#include "tests/cluster/bsp/scenarios.h"

namespace ckpt::tests {
namespace {

using testing::UnorderedElementsAre;

std::vector<std::string> lines_of(const Outcome& outcome) {
    EXPECT_EQ(outcome.status, 0) << outcome;
    std::vector<std::string> lines;
    std::istringstream stream(outcome.out);
    for (std::string line; std::getline(stream, line);) lines.push_back(line);
    return lines;
}

void expect_misuse(const std::string& mistake, const std::string& message) {
    EXPECT_THAT(run_scenario("misuse", mistake, 2), stops_with(1, message)) << mistake;
}

TEST(BspOrder, PutCopiesItsSourceAtTheCall) {
    EXPECT_THAT(run_scenario("memory", "put_copies_at_the_call"), is_done());
}

TEST(BspOrder, GetsReadThenGetsWriteThenPutsWrite) {
    EXPECT_THAT(run_scenario("memory", "gets_then_puts"), is_done());
}

TEST(BspOrder, UnbufferedFormsArriveByTheSync) {
    EXPECT_THAT(run_scenario("memory", "unbuffered"), is_done());
}

TEST(BspOrder, HoldsForMegabytes) {
    EXPECT_THAT(run_scenario("memory", "many_megabytes"), is_done());
}

TEST(BspOrder, HoldsWhileTheProgramTakesSignals) {
    EXPECT_THAT(run_scenario("memory", "under_signals"), is_done());
}

TEST(BspOverlap, GetsGoInIssueOrderAndPutsBySourceThenIssueOrder) {
    EXPECT_THAT(run_scenario("memory", "overlap"), is_done());
}

TEST(BspToOneself, IsDelayedUntilTheSyncAndCountsTheOffset) {
    EXPECT_THAT(run_scenario("memory", "to_oneself"), is_done());
}

TEST(BspZeroBytes, PutAndGetDoNothing) {
    EXPECT_THAT(run_scenario("memory", "zero_bytes"), is_done());
}

TEST(BspZeroBytes, AnEmptySendIsDelivered) {
    EXPECT_THAT(run_scenario("messages", "empty_send"), is_done());
}

TEST(BspRegistration, IsMatchedByCallOrder) {
    EXPECT_THAT(run_scenario("memory", "matched_by_order"), is_done());
}

TEST(BspRegistration, TakesEffectAtTheSync) {
    expect_misuse("put_before_sync", "is not registered until the next bsp_sync");
}

TEST(BspRegistration, HasTheBoundsOfTheRemoteArea) {
    EXPECT_THAT(run_scenario("memory", "sizes_differ"), is_done());
}

TEST(BspRegistration, NewerHidesOlderUntilItIsPopped) {
    EXPECT_THAT(run_scenario("memory", "newer_hides_older"), is_done());
}

TEST(BspPopReg, WorksInAnyOrderAndMayBePendingAtTheEnd) {
    EXPECT_THAT(run_scenario("memory", "pop_in_any_order"), is_done());
}

TEST(BspPopReg, EndsTheRegistrationAtTheSync) {
    expect_misuse("put_after_pop", "is not registered");
}

TEST(BspPopReg, MustBeTheSameOnAllProcesses) {
    expect_misuse("pops_differ", "bsp_pop_reg removed different registrations on process 0 and process 1");
}

TEST(BspNull, KeepsItsPlaceAndIsPoppedAsTheOthersPop) {
    EXPECT_THAT(run_scenario("memory", "null_registrations"), is_done());
}

TEST(BspNull, OffersNoMemory) {
    expect_misuse("put_to_null", "bsp_put on process 1: process 0 registered NULL");
}

TEST(BspTagSize, AppliesAfterTheSyncAndMessagesKeepTheirs) {
    EXPECT_THAT(run_scenario("messages", "tag_size"), is_done());
}

TEST(BspQueue, CountsWhatRemainsTruncatesAndIsClearedAtTheSync) {
    EXPECT_THAT(run_scenario("messages", "queue"), is_done());
}

TEST(BspQueue, IsInOrderOfSourceThenIssue) {
    EXPECT_THAT(run_scenario("messages", "queue_order"), is_done());
}

TEST(BspQueue, MoveFromAnEmptyOneIsAnError) {
    expect_misuse("move_from_empty", "bsp_move on process 1: the queue is empty");
}

TEST(BspHpmove, GivesAlignedPointersThatLastTheSuperstep) {
    EXPECT_THAT(run_scenario("messages", "hpmove"), is_done());
}

TEST(BspInit, OnlyProcessZeroGoesOnInMainAndHasStdin) {
    EXPECT_THAT(lines_of(run_scenario("lifecycle", "init", 3, "3")),
                UnorderedElementsAre("3 available", "0 of 3", "1 of 3", "2 of 3", "done"));
}

TEST(BspInit, ProcessZeroMayEndWithoutAParallelPart) {
    EXPECT_THAT(run_scenario("lifecycle", "init"), prints("3 available\ndone\n"));
}

TEST(BspBegin, ProcessZeroDecidesAndTheSurplusExitsWell) {
    EXPECT_THAT(lines_of(run_scenario("lifecycle", "init", 4, "2")),
                UnorderedElementsAre("4 available", "0 of 2", "1 of 2", "done"));
    EXPECT_THAT(run_scenario("lifecycle", "init", 3, "1"), prints("3 available\n0 of 1\ndone\n"));
}

TEST(BspBegin, GivesNoMoreThanAreAvailable) {
    EXPECT_THAT(lines_of(run_scenario("lifecycle", "init", 2, "100")),
                UnorderedElementsAre("2 available", "0 of 2", "1 of 2", "done"));
}

TEST(BspBegin, AProgramStartedDirectlyIsOneProcess) {
    EXPECT_THAT(run({bsp_program("lifecycle"), "init"}, {.input = "4"}), prints("1 available\n0 of 1\ndone\n"));
    EXPECT_THAT(run({bsp_program("memory"), "gets_then_puts"}), is_done());
}

TEST(BspEnd, OnlyProcessZeroContinues) {
    EXPECT_THAT(run_scenario("lifecycle", "end"), is_done());
}

TEST(BspEnd, AgainstASyncIsAnError) {
    expect_misuse("end_against_sync", "process 0 is in bsp_sync while process 1 is in bsp_end");
}

TEST(BspEnd, MayNotBeLeftOut) {
    EXPECT_THAT(run_scenario("lifecycle", "exit_without_end"),
                stops_with(1, "process 1 exited without calling bsp_end"));
}

TEST(BspEnd, IsNotOwedByAForkedChild) {
    EXPECT_THAT(run_scenario("lifecycle", "fork_and_exit"), is_done());
}

TEST(BspAbort, OneProcessStopsAllWithItsMessageAndNoSync) {
    const Outcome outcome = run_scenario("lifecycle", "abort_alone");
    EXPECT_EQ(outcome.status, 1);
    EXPECT_EQ(outcome.out, "unfinished line");
    EXPECT_EQ(outcome.err, "bsprun: bsp_abort on process 2: no luck after 3 tries\n");
}

TEST(BspAbort, WorksWithoutALauncher) {
    EXPECT_THAT(run({bsp_program("lifecycle"), "abort_alone"}), stops_with(1, "bsp_abort on process 0: no luck"));
}

TEST(BspMisuse, TheProgramPassesWhenItMakesNoMistake) {
    EXPECT_THAT(run_scenario("misuse", "none", 2), is_done());
}

TEST(BspMisuse, ABadPid) {
    expect_misuse("put_bad_pid", "bsp_put on process 1: there is no process 2");
    expect_misuse("get_bad_pid", "bsp_get on process 1: there is no process -1");
    expect_misuse("send_bad_pid", "bsp_send on process 1: there is no process 2");
}

TEST(BspMisuse, ANegativeSize) {
    expect_misuse("put_negative_size", "bsp_put on process 1: the size is negative");
    expect_misuse("get_negative_offset", "bsp_hpget on process 1: the offset is negative");
    expect_misuse("send_negative_size", "bsp_send on process 1: the size is negative");
    expect_misuse("push_negative_size", "bsp_push_reg on process 1: the size is negative");
    expect_misuse("negative_tag_size", "bsp_set_tagsize on process 1: the tag size is negative");
}

TEST(BspMisuse, ABadAddress) {
    expect_misuse("put_unregistered", "bsp_put on process 1: the address 0x");
    expect_misuse("pop_unregistered", "bsp_pop_reg on process 1: the address 0x");
    expect_misuse("put_from_null", "bsp_put on process 1: the source is NULL");
}

TEST(BspMisuse, AnOverrun) {
    expect_misuse("put_overrun",
                  "bsp_hpput on process 1: 8 bytes at offset 4 would overrun the 8 bytes that process 0");
    expect_misuse("get_overrun", "bsp_get on process 1: 12 bytes at offset 0 would overrun");
}

TEST(BspMisuse, ACollectiveCallThatDiffers) {
    expect_misuse("tag_sizes_differ", "bsp_set_tagsize has set 0 on process 0 but 4 on process 1");
    expect_misuse("pushes_differ", "bsp_push_reg was called 0 times on process 0 but 1 time on process 1");
    expect_misuse("pop_counts_differ", "bsp_pop_reg was called 0 times on process 0 but 1 time on process 1");
}

TEST(BspMisuse, ACallAtTheWrongTime) {
    expect_misuse("sync_before_begin", "bsp_sync on process 1: it was called before bsp_begin");
    expect_misuse("sync_after_end", "bsp_sync on process 0: it was called after bsp_end");
    expect_misuse("second_begin", "bsp_begin on process 1: a program can have only one parallel part");
    expect_misuse("begin_with_none", "bsp_begin on process 0: it needs at least 1 process");
}

}  // namespace
}  // namespace ckpt::tests
