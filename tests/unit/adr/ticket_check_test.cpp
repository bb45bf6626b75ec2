#include "adr/ticket_check.h"

#include "common/net/auth/ticket.h"
#include "tests/support/errors.h"

namespace ckpt::adr {
namespace {

using namespace std::chrono_literals;
using base::Code;
using tests::fails_with;

class Ticket : public testing::Test {
protected:
    Ticket() {
        check.learn(office.issuer(), now, now);
        check.on_refresh_needed([this] { ++doubts; });
    }

    auto trying(const auto& request, base::Duration later = {}) {
        return [=, this] { check.require(holder, request, now + later); };
    }

    const base::SecretKey manager = base::SecretKey::random();
    const net::TicketOffice office{manager, 1h};
    const base::PublicKey holder = base::PublicKey::random();
    const schemas::Ticket to_read{.holder = holder, .segments = {base::SegmentId::random()}};
    schemas::ReadPiece read{{to_read.segments[0], 0}, 0, office.issue(to_read)};
    const base::Time now = base::Time() + 1000h;  // the node's clock has nothing to do with the manager's
    TicketCheck check;
    int doubts = 0;
};

TEST_F(Ticket, ServesItsHolderAndItsSegmentsUntilItRunsOut) {
    EXPECT_NO_THROW(trying(read, 59min)());
    EXPECT_THAT(trying(read, 61min), fails_with(Code::expired, "run out"));
    EXPECT_THAT([&] { check.require(base::PublicKey::random(), read, now); }, fails_with(Code::denied, "another key"));
    read.fragment.segment = base::SegmentId::random();
    EXPECT_THAT(trying(read), fails_with(Code::denied, "other segments"));
}

TEST_F(Ticket, IsRefusedWhenMissingForgedOrChangedInAnyByte) {
    for (char& byte : read.ticket) {
        byte ^= 1;
        EXPECT_THAT(trying(read), fails_with(Code::denied, "not from this cluster's manager"));
        byte ^= 1;
    }
    read.ticket = net::TicketOffice(base::SecretKey::random(), 1h).issue(to_read);
    EXPECT_THAT(trying(read), fails_with(Code::denied, "not from this cluster's manager"));
    read.ticket.clear();
    EXPECT_THAT(trying(read), fails_with(Code::denied, "no ticket"));
}

TEST_F(Ticket, ToWriteFixesTheStoreTheCodeAndTheSize) {
    schemas::Ticket to_write = to_read;
    to_write.targets = {base::StoreId::random(), base::StoreId::random()};
    to_write.code = {1, 1, 1};
    to_write.size_bytes = 100;
    const schemas::WritePiece write{to_write.targets[1],   {to_read.segments[0], 1}, {to_write.code, 100}, 0, {},
                                    office.issue(to_write)};
    EXPECT_NO_THROW(trying(write)());

    std::vector<schemas::WritePiece> others(5, write);
    others[0].fragment.index = 0;
    others[1].fragment.index = 2;
    others[2].shape.size_bytes = 101;
    others[3].shape.code.parity = 2;
    others[4].ticket = read.ticket;
    for (const auto& other : others) EXPECT_THAT(trying(other), fails_with(Code::denied, "not for writing"));
    read.ticket = write.ticket;
    EXPECT_THAT(trying(read), fails_with(Code::denied, "not for reading"));
}

TEST_F(Ticket, OutlivesARestartOfTheManager) {
    const net::TicketOffice restarted(manager, 1h);
    schemas::ReadPiece newer = read;
    newer.ticket = restarted.issue(to_read);
    EXPECT_THAT(trying(newer, 1s), fails_with(Code::try_again, "asking the manager"));
    EXPECT_EQ(doubts, 1);
    check.learn(restarted.issuer(), now + 2s, now + 2s);
    EXPECT_NO_THROW(trying(newer, 3s)());
    EXPECT_NO_THROW(trying(read, 3s)());
}

TEST_F(Ticket, FromALifeOfTheManagerThatTheNodeNeverMetHasRunOut) {
    read.ticket = net::TicketOffice(manager, 1h).issue(to_read);
    EXPECT_THAT(trying(read, 1s), fails_with(Code::try_again, "asking the manager"));
    check.learn(office.issuer(), now + 2s, now + 2s);
    EXPECT_THAT(trying(read, 3s), fails_with(Code::expired, "run out"));
}

}  // namespace
}  // namespace ckpt::adr
