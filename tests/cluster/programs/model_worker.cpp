// Moves a file's content into a checkpoint or back, spread over any number of ranks.
// Usage: model_worker save|load FILE. The file is read as rows of eight bytes, whose halves lie apart in memory.
#include <bsp.h>
#include <fcntl.h>
#include <unistd.h>

#include <ckpt/ckpt.hpp>
#include <cstdint>
#include <cstdio>
#include <filesystem>

namespace {

struct Row {
    std::uint32_t left;
    double unsaved;
    std::uint32_t right;
};

void run(bool saving, const char* path) {
    ckpt::Context context("every=never");
    context.define<Row>({CKPT_FIELD(Row, left, CKPT_UINT32), CKPT_FIELD(Row, right, CKPT_UINT32)});
    const std::size_t total = saving ? std::filesystem::file_size(path) / 8 : context.stored_shape("rows").at(0);
    const std::size_t first = total * bsp_pid() / bsp_nprocs();
    std::vector<Row> rows(total * (bsp_pid() + 1) / bsp_nprocs() - first + 2, {7, 7, 7});
    std::string label = saving ? std::to_string(total) : "";
    ckpt_array slice{};
    slice.scope = CKPT_SLICE;
    slice.dims = 1;
    slice.count[0] = rows.size() - 2;
    slice.ghost[0] = 1;
    slice.global[0] = total;
    slice.start[0] = first;
    context.protect_array("rows", rows.data(), slice);
    context.protect("label", label, CKPT_SHARED);

    std::vector<std::uint32_t> halves(2 * slice.count[0]);
    const auto size = static_cast<ssize_t>(halves.size() * 4);
    const int file = ::open(path, O_RDWR | O_CREAT, 0600);
    if (saving) {
        if (::pread(file, halves.data(), size, static_cast<off_t>(first * 8)) != size) bsp_abort("cannot read");
        for (std::size_t i = 0; i < slice.count[0]; ++i) rows[i + 1] = {halves[2 * i], 0, halves[2 * i + 1]};
        context.save();
    } else {
        context.restore();
        if (label != std::to_string(total) || rows.front().left != 7 || rows.back().right != 7)
            bsp_abort("a wrong label or ghost");
        for (std::size_t i = 0; i < halves.size(); ++i)
            halves[i] = i % 2 == 0 ? rows[i / 2 + 1].left : rows[i / 2 + 1].right;
        if (::pwrite(file, halves.data(), size, static_cast<off_t>(first * 8)) != size) bsp_abort("cannot write");
    }
    context.close();
}

}  // namespace

int main(int /*argc*/, char** argv) {
    bsp_begin(bsp_nprocs());
    try {
        run(std::string(argv[1]) == "save", argv[2]);
    } catch (const std::exception& error) {
        bsp_abort("%s", error.what());
    }
    bsp_end();
}
