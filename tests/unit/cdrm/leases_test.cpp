#include "cdrm/checkpoints/leases.h"

#include "tests/support/errors.h"

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;
using base::Code;
using tests::fails_with;

// One client writes attempt 1 of "heat", and reads a checkpoint.
class Lease : public testing::Test {
protected:
    Lease() {
        leases.expire(now);
        renew();
    }

    void renew() {
        leases.renew(
            state, [this] { return connected; }, now);
    }
    void pass(std::chrono::seconds time) {
        for (; time > 0s; --time) leases.expire(now += 1s);
    }
    auto contend() {
        return [this] { leases.require_free("heat", 1, contender, now); };
    }

    Leases leases;
    base::Time now{1h};
    bool connected = true;
    const base::CheckpointId checkpoint = base::CheckpointId::random();
    const base::LeaseId contender = base::LeaseId::random();
    schemas::RenewLease state{base::LeaseId::random(), "heat", 1, {checkpoint}};
};

TEST_F(Lease, EndsAfterAMinuteOfSilence) {
    pass(59s);
    EXPECT_TRUE(leases.is_pinned(checkpoint) && leases.has_writer("heat", 1));
    pass(2s);
    EXPECT_FALSE(leases.is_pinned(checkpoint) || leases.has_writer("heat", 1));
}

TEST_F(Lease, OutlastsAPauseOfTheManager) {
    leases.expire(now += 10min);
    EXPECT_TRUE(leases.is_pinned(checkpoint) && leases.has_writer("heat", 1));
}

TEST_F(Lease, EndsAtOnceWhenItsClientSaysSo) {
    state.last = true;
    renew();
    EXPECT_FALSE(leases.is_pinned(checkpoint) || leases.has_writer("heat", 1));
}

TEST_F(Lease, KeepsANewPinThatARenewalDoesNotListYet) {
    const auto opened = base::CheckpointId::random();
    leases.pin(state.lease, opened, now);
    renew();
    EXPECT_TRUE(leases.is_pinned(opened));
    pass(6s);
    renew();
    EXPECT_FALSE(leases.is_pinned(opened));
}

TEST_F(Lease, RefusesASecondWriterOnceTheFirstHasShownItIsAlive) {
    EXPECT_THAT(contend(), fails_with(Code::try_again, "heat"));
    renew();
    EXPECT_THAT(contend(), fails_with(Code::conflict, "another process"));
}

TEST_F(Lease, GivesWayWhenItsWriterHasDisconnected) {
    connected = false;
    EXPECT_NO_THROW(contend()());
}

TEST_F(Lease, GivesWayWhenItsWriterIsFrozenButKeepsItsPins) {
    pass(9s);
    EXPECT_NO_THROW(contend()());
    EXPECT_TRUE(leases.is_pinned(checkpoint));
}

TEST_F(Lease, CannotBeHadOnAJobThatTheEmRuns) {
    connected = false;
    leases.manage("heat", {});
    EXPECT_THAT(contend(), fails_with(Code::conflict, "ckpt cancel heat"));
}

}  // namespace
}  // namespace ckpt::cdrm
