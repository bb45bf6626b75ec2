// The same file from another editor gives the same result, or an error that says how to mend it.
#include "common/base/choices.h"
#include "common/base/config/config_file.h"
#include "common/base/config/text_file.h"
#include "common/base/units.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace ckpt::base {
namespace {

using namespace std::chrono_literals;
using tests::fails_with;

std::string utf16(std::u16string_view text, bool big_endian) {
    std::string bytes;
    for (const char16_t unit : text) {
        bytes += static_cast<char>(big_endian ? unit >> 8 : unit & 0xff);
        bytes += static_cast<char>(big_endian ? unit & 0xff : unit >> 8);
    }
    return bytes;
}

class TypedFile : public testing::Test {
protected:
    std::string read(const std::string& bytes) const { return read_typed_file(folder.write("a.toml", bytes)); }
    ConfigTable load(const std::string& text) const { return ConfigTable::load(folder.write("a.toml", text)); }

    tests::ScratchFolder folder;
};

TEST_F(TypedFile, IsTheSameInEveryEncodingAndLineEnding) {
    const std::string clean = "a\u00e9\n\U0001f600\n";
    for (const bool big_endian : {false, true}) {
        EXPECT_EQ(read(utf16(u"a\u00e9\r\n\U0001f600\r\n", big_endian)), clean);
        EXPECT_EQ(read(utf16(u"\ufeffa\u00e9\r\n\U0001f600\r\n", big_endian)), clean);
    }
    EXPECT_EQ(read("\ufeffa\u00e9\r\U0001f600\r\n\x1a"), clean);
    EXPECT_EQ(read(""), "");
}

TEST_F(TypedFile, ThatMixesEncodingsIsRefused) {
    const std::string line = utf16(u"\ufeffa\r\n", false);
    for (const std::string& bytes : {line + "bc\n", line + "bcd\n", utf16(u"a\n", true) + "bcd\n", "abc\n" + line,
                                     line + std::string("\0\xd8z\0", 4), std::string("a\0\0\0", 4)}) {
        EXPECT_THAT([&] { read(bytes); }, fails_with(Code::invalid, "save it as UTF-8"))
            << testing::PrintToString(bytes);
    }
}

TEST_F(TypedFile, MayHaveStrayBlanksAndCommentsInAnyCodePage) {
    const ConfigTable node =
        load(
            "# caf\xe9's\n\u00a0[\u200bnode ]\u3000\n\tquota\u00a0=\u2009\" 20\u202fgIb\u00a0\"\u00a0\n"
            "\ufeffdedicated = 'Yes'\n")
            .table("node");
    EXPECT_EQ(node.get("quota", parse_size), 20 * GiB);
    EXPECT_EQ(node.flag("dedicated"), true);
}

TEST_F(TypedFile, KeepsWhatIsInsideItsStrings) {
    const ConfigTable file =
        load("a = \"x\\\" # \u00a0y\" # z\nb = 'x\\' # z\nc = '''x\n# \u201cy\u201d''''\nd = [\"\", '#']\n");
    EXPECT_EQ(file.text("a"), "x\" # \u00a0y");
    EXPECT_EQ(file.text("b"), "x\\");
    EXPECT_EQ(file.text("c"), "x\n# \u201cy\u201d'");
    EXPECT_EQ(file.texts("d"), (std::vector<std::string>{"", "#"}));
}

TEST_F(TypedFile, ThatIsNotTomlSaysWhatToWrite) {
    const std::vector<std::pair<std::string, std::string>> mistakes = {
        {"quota = 20GiB # all", "the value needs quotes; write quota = \"20GiB\""},
        {"scheme = ida:8+2", "the value needs quotes; write scheme = \"ida:8+2\""},
        {"key = " + std::string(64, 'f'), "the value needs quotes; write key = \"...\""},
        {"quota = \u201c20GiB\u201d", "this line has curly quotes"},
        {"quota = \"20GiB\u201d", "this line has curly quotes"},
        {"quota = \"20GiB", "the closing \" is missing"},
        {"quota = \"20\" GiB", "nothing but a # comment"},
        {"quota =", "the value is missing"},
        {"quota: 5", "write a setting like name = "},
        {"dedicated = True", "write dedicated = true"},
        {"dedicated = no", "write dedicated = false"},
        {"busy_load = 0,5", "a number has no commas"},
        {"hours = [Sat]", "write a list like"},
        {"data = \"a\\dir\"", "in double quotes, write each backslash twice"},
        {"```", "this is the fence"},
        {"; note", "a comment starts with #"},
        {"[owner", "write a section's name like"},
        {"slots = 2", "this is in the file already"},
        {"room = 'caf\xe9'", "this line is not UTF-8"}};
    for (const auto& mistake : mistakes) {
        EXPECT_THAT([&] { load("[node]\r\nslots = 1\r\n" + mistake.first + "\r\nlast = 1\r\n"); },
                    fails_with(Code::invalid, "a.toml:3: " + mistake.second));
    }
}

TEST_F(TypedFile, NamesTheNearestKeyAndSection) {
    const auto check = [&](const std::string& text) {
        const ConfigTable file = load(text);
        if (!file.has("node")) file.reject("node", "there is no such section");
        file.allow_only({"node", "owner"});
        const ConfigTable node = file.table("node");
        node.allow_only({"data", "min_free", "quota"});
        node.require("data", node.path("data"));
    };
    const std::vector<std::pair<std::string, std::string>> mistakes = {
        {"[node]\nqouta = 1",
         ":2: node.qouta: no such setting; did you mean quota? The choices are data, min_free and"},
        {"[node]\nMin-Free = 1", ":2: node.Min-Free: no such setting; did you mean min_free?"},
        {"[node]\ncolour = 1", ":2: node.colour: no such setting; the choices are data"},
        {"[node]\n[onwer]", ":2: onwer: no such section; did you mean owner?"},
        {"\n[Node]", ":2: Node: no such section; did you mean node?"},
        {"[owner]", ": node: there is no such section"},
        {"quota = 1\n[node]", ":1: quota: a setting must stand below the name of its section"},
        {"\n\n[node]", ":3: node.data: this setting is missing"}};
    for (const auto& mistake : mistakes)
        EXPECT_THAT([&] { check(mistake.first); }, fails_with(Code::invalid, "a.toml" + mistake.second));
}

TEST(Choices, AreTakenInAnyCaseAndGuessedOnlyWhenNear) {
    const Choices roles = {"admin", "user", "node"};
    EXPECT_EQ(pick_choice("\u00a0NODE ", "a role", roles), 2);
    EXPECT_EQ(nearest_choice("uesr", roles), "user");
    EXPECT_EQ(nearest_choice("administrator", roles), "admin");
    for (const char* far : {"", "x", "worker", "\xff\xfe"}) EXPECT_EQ(nearest_choice(far, roles), std::nullopt) << far;
    EXPECT_THAT(
        [&] { pick_choice("nod\x1b", "a role", roles); },
        fails_with(Code::invalid, "'nod\\x1b' is not a role; did you mean node? The choices are admin, user and node"));
}

TEST(Units, MayBeSpeltOutAndAWrongOneNamesTheNearest) {
    EXPECT_EQ(parse_size("2 Gigabytes"), 2'000'000'000);
    EXPECT_EQ(parse_size("2Gi"), 2 * GiB);
    EXPECT_EQ(parse_rate("50\u00a0mb / S"), 50'000'000);
    EXPECT_EQ(parse_duration("1 Hour 30 minutes"), 90min);
    EXPECT_THAT([] { parse_size("20GBi"); }, fails_with(Code::invalid, "did you mean 20GiB?"));
    EXPECT_THAT([] { parse_duration("5 mintues"); }, fails_with(Code::invalid, "did you mean 5minutes?"));
    EXPECT_THAT([] { parse_duration("2 years"); }, fails_with(Code::invalid, "the units are s, m, h, d, ms"));
    for (const char* rate : {"100Mbps", "1Gbit/s", "1GB/h"})
        EXPECT_THAT([&] { parse_rate(rate); }, fails_with(Code::invalid, "in bytes a second")) << rate;
}

}  // namespace
}  // namespace ckpt::base
