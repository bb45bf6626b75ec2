#include <csignal>

#include "common/base/os/child_process.h"
#include "tests/support/command.h"
#include "tests/support/errors.h"

namespace ckpt::base {
namespace {

TEST(ChildProcess, ReportsExitCodesAndSignals) {
    EXPECT_EQ(tests::run({"sh", "-c", "exit 7"}).status, 7);
    EXPECT_EQ(tests::run({"sh", "-c", "kill -s SEGV $$"}).status, 128 + SIGSEGV);
}

TEST(ChildProcess, SaysWhyAProgramCannotStart) {
    const ProcessSpec missing{.program = "/no/such/program", .arguments = {"program"}};
    const ProcessSpec astray{.program = "/bin/sh", .arguments = {"sh"}, .folder = "/no/such/folder"};
    EXPECT_THAT([&] { const ChildProcess child(missing); }, tests::fails_with(Code::failed, "start /no/such/program"));
    EXPECT_THAT([&] { const ChildProcess child(astray); }, tests::fails_with(Code::failed, "folder /no/such/folder"));
}

TEST(ChildProcess, TakesWhatItStartedWithIt) {
    const tests::Outcome outcome = tests::run({"sh", "-c", "sleep 600 & echo $!"});
    EXPECT_TRUE(tests::eventually([&] { return !tests::is_running(std::stoi(outcome.out)); }));
}

}  // namespace
}  // namespace ckpt::base
