// What `wrap` learns from real files.
#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/mman.h>

#include "client/wrap/selection.h"
#include "client/wrap/writers.h"
#include "libckpt/files/spool.h"
#include "tests/support/scratch.h"

namespace ckpt::wrap {
namespace {

using base::File;

TEST(Selection, MatchesNamesAtAnyDepthAndPathsFromTheTop) {
    const Selection selection({.include = {"*.rst", "./top", "a/*.dat", "steps/"}, .exclude = {"old"}});
    for (const char* name : {"x.rst", "deep/er/x.rst", "top", "a/1.dat", "steps/1/state", "b/steps/2"})
        EXPECT_EQ(selection.role_of(name), FileRole::restart) << name;
    for (const char* name : {"x.rst.tmp", "b/top", "b/a/1.dat", "a/b/1.dat", "old/x.rst", ".ckpt-wrap/aside-1/x.rst"})
        EXPECT_EQ(selection.role_of(name), FileRole::ignored) << name;
}

TEST(Selection, RanksItsKindsOfPattern) {
    const Selection selection({{"*"}, {"a"}, {"a", "b"}, {"a", "b", "c"}});
    EXPECT_EQ(selection.role_of("a"), FileRole::ignored);
    EXPECT_EQ(selection.role_of("b"), FileRole::marker);
    EXPECT_EQ(selection.role_of("c"), FileRole::appended);
    EXPECT_EQ(selection.role_of("d"), FileRole::restart);
}

TEST(Writers, SeesADescriptorInBothWays) {
    const tests::ScratchFolder folder;
    File writer = File::open(folder / "state", O_WRONLY | O_CREAT);
    const File reader = File::open(folder / "state", O_RDONLY);
    EXPECT_TRUE(Writers().has_open(reader));
    EXPECT_TRUE(Writers().has_descriptor_for(reader));
    writer.close();
    EXPECT_FALSE(Writers().has_open(reader));
    EXPECT_FALSE(Writers().has_descriptor_for(reader));
}

TEST(Writers, SeesAMappingThatHasOutlivedItsDescriptor) {
    const tests::ScratchFolder folder;
    const base::Path path = folder.write("state", "12345");
    void* mapped = ::mmap(nullptr, 5, PROT_WRITE, MAP_SHARED, File::open(path, O_RDWR).descriptor(), 0);
    EXPECT_TRUE(Writers().has_open(File::open(path, O_RDONLY)));
    ::munmap(mapped, 5);
    EXPECT_FALSE(Writers().has_open(File::open(path, O_RDONLY)));
}

std::string drain(const store::Source& original) {
    const store::Source source = original;
    std::string content;
    std::vector<std::byte> block(64 * base::KiB);
    for (std::size_t got = block.size(); got >= block.size();) {
        const store::Stretch next = source(block);
        content += std::string(base::text_of(next.bytes)) + std::string(next.hole_bytes, '\0');
        got = next.bytes.size() + next.hole_bytes;
    }
    return content;
}

TEST(Spool, KeepsEachCopyApartAndShowsNothingOfAnEarlierOne) {
    const tests::ScratchFolder folder;
    files::Spool spool(folder.path());
    const auto keep = [&](const std::string& head, std::uint64_t size_bytes) {
        const File file = File::open(folder.write("state", head), O_RDWR);
        file.resize(size_bytes);
        return spool.keep(file, size_bytes, [](std::uint64_t) {});
    };
    const std::string large = tests::random_bytes(8 * base::MiB);
    store::Source first = keep(large, large.size());
    const store::Source empty = keep("", 0);
    const store::Source small = keep("abc", 3);
    EXPECT_TRUE(drain(first) == large);
    first = nullptr;
    const store::Source sparse = keep("head", 5 * base::MiB + 1);  // in the room of the first
    for (int time = 0; time < 2; ++time) {
        EXPECT_TRUE(drain(sparse) == "head" + std::string(5 * base::MiB - 3, '\0'));
        EXPECT_EQ(drain(small), "abc");
        EXPECT_EQ(drain(empty), "");
    }
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
}

}  // namespace
}  // namespace ckpt::wrap
