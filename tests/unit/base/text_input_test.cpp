// Units, names and config files, as people type them.
#include "common/base/config/config_file.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace ckpt::base {
namespace {

using namespace std::chrono_literals;
using tests::fails_with;

TEST(Units, SizesTakeDecimalAndBinaryUnitsInAnyCase) {
    EXPECT_EQ(parse_size("4096"), 4096);
    EXPECT_EQ(parse_size("500M"), 500'000'000);
    EXPECT_EQ(parse_size(" 20 gib "), 20 * GiB);
    EXPECT_EQ(parse_size("1.5KiB"), 1536);
    for (const char* bad : {"", "GiB", "-1", "5 parsecs", "1.2.3M", "1,5G", "99999999999T"}) {
        EXPECT_THAT([&] { parse_size(bad); }, fails_with(Code::invalid, "is not a size")) << bad;
    }
}

TEST(Units, TimesTakeUnitsAndSums) {
    EXPECT_EQ(parse_duration("90"), 90s);
    EXPECT_EQ(parse_duration("250ms"), 250ms);
    EXPECT_EQ(parse_duration("1H30m"), 90min);
    for (const char* bad : {"", "soon", "-5s", "1h30", "5 5", "99999999d"}) {
        EXPECT_THAT([&] { parse_duration(bad); }, fails_with(Code::invalid, "is not a time")) << bad;
    }
}

TEST(Text, ControlCharactersAndStrayBytesNeverReachTheTerminal) {
    EXPECT_EQ(printable("São \x1b[2J\n\xff\xc2\x9b"), "São \\x1b[2J\\x0a\\xff\\xc2\\x9b");
}

TEST(Text, ShellWordsAreQuotedOnlyWhenNeeded) {
    EXPECT_EQ(shell_word("ida:8+2"), "ida:8+2");
    EXPECT_EQ(shell_word("it's $HOME"), "'it'\\''s $HOME'");
    EXPECT_EQ(shell_word(""), "''");
}

TEST(ConfigFile, ReadsFilesSavedOnWindows) {
    const tests::ScratchFolder folder;
    const auto node = ConfigTable::load(folder.write("a.toml", "\xef\xbb\xbf[node]\r\nslots = 3\r\ndata = 'd'\r\n"));
    EXPECT_EQ(node.table("node").count("slots", 0, 9), 3);
    EXPECT_EQ(node.table("node").path("data"), folder / "d");
}

TEST(ConfigFile, ErrorsNameTheFileTheLineAndTheSetting) {
    const tests::ScratchFolder folder;
    const auto node = ConfigTable::load(folder.write("a.toml", "[node]\nquota = 'lots'\nslot = 1\n")).table("node");
    EXPECT_THAT([&] { node.get("quota", parse_size); }, fails_with(Code::invalid, "a.toml:2: node.quota: 'lots'"));
    EXPECT_THAT(
        [&] {
            node.allow_only({"quota", "slots"});
        },
        fails_with(Code::invalid, "a.toml:3: node.slot: no such"));
    EXPECT_THAT([&] { ConfigTable::load(folder.write("b.toml", "\n[node")); }, fails_with(Code::invalid, "b.toml:2"));
}

}  // namespace
}  // namespace ckpt::base
