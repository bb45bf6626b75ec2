#include "libckpt/files/restore_files.h"
#include "tests/support/errors.h"

namespace ckpt::files {
namespace {

using namespace std::string_literals;
using Entries = std::vector<schemas::Entry>;
constexpr auto file = schemas::EntryKind::file;
constexpr auto folder = schemas::EntryKind::folder;
constexpr auto symlink = schemas::EntryKind::symlink;

void check(const Entries& entries) {
    std::vector<const schemas::Entry*> pointers;
    for (const schemas::Entry& entry : entries) pointers.push_back(&entry);
    check_tree(pointers);
}

void expect_refused(const Entries& entries) {
    EXPECT_THAT([&] { check(entries); }, tests::fails_with(base::Code::damaged, "safely")) << entries.back().name;
}

TEST(Trees, MayHaveAnyBytesInTheirNames) {
    EXPECT_NO_THROW(check({{folder, "a"}, {file, "a/..b"}, {folder, "a/\n\xff'<"}, {symlink, "a/\n\xff'</..."}}));
}

TEST(Trees, MayNotLeaveTheTarget) {
    for (const std::string& name :
         {""s, "."s, ".."s, "../x"s, "/x"s, "a/.."s, "a/../../x"s, "a//x"s, "a/"s, "..\0x"s}) {
        expect_refused({{folder, "a"}, {file, name}});
    }
}

TEST(Trees, MayNotWriteThroughALinkOfTheirOwn) {
    expect_refused({{symlink, "a"}, {file, "a/x"}});
    expect_refused({{folder, "a"}, {symlink, "a"}});
    expect_refused({{symlink, "a", 1, {schemas::Block{}}}});
}

TEST(Trees, ListAFolderBeforeItsContent) {
    expect_refused({{file, "a/x"}, {folder, "a"}});
}

}  // namespace
}  // namespace ckpt::files
