#include "client/local_cluster/layout.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace ckpt::local_cluster {
namespace {

using base::Code;
using tests::fails_with;

class Layouts : public testing::Test {
protected:
    Layouts() { layout.complete({.nodes = 2, .slots = 3}, 12345); }

    tests::ScratchFolder folder;
    Layout layout{folder.path()};
};

TEST_F(Layouts, ThatAreCompleteKeepTheUsersEditsAndTheirPort) {
    const std::string edited = base::read_file(layout.config("node-1")) + "# edited\n";
    base::replace_file(layout.config("node-1"), edited);
    EXPECT_FALSE(layout.complete({}, 23456));
    EXPECT_EQ(base::read_file(layout.config("node-1")), edited);
    EXPECT_THAT(base::read_file(layout.client_config()), testing::HasSubstr(":12345"));
}

TEST_F(Layouts, GrowByNodesLikeTheFirstAndTellTheManagerOfThem) {
    EXPECT_TRUE(layout.complete({.nodes = 3}, 0));
    EXPECT_THAT(layout.nodes(), testing::ElementsAre("node-0", "node-1", "node-2"));
    EXPECT_THAT(base::read_file(layout.config("node-2")), testing::HasSubstr("slots = 3"));
    EXPECT_THAT(base::read_file(layout.config("manager")), testing::HasSubstr("node-2"));
}

TEST_F(Layouts, RefuseOptionsThatContradictThem) {
    EXPECT_THAT([&] { layout.complete({.nodes = 1}, 0); }, fails_with(Code::invalid, "cannot shrink"));
    EXPECT_THAT([&] { layout.complete({.slots = 1}, 0); }, fails_with(Code::invalid, "slots = 3"));
    EXPECT_THAT([&] { layout.complete({.insecure = true}, 0); }, fails_with(Code::invalid, "without --insecure"));
}

TEST_F(Layouts, WithNothingRunningHaveNothingToStop) {
    EXPECT_EQ(shut_down(folder.path()), 0);
    EXPECT_THAT([&] { shut_down(folder / "keys"); }, fails_with(Code::invalid, "is not a folder made by"));
}

}  // namespace
}  // namespace ckpt::local_cluster
