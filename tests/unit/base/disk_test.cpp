#include "common/base/os/disk.h"

#include <gtest/gtest.h>

#include "tests/support/scratch.h"

namespace ckpt::base {
namespace {

// The large, aligned runs go past the page cache, and their ends and the others through it.
TEST(LocalDisk, GivesBackWhatWasWrittenAtAnySizeAndAlignment) {
    const tests::ScratchFolder scratch;
    const std::string content = tests::random_bytes(MiB + 77);
    const std::vector<std::size_t> cuts{0, 256 * KiB, 512 * KiB + 64, 768 * KiB, content.size()};
    const auto written = local_disk().create(scratch / "file");
    for (const std::size_t run : {3, 1, 0, 2})
        written->write_at(cuts[run], bytes_of(content).subspan(cuts[run], cuts[run + 1] - cuts[run]));
    EXPECT_TRUE(read_file(scratch / "file") == content);

    const auto file = local_disk().open(scratch / "file");
    const Buffer room = buffer_for_disk(2 * MiB);
    for (const std::size_t from : cuts) {
        for (const std::size_t misaligned : {0, 1}) {
            const ByteSpan out = room.span().subspan(misaligned);
            EXPECT_TRUE(text_of(out.first(file->read_at(from, out))) == content.substr(from)) << from;
        }
    }
}

}  // namespace
}  // namespace ckpt::base
