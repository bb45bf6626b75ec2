#include "libckpt/store/settings.h"

#include <cstdlib>

#include "tests/support/errors.h"

namespace ckpt::store {
namespace {

using namespace std::chrono_literals;

Settings parse(std::string_view options) {
    Settings settings;
    settings.apply_options(options);
    return settings;
}

TEST(Options, AllowQuotesSpacesAndAnyCaseInKeys) {
    const Settings settings = parse("  JOB = 'heat 2'\tscheme=\"ida:8+2\" every=5m partial=YES ");
    EXPECT_EQ(settings.job, "heat 2");
    EXPECT_EQ(settings.scheme, "ida:8+2");
    EXPECT_EQ(settings.every, 5min);
    EXPECT_TRUE(settings.partial);
    EXPECT_EQ(parse("every=never").every, never);
    EXPECT_EQ(parse("memory_every='5 Secs'").memory_every.time, 5s);
    EXPECT_EQ(parse("memory_every='5 Steps'").memory_every.steps, 5);
    EXPECT_EQ(parse("transfer_order=Random").transfer.order, segment::Order::random);
    EXPECT_EQ(parse("transfer_block='64 KiB'").transfer.block_bytes, 64 * base::KiB);
    EXPECT_EQ(parse("transfer_block=1MiB transfer_block=AUTO").transfer.block_bytes, 0);
    EXPECT_EQ(parse("memory=XOR").memory, schemas::MemoryCode::parity);
}

TEST(Options, ThatAreWrongAreNamed) {
    const std::map<std::string, std::string> complaints = {{"heat", "not key=value"},
                                                           {"jbo=heat", "did you mean job?"},
                                                           {"key-file=k", "did you mean key_file?"},
                                                           {"colour=red", "the choices are job"},
                                                           {"every=nevr", "did you mean never?"},
                                                           {"every=atuo", "did you mean auto?"},
                                                           {"sync=ture", "did you mean true?"},
                                                           {"memory=rpd", "did you mean rdp?"},
                                                           {"memory_every=25stpes", "did you mean 25steps?"},
                                                           {"transfer_order=hsah", "did you mean hash?"},
                                                           {"transfer_block=64", "16KiB to 4MiB"},
                                                           {"transfer_block=5MiB", "16KiB to 4MiB"},
                                                           {"transfer_block=atuo", "did you mean auto?"},
                                                           {"job='heat", "no closing quote"},
                                                           {"job=", "job"},
                                                           {"every=soon", "every"},
                                                           {"scheme=ida:0+2", "scheme"},
                                                           {"partial=maybe", "neither true nor false"}};
    for (const auto& complaint : complaints) {
        EXPECT_THAT([&] { parse(complaint.first); }, tests::fails_with(base::Code::invalid, complaint.second))
            << complaint.first;
    }
}

TEST(Options, ReachAnotherProcessThroughItsEnvironment) {
    std::map<std::string, std::string> environment;
    parse("job=heat every=90s").export_to(environment);
    EXPECT_EQ(environment.size(), 2) << "a default would override the other process's config";

    for (const auto& [name, value] : environment) ::setenv(name.c_str(), value.c_str(), 1);
    Settings received;
    received.apply_environment();
    for (const auto& [name, value] : environment) ::unsetenv(name.c_str());
    EXPECT_EQ(received.job, "heat");
    EXPECT_EQ(received.every, 90s);
}

}  // namespace
}  // namespace ckpt::store
