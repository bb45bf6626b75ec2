#include "libckpt/bsp/stored_state.h"

#include "libckpt/bsp/packing.h"
#include "schemas/bsp.h"
#include "tests/support/errors.h"

namespace ckpt::bsp {
namespace {

using base::bytes_of;
using base::Code;
using tests::fails_with;

std::string stored_example() {
    Mail mail{.queue = {}, .tag_bytes = 3, .next_tag_bytes = 4};
    mail.queue.reset(2);
    mail.queue.push({bytes_of("t0"), bytes_of("read")});
    mail.queue.push({bytes_of("t1"), {}});
    mail.queue.push({bytes_of("t2"), bytes_of("last")});
    mail.queue.pop();
    return encode_mail(mail);
}

TEST(BspStoredState, KeepsUnreadMessagesAndEachTagSize) {
    const Mail mail = decode_mail(bytes_of(stored_example()));
    EXPECT_EQ(mail.tag_bytes, 3U);
    EXPECT_EQ(mail.next_tag_bytes, 4U);
    ASSERT_EQ(mail.queue.size(), 2U);
    EXPECT_EQ(base::text_of(mail.queue.at(0).tag), "t1");
    EXPECT_EQ(base::text_of(mail.queue.at(1).payload), "last");
}

TEST(BspStoredState, IsDamagedAtAnyOtherLength) {
    const std::string stored = stored_example();
    for (std::size_t size = 0; size < stored.size(); ++size) {
        EXPECT_THAT([&] { decode_mail(bytes_of(stored).first(size)); }, fails_with(Code::damaged, "cut short"));
    }
    EXPECT_THAT([&] { decode_mail(bytes_of(stored + "x")); }, fails_with(Code::damaged, "longer"));
}

TEST(BspStoredState, OfANewerFormatIsRefused) {
    const std::string record = encode(schemas::BspState{.format = schemas::bsp_state_format + 1});
    std::string stored;
    pack_numbers(stored, record.size());
    EXPECT_THAT([&] { decode_mail(bytes_of(stored + record)); }, fails_with(Code::mismatch, "format"));
}

}  // namespace
}  // namespace ckpt::bsp
