// Runs every fuzz target briefly and without libFuzzer, so that the targets and their seeds stay in working order.
#include <gtest/gtest.h>

#include <array>
#include <random>

#include "common/base/fixed_bytes.h"
#include "tests/fuzz/target.h"

namespace ckpt::fuzz {
namespace {

testing::AssertionResult has_no_finding(const Parser& parser, std::string_view input) {
    // Of the exact size, so that a sanitizer sees a read past its end.
    const std::vector<char> copy(input.begin(), input.end());
    try {
        accepts([&] { parser.run(copy.empty() ? "" : std::string_view(copy.data(), copy.size())); });
        return testing::AssertionSuccess();
    } catch (const std::exception& error) {
        return testing::AssertionFailure()
               << parser.name << ": " << error.what() << "\ninput: " << base::to_hex(base::bytes_of(input));
    }
}

// Most changes keep the length, since a record of another length is refused at once.
void mutate(std::string& input, std::mt19937_64& random) {
    constexpr std::array<char, 8> edges = {0, 1, 2, 0x10, 0x7f, '\x80', '\xfe', '\xff'};
    if (input.empty()) input = " ";
    const std::size_t at = random() % input.size();
    const std::size_t length = std::min<std::size_t>(1 + random() % 8, input.size() - at);
    const std::size_t other = random() % input.size();
    switch (random() % 8) {
        case 0:
            input.erase(at, length);
            break;
        case 1:
            input.insert(other, input.substr(at, length));
            break;
        case 2:
            input.replace(at, length, length, edges[random() % edges.size()]);
            break;
        case 3:
            input[at] = input[other];
            break;
        case 4:
            input[at] = edges[random() % edges.size()];
            break;
        default:
            input[at] = static_cast<char>(input[at] ^ (1 << (random() % 8)));
    }
}

class Fuzz : public testing::TestWithParam<std::size_t> {
protected:
    const std::vector<Parser> parsers_ = targets[GetParam()]->parsers();
};

TEST_P(Fuzz, AcceptsGoodSeedsAndRefusesBadOnes) {
    for (const Parser& parser : parsers_) {
        SCOPED_TRACE(parser.name);
        EXPECT_FALSE(parser.good.empty());
        for (const std::string& seed : parser.good) EXPECT_NO_THROW(parser.run(seed)) << testing::PrintToString(seed);
        for (const std::string& seed : parser.bad)
            EXPECT_THROW(parser.run(seed), base::Error) << testing::PrintToString(seed);
    }
}

TEST_P(Fuzz, FindsNothingInSeedsThatAreCutShort) {
    constexpr std::size_t most_cuts = 64;
    for (const Parser& parser : parsers_) {
        for (const std::string& seed : parser.good) {
            for (std::size_t size = 0; size < seed.size(); size += 1 + seed.size() / most_cuts)
                ASSERT_TRUE(has_no_finding(parser, seed.substr(0, size)));
        }
    }
}

TEST_P(Fuzz, FindsNothingInMutatedSeeds) {
    constexpr std::size_t mutations = 4000;
    std::mt19937_64 random(1);
    for (std::size_t i = 0; i < mutations; ++i) {
        const Parser& parser = parsers_[i % parsers_.size()];
        std::string input = parser.good.at(random() % parser.good.size());
        for (std::size_t changes = 1 + random() % 3; changes > 0; --changes) mutate(input, random);
        ASSERT_TRUE(has_no_finding(parser, input));
    }
}

INSTANTIATE_TEST_SUITE_P(Targets, Fuzz, testing::Range<std::size_t>(0, targets.size()),
                         [](const auto& tested) { return std::string(targets[tested.param]->name); });

}  // namespace
}  // namespace ckpt::fuzz
