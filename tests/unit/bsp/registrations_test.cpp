#include "libckpt/bsp/registrations.h"

#include <array>
#include <limits>

#include "tests/support/errors.h"

namespace ckpt::bsp {
namespace {

using base::Code;
using tests::fails_with;

class TwoProcesses : public testing::Test {
protected:
    void push(void* on_first, void* on_second) {
        first.push(on_first, sizeof(int));
        second.push(on_second, sizeof(int));
    }

    void pop(void* on_first, void* on_second) {
        first.pop(on_first);
        second.pop(on_second);
    }

    void sync() {
        const std::array all = {first.changes(), second.changes()};
        first.commit(all);
        second.commit(all);
    }

    Registrations first{0};
    Registrations second{1};
    int a = 0;
    int b = 0;
};

TEST_F(TwoProcesses, APopAfterAPushInOneSuperstepRemovesThatPush) {
    push(&a, &a);
    sync();
    push(&a, &a);
    pop(&a, &a);
    sync();
    EXPECT_EQ(first.find(&a, 1, 0, 4), 0U);
}

TEST_F(TwoProcesses, APopBeforeAPushInOneSuperstepRemovesTheOlder) {
    push(&a, &a);
    sync();
    pop(&a, &a);
    push(&a, &a);
    EXPECT_EQ(first.find(&a, 1, 0, 4), 0U);
    sync();
    EXPECT_EQ(first.find(&a, 1, 0, 4), 1U);
}

TEST_F(TwoProcesses, MayPopTheSameRegistrationsInDifferentOrders) {
    push(&a, &a);
    push(&b, &b);
    sync();
    pop(&a, &b);
    pop(&b, &a);
    sync();
    EXPECT_THAT([&] { first.pop(&a); }, fails_with(Code::invalid, "not registered"));
}

TEST_F(TwoProcesses, CannotPopOneRegistrationTwice) {
    push(&a, nullptr);
    pop(&a, nullptr);
    EXPECT_THAT([&] { first.pop(&a); }, fails_with(Code::invalid, "not registered"));
    EXPECT_THAT([&] { second.pop(nullptr); }, fails_with(Code::invalid, "not registered"));
}

TEST_F(TwoProcesses, EachResolvesTheOthersNullPop) {
    push(&a, nullptr);
    push(nullptr, &b);
    pop(&a, &b);
    pop(nullptr, nullptr);
    EXPECT_NO_THROW(sync());
}

TEST_F(TwoProcesses, CannotPopDifferentRegistrationsBehindNull) {
    push(&a, nullptr);
    push(nullptr, &b);
    pop(nullptr, nullptr);
    EXPECT_THAT([&] { sync(); }, fails_with(Code::invalid, "NULL does not match"));
}

TEST_F(TwoProcesses, NullNamesNothingWhenItIsAmbiguous) {
    push(nullptr, &a);
    push(nullptr, &b);
    sync();
    EXPECT_THAT([&] { first.find(nullptr, 1, 0, 4); }, fails_with(Code::invalid, "NULL stands for 2"));
}

TEST_F(TwoProcesses, BoundsDoNotWrapAround) {
    constexpr std::uint64_t huge = std::numeric_limits<std::uint64_t>::max();
    push(&a, &b);
    sync();
    EXPECT_THAT([&] { first.find(&a, 1, huge, 2); }, fails_with(Code::invalid, "overrun"));
    EXPECT_THAT([&] { second.memory(0, 2, huge); }, fails_with(Code::damaged, "not registered"));
}

}  // namespace
}  // namespace ckpt::bsp
