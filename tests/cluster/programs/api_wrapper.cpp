// The C++ wrapper.
#include <array>
#include <ckpt/ckpt.hpp>
#include <cstdint>

#include "checks.h"

namespace {

enum class Phase : std::uint8_t { warming, cooling };

template <typename Call>
bool throws(ckpt_status status, const char* message, Call call) {
    try {
        call();
    } catch (const ckpt::Error& error) {
        return error.status() == status && strstr(error.what(), message) != nullptr;
    }
    return false;
}

void round_trip() {
    Phase phase = Phase::cooling;
    std::array<float, 2> fixed = {1.5F, 2.5F};
    std::vector<double> growing;
    const auto open = [&] {
        ckpt::Context context("every=0s");
        context.protect("phase", phase);
        context.protect("fixed", std::span(fixed));
        context.protect("growing", growing);
        return context;
    };
    {
        ckpt::Context context = open();
        CHECK(!context.stored_count("growing") && !context.restore());
        growing.assign(5000, 0.25);
        CHECK(context.step());
    }  // the destructor waits for the save
    phase = Phase::warming;
    fixed = {};
    growing = {1};

    ckpt::Context context = open();
    CHECK(context.stored_count("growing") == 5000U && context.restore());
    CHECK(phase == Phase::cooling && fixed[1] == 2.5F && growing == std::vector(5000, 0.25));
    context.close();
}

void errors() {
    CHECK(throws(CKPT_ERROR_INVALID, "often", [] { ckpt::Context("every=often"); }));
    std::vector<int> numbers = {1, 2, 3};
    ckpt::Context context;
    context.protect("numbers", numbers);
    context.save();
    context.wait();
    CHECK(throws(CKPT_ERROR_NOT_FOUND, "'other'", [&] { context.unprotect("other"); }));

    // A restore that does not fit leaves vectors alone, like every other region.
    int surplus = 0;
    context.protect("surplus", surplus);
    for (const std::vector<int>& before : {std::vector{4, 5, 6, 7, 8}, std::vector{9}}) {
        numbers = before;
        CHECK(throws(CKPT_ERROR_MISMATCH, "'surplus'", [&] { context.restore(); }));
        CHECK(numbers == before);
    }
    context.unprotect("surplus");
    CHECK(context.restore() && numbers == std::vector({1, 2, 3}));

    context.close();
    CHECK(throws(CKPT_ERROR_INVALID, "context", [&] { context.save(); }));
}

}  // namespace

int main(int argc, char** argv) {
    SCENARIO(round_trip);
    SCENARIO(errors);
    return 2;
}
