#include "common/coding/scheme.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <climits>

#include "tests/support/errors.h"
#include "tests/unit/coding/generators.h"

namespace ckpt::coding {
namespace {

using tests::fails_with;

void expect_refusal(std::initializer_list<const char*> texts, const std::string& reason) {
    for (const char* text : texts) {
        EXPECT_THAT([&] { parse_scheme(text); }, fails_with(base::Code::invalid, reason)) << text;
    }
}

TEST(Scheme, IsReadInEverySpellingAndLetterCase) {
    EXPECT_EQ(parse_scheme("replica:2"), (Scheme{CodeId::replica, 1, 1}));
    EXPECT_EQ(parse_scheme("Parity:9"), (Scheme{CodeId::parity, 9, 1}));
    EXPECT_EQ(parse_scheme("IDA:8+2"), (Scheme{CodeId::ida, 8, 2}));
    EXPECT_EQ(parse_scheme(" rs:8+2 "), (Scheme{CodeId::ida, 8, 2}));
    EXPECT_EQ(parse_scheme("Ida : 8\u00a0+ 2"), (Scheme{CodeId::ida, 8, 2}));
}

TEST(Scheme, AMisspeltOneNamesTheNearest) {
    expect_refusal({"replicas:3", "Replica 3", "replcia:3"}, "did you mean replica:3?");
    expect_refusal({"rs8+2", "rs-8+2"}, "did you mean rs:8+2?");
    expect_refusal({"atuo"}, "did you mean auto?");
}

TEST(Scheme, ArrayAndPairedSchemesAreReadAndPrinted) {
    EXPECT_EQ(parse_scheme("RDP:6"), (Scheme{CodeId::rdp, 6, 2}));
    EXPECT_EQ(parse_scheme("bcode:7"), (Scheme{CodeId::bcode, 5, 2}));
    EXPECT_EQ(parse_scheme("paired:4"), (Scheme{CodeId::paired, 4, 4}));
    for (const char* text : {"rdp:1", "rdp:253", "bcode:4", "bcode:33", "paired:2", "paired:127"}) {
        EXPECT_EQ(to_string(parse_scheme(text)), text);
    }
    expect_refusal({"rdp", "rdp:6+2", "bcode:", "paired:4+4"}, "as in");
    expect_refusal({"rdp:0", "paired:0", "paired:1"}, "at least");
    expect_refusal({"rdp:254", "paired:128"}, "more than 255 fragments");
    expect_refusal({"bcode:0", "bcode:3"}, "the nearest that works is bcode:4");
    expect_refusal({"bcode:34", "bcode:99999999999"}, "the nearest that works is bcode:33");
    EXPECT_THAT([] { validate({CodeId::rdp, 4, 3}); }, fails_with(base::Code::invalid, "two fragments of parity"));
    EXPECT_THAT([] { validate({CodeId::paired, 4, 2}); }, fails_with(base::Code::invalid, "as much parity"));
}

TEST(Scheme, MayHaveNoRedundancy) {
    EXPECT_EQ(parse_scheme("replica:1"), (Scheme{CodeId::replica, 1, 0}));
    EXPECT_EQ(parse_scheme("ida:4+0"), (Scheme{CodeId::ida, 4, 0}));
}

RC_GTEST_PROP(Scheme, ReadsBackAsItIsPrinted, ()) {
    const Scheme scheme = any_scheme(max_fragments);
    RC_ASSERT(parse_scheme(to_string(scheme)) == scheme);
}

TEST(Scheme, MalformedTextIsRefusedWithTheRightForm) {
    expect_refusal({"", "auto", "raid:5", "8+2", ":2"}, "use replica:COPIES, parity:DATA, ida:DATA+PARITY, rdp:DATA");
    expect_refusal({"replica", "replica:", "replica:-1", "replica:two", "replica:1+1"}, "as in replica:2");
    expect_refusal({"parity:8+1", "parity:1.5", "parity:+9"}, "as in parity:9");
    expect_refusal({"ida:8", "ida:8+", "ida:+2", "ida:8+2+1", "ida:8+2x", "rs:8 2"}, "as in ida:8+2");
    expect_refusal({"ida\n\xff"}, "'ida\\x0a\\xff'");
}

TEST(Scheme, ImpossibleWidthsAreRefused) {
    expect_refusal({"replica:0", "parity:0", "ida:0+2"}, "at least one");
    expect_refusal({"replica:256", "parity:255", "ida:128+128", "ida:4294967295+2", "ida:8+99999999999999999999"},
                   "more than 255 fragments");
}

TEST(Scheme, ADamagedOrNewerRecordIsRefused) {
    EXPECT_THAT([] { validate({static_cast<CodeId>(77), 8, 2}); }, fails_with(base::Code::invalid, "code77"));
    EXPECT_THAT([] { validate({CodeId::replica, 2, 1}); }, fails_with(base::Code::invalid, "one data fragment"));
    EXPECT_THAT([] { validate({CodeId::parity, 4, 2}); }, fails_with(base::Code::invalid, "one parity fragment"));
    EXPECT_THAT([] { validate({CodeId::ida, UINT_MAX, 2}); }, fails_with(base::Code::invalid, "more than 255"));
}

TEST(Scheme, AutoAndNothingLeaveTheChoiceToTheManager) {
    EXPECT_TRUE(is_automatic(""));
    EXPECT_TRUE(is_automatic("Auto"));
    EXPECT_FALSE(is_automatic("ida:8+2"));
}

RC_GTEST_PROP(Scheme, NarrowingFillsTheRoomAndKeepsAllParity, ()) {
    const Scheme scheme = any_scheme(max_fragments);
    const unsigned room = any_between(scheme.parity + 1, 300);
    const Scheme narrowed = narrow(scheme, room);
    validate(narrowed);
    RC_ASSERT(narrowed.code == scheme.code && narrowed.parity == scheme.parity);
    RC_ASSERT(narrowed.fragments() == std::min(room, scheme.fragments()));
}

TEST(Scheme, NarrowingChangesTheCodeRatherThanSurviveFewerLosses) {
    const auto narrowed = [](const char* text, unsigned nodes) { return to_string(narrow(parse_scheme(text), nodes)); };
    EXPECT_EQ(narrowed("rdp:6", 3), "rdp:1");
    EXPECT_EQ(narrowed("bcode:7", 4), "bcode:4");
    EXPECT_EQ(narrowed("bcode:7", 3), "ida:1+2");
    EXPECT_EQ(narrowed("paired:5", 5), "paired:5");
    EXPECT_EQ(narrowed("paired:5", 4), "paired:4");
    EXPECT_EQ(narrowed("paired:6", 5), "ida:2+3");
    EXPECT_THAT([&] { narrowed("paired:6", 3); }, fails_with(base::Code::unavailable, "at least 4"));
    EXPECT_TRUE(has_code_of(parse_scheme("ida:2+3"), parse_scheme("paired:6")));
    EXPECT_FALSE(has_code_of(parse_scheme("ida:3+3"), parse_scheme("paired:6")));
    EXPECT_FALSE(has_code_of(parse_scheme("replica:2"), parse_scheme("paired:6")));
}

TEST(Scheme, NarrowingFailsRatherThanLowerTheParity) {
    EXPECT_EQ(to_string(narrow(parse_scheme("ida:8+2"), 3)), "ida:1+2");
    for (const char* text : {"ida:8+2", "replica:3"}) {
        EXPECT_THAT([&] { narrow(parse_scheme(text), 2); },
                    fails_with(base::Code::unavailable, "at least 3 fragments"));
    }
}

}  // namespace
}  // namespace ckpt::coding
