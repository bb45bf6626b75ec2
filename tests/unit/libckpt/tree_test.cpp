#include "libckpt/files/restore_files.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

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

// Files of two blocks, "12" and then "34" or zeros. All the second blocks are stored before any first one.
class RestoredTrees : public testing::Test {
protected:
    static schemas::Entry two_blocks(const std::string& name, bool ends_in_zeros = false) {
        return {.kind = file,
                .name = name,
                .size_bytes = 4,
                .blocks = {{.size_bytes = 2, .stored_bytes = 2},
                           {.size_bytes = 2, .stored_bytes = ends_in_zeros ? 0U : 2U}},
                .mode = 0440};
    }
    static schemas::Entry folder_named(const std::string& name) { return {.kind = folder, .name = name, .mode = 0750}; }

    void restore(const Entries& entries, const base::Task& on_verified = nullptr) {
        const auto read = [this](std::span<const schemas::Entry* const> wanted, const store::Sink& sink, const auto&) {
            for (const std::size_t index : {1, 0}) {
                for (const schemas::Entry* entry : wanted) {
                    if (entry->blocks.empty() || blocks_left-- <= 0) continue;
                    const schemas::Block& block = entry->blocks[index];
                    sink({entry, 2 * index, &block},
                         base::bytes_of(std::string_view("1234").substr(2 * index, block.stored_bytes)));
                }
            }
        };
        restore_entries(
            read, entries, target.path(), [](std::uint64_t) {}, on_verified);
    }
    std::string content_of(const std::string& name) const { return base::read_file(target / name); }

    const tests::ScratchFolder target;
    int blocks_left = 100;
};

TEST_F(RestoredTrees, HaveWholeFilesInWhateverOrderTheirBlocksCome) {
    restore({folder_named("a"), two_blocks("a/x"), two_blocks("a/y", true), {.kind = file, .name = "z", .mode = 0400}});
    EXPECT_EQ(content_of("a/x"), "1234");
    EXPECT_EQ(content_of("a/y"), "12\0\0"s);
    EXPECT_EQ(content_of("z"), "");
    EXPECT_EQ(std::filesystem::status(target / "a/y").permissions(), std::filesystem::perms(0440));
}

TEST_F(RestoredTrees, ShowNothingWhileABlockIsMissing) {
    blocks_left = 3;
    EXPECT_THAT(
        [&] {
            restore({folder_named("a"), two_blocks("a/x"), two_blocks("a/y")});
        },
        tests::fails_with(base::Code::damaged, "content of 1 file"));
    EXPECT_TRUE(std::filesystem::is_empty(target.path()));
}

TEST_F(RestoredTrees, MergeWithFoldersThatAreThereOrAppearMeanwhile) {
    target.write("a/own", "mine");
    target.write("a/x", "old");
    restore({folder_named("a"), folder_named("a/late"), two_blocks("a/late/x"), folder_named("a/new"),
             folder_named("a/new/deep"), two_blocks("a/new/deep/x"), two_blocks("a/x")},
            [&] {
                EXPECT_FALSE(std::filesystem::exists(target / "a/new"));
                target.write("a/late/own", "mine");
            });
    for (const char* name : {"a/x", "a/late/x", "a/new/deep/x"}) EXPECT_EQ(content_of(name), "1234") << name;
    for (const char* name : {"a/own", "a/late/own"}) EXPECT_EQ(content_of(name), "mine") << name;
    EXPECT_EQ(std::filesystem::status(target / "a/new/deep").permissions(), std::filesystem::perms(0750));
}

}  // namespace
}  // namespace ckpt::files
