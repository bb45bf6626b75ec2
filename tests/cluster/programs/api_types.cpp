// Structs, strides, serialisers and the stop signal.
#include <bsp.h>

#include <array>
#include <ckpt/ckpt.hpp>
#include <csignal>
#include <cstdint>

#include "checks.h"

namespace {

// The test has imported a big-endian checkpoint, whose fields are in the order id, position, flag.
void foreign() {
    struct Point {
        double x, y;
    };
    struct Body {
        std::int16_t flag;
        char unsaved;
        Point position;
        std::int32_t id;
    };
    ckpt::Context context;
    const ckpt_type point =
        context.define<Point>({CKPT_FIELD(Point, x, CKPT_FLOAT64), CKPT_FIELD(Point, y, CKPT_FLOAT64)});
    context.define<Body>(
        {CKPT_FIELD(Body, flag, CKPT_INT16), CKPT_FIELD(Body, position, point), CKPT_FIELD(Body, id, CKPT_INT32)});
    std::vector<Body> bodies(1, {0, 'u', {}, 0});
    std::array<std::uint16_t, 2> counts{};
    context.protect("bodies", bodies);
    context.protect("counts", counts);
    CHECK(context.restore() && bodies.size() == 2);
    CHECK(bodies[0].id == 0x01020304 && bodies[0].position.x == 1.5 && bodies[0].position.y == -2 &&
          bodies[0].flag == -2);
    CHECK(bodies[1].id == 5 && bodies[1].position.x == 0 && bodies[1].position.y == 1.5 && bodies[1].flag == 256);
    CHECK(bodies[0].unsaved == 'u' && counts[0] == 0x0102 && counts[1] == 3);
}

void serialisers() {
    std::map<char, char> table = {{'a', 'b'}};
    std::string text = "short";
    int saves = 0;
    ckpt::Context context("every=1h");
    const auto save = [&] {
        if (table.empty()) throw std::length_error("empty");
        ++saves;
        return std::string{table.begin()->first, table.begin()->second};
    };
    context.protect_serialised("table", save, [&](std::string_view bytes) { table = {{bytes[0], bytes[1]}}; });
    context.protect("text", text);
    CHECK(context.step() && saves == 0);
    text.assign(100000, 'x');
    context.save();
    table.clear();
    text.clear();
    try {
        context.save();
        CHECK(false);
    } catch (const std::length_error&) {
        CHECK(context.restore() && table.at('a') == 'b' && text == std::string(100000, 'x'));
    }
}

void stop_signal() {
    std::signal(SIGUSR1, SIG_IGN);
    int step = 1;
    {
        ckpt::Context context("every=1h signal=USR1");
        context.protect("step", step);
        CHECK(context.step());
        std::raise(SIGUSR1);
        CHECK(!context.step() && context.step());
        step = 0;
        CHECK(context.restore() && step == 1);
    }
    CHECK(std::signal(SIGUSR1, SIG_DFL) == SIG_IGN);
}

// Under bsprun.
void overlapping_slices() {
    bsp_begin(bsp_nprocs());
    std::array<int, 3> cells{};
    ckpt_array slice{};
    slice.scope = CKPT_SLICE;
    slice.dims = 1;
    slice.count[0] = 3;
    slice.global[0] = 6;
    slice.start[0] = 2 * bsp_pid();
    ckpt::Context context;
    context.protect_array("cells", cells.data(), slice);
    CHECK(ckpt_save(context.get()) == CKPT_ERROR_INVALID && strstr(ckpt_last_error(), "overlaps") != nullptr);
    context.close();
    bsp_end();
}

}  // namespace

int main(int argc, char** argv) {
    SCENARIO(foreign);
    SCENARIO(serialisers);
    SCENARIO(stop_signal);
    SCENARIO(overlapping_slices);
    return 2;
}
