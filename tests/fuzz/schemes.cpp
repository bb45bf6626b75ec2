// Redundancy schemes, as they are typed and as they are stored. Whatever is accepted has to work.
#include <algorithm>
#include <numeric>
#include <random>

#include "common/coding/code.h"
#include "common/segment/layout.h"
#include "libckpt/store/remote_policy.h"
#include "tests/fuzz/target.h"
#include "tests/support/scratch.h"

namespace ckpt::fuzz {
namespace {

using coding::Scheme;

// The smallest stripe, with as many fragments lost as the scheme allows.
void check_coding(const Scheme& scheme, std::mt19937_64& random) {
    const std::size_t piece_bytes = coding::piece_unit_of(scheme);
    const std::string stripe = tests::random_bytes(piece_bytes * scheme.data, random());
    std::vector pieces(scheme.fragments(), std::vector<std::byte>(piece_bytes));
    const auto code = coding::make_code(scheme);
    code->encode(base::bytes_of(stripe), std::vector<base::ByteSpan>(pieces.begin(), pieces.end()));

    std::vector<unsigned> order(scheme.fragments());
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), random);
    std::vector<base::ByteView> left(pieces.begin(), pieces.end());
    for (unsigned i = 0; i < scheme.parity; ++i) left[order[i]] = {};
    std::vector<std::byte> decoded(stripe.size());
    code->decode(left, decoded);
    require(base::text_of(decoded) == stripe, "a stripe survives the losses that its scheme promises");
}

void check_forms(const Scheme& scheme) {
    require(coding::parse_scheme(to_string(scheme)) == scheme, "a scheme reads back the same");
    require(segment::to_scheme(segment::to_record(scheme)) == scheme, "a scheme is stored as it is");
    require(segment::Layout(segment::shape_for(scheme, segment::max_segment_bytes)).scheme() == scheme,
            "a segment can have the scheme");
}

// The input also decides the bytes, the losses and the number of nodes.
void check(const Scheme& scheme, std::string_view input) {
    std::mt19937_64 random(std::hash<std::string_view>()(input));
    must([&] {
        check_forms(scheme);
        check_coding(scheme, random);
        require(!accepts([&] { narrow(scheme, scheme.tolerance()); }), "a scheme needs more nodes than it can lose");
        const unsigned nodes = scheme.tolerance() + 1 + random() % (scheme.shares() - scheme.tolerance() + 1);
        const Scheme narrowed = narrow(scheme, nodes);
        require(narrowed.shares() <= nodes && narrowed.tolerance() == scheme.tolerance(),
                "a narrowed scheme fits, and survives as much");
        require(has_code_of(narrowed, scheme), "a narrowed scheme is known as one");
        check_forms(narrowed);
    });
}

void run_typed(std::string_view input) {
    const Scheme scheme = coding::parse_scheme(input);
    require(!coding::is_automatic(input), "a scheme is not left to the manager");
    check(scheme, input);
}

void run_remote(std::string_view input) {
    const std::string text = store::parse_remote_scheme(std::string(input));
    require(must([&] { return store::parse_remote_scheme(text); }) == text, "a remote scheme reads back the same");
    require(text.empty() ? coding::is_automatic(input)
                         : must([&] { return coding::parse_scheme(text); }).fragments_per_share() == 1,
            "a remote scheme is automatic, or has whole fragments to spread");
}

void run_stored(std::string_view input) {
    std::string_view rest = input;
    schemas::Code code;
    for (std::uint16_t* field : {&code.id, &code.data, &code.parity}) *field = take_number(rest, 2);
    check(segment::to_scheme(code), input);
}

std::vector<Parser> scheme_parsers() {
    const Inputs typed = {"replica:2", "parity:9", "ida:8+2", " RS : 3 + 0", "rdp:6", "bcode:7", "paired:4"};
    Inputs stored;
    for (const std::string& text : typed) {
        const schemas::Code code = segment::to_record(coding::parse_scheme(text));
        stored.push_back(number_bytes(code.id, 2) + number_bytes(code.data, 2) + number_bytes(code.parity, 2));
    }
    return {{"typed", run_typed, typed, {"auto", "ida:4294967295+2", "replika2", "bcode:1"}},
            {"remote", run_remote, {"auto", "ida:2+1", "Parity:3", "replica:2"}, {"rdp:4"}},
            {"stored", run_stored, stored}};
}

}  // namespace

const Target schemes{"schemes", scheme_parsers};

}  // namespace ckpt::fuzz
