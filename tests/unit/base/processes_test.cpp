#include "common/base/os/processes.h"

#include <unistd.h>

#include <csignal>

#include "common/base/os/child_process.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace ckpt::base {
namespace {

using testing::Contains;
using testing::ElementsAre;

class ProcFolder : public testing::Test {
protected:
    void add(pid_t pid, pid_t parent, pid_t group, int pages = 0) {
        proc.write(fmt::format("{}/stat", pid),
                   fmt::format("{} (a) R 1 (b) S {} {} 0 0 -1 0 0 0 0 0 3 4 5 6 20 0 1 0 77 0 {} 0", pid, parent, group,
                               pages));
    }

    tests::ScratchFolder proc;
};

TEST_F(ProcFolder, GivesAProcessesFieldsWhateverItsNameHolds) {
    add(10, 2, 9);
    const ProcessStat process = read_process_stat(10, proc.path()).value();
    EXPECT_EQ(process.parent, 2);
    EXPECT_EQ(process.group, 9);
    EXPECT_EQ(process.own_ticks, 7);
    EXPECT_EQ(process.reaped_ticks, 11);
    EXPECT_EQ(process.start_ticks, 77);
}

TEST_F(ProcFolder, GivesNothingForAProcessThatHasGoneOrIsCutShort) {
    proc.write("11/stat", "11 (a) S 1 1");
    EXPECT_FALSE(read_process_stat(10, proc.path()));
    EXPECT_FALSE(read_process_stat(11, proc.path()));
}

TEST_F(ProcFolder, CountsDescendantsAndOrphansOfTheGroupAsAFamily) {
    add(10, 1, 10, 100);
    add(11, 10, 11, 1);
    add(12, 11, 11, 2);
    add(13, 1, 10, 4);
    add(20, 1, 20, 8);
    const ProcessTable table(proc.path());
    EXPECT_THAT(table.family_of(10), ElementsAre(11, 12, 13));
    EXPECT_EQ(table.resident_bytes_of(10), 7 * ::sysconf(_SC_PAGESIZE));
    EXPECT_TRUE(descends_from(12, 10, proc.path()));
    EXPECT_FALSE(descends_from(13, 10, proc.path()));
    EXPECT_FALSE(descends_from(10, 10, proc.path()));
}

TEST_F(ProcFolder, ThatCannotBeListedIsNotTakenForAnEmptyOne) {
    EXPECT_THAT([&] { ProcessTable(proc / "missing"); }, tests::fails_with(Code::failed, "cannot list"));
}

TEST(OwnProcess, HasItsChildAmongItsDescendants) {
    const ChildProcess child({.program = find_program("sleep"), .arguments = {"sleep", "60"}});
    EXPECT_THAT(descendants_of(::getpid()), Contains(child.pid()));
    EXPECT_THAT(ProcessTable().family_of(::getpid()), Contains(child.pid()));
    EXPECT_EQ(read_signal_state(child.pid()).threads, 1);
}

}  // namespace
}  // namespace ckpt::base
