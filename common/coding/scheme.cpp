#include "common/coding/scheme.h"

#include <algorithm>
#include <charconv>
#include <optional>

#include "common/base/choices.h"
#include "common/base/error.h"
#include "common/base/text.h"
#include "common/base/typed_text.h"
#include "common/coding/array_code.h"

namespace ckpt::coding {
namespace {

// Anything too large is cut to just over the limit, so that it is refused as too wide and sums cannot wrap.
std::optional<unsigned> parse_count(std::string_view digits) {
    digits = base::trim(digits);
    unsigned count = 0;
    const char* end = digits.data() + digits.size();
    const auto [stop, error] = std::from_chars(digits.data(), end, count);
    if (digits.empty() || stop != end) return std::nullopt;
    return error == std::errc() ? std::min(count, max_fragments + 1) : max_fragments + 1;
}

std::string flaw_of_bcode(unsigned columns) {
    if (has_bcode(columns)) return {};
    return fmt::format("there is no B-Code of that width; the nearest that works is bcode:{}", nearest_bcode(columns));
}

// What is wrong with the scheme; empty when nothing is.
std::string flaw_of(const Scheme& scheme) {
    if (scheme.code < CodeId::replica || scheme.code > CodeId::paired) {
        return "this version of gridckpt does not know its code";
    }
    if (scheme.data == 0) return "it needs at least one data fragment";
    if (std::uint64_t{scheme.data} + scheme.parity > max_fragments) {
        return fmt::format("it has more than {} fragments", max_fragments);
    }
    if (scheme.code == CodeId::replica && scheme.data != 1) return "replica has exactly one data fragment";
    if (scheme.code == CodeId::parity && scheme.parity != 1) return "parity has exactly one parity fragment";
    if ((scheme.code == CodeId::rdp || scheme.code == CodeId::bcode) && scheme.parity != 2) {
        return "an array code has exactly two fragments of parity";
    }
    if (scheme.code == CodeId::bcode) return flaw_of_bcode(scheme.fragments());
    if (scheme.code == CodeId::paired && scheme.parity != scheme.data) return "paired has as much parity as data";
    if (scheme.code == CodeId::paired && scheme.data < 2) return "it needs at least two nodes";
    return {};
}

[[noreturn]] void refuse(std::string_view text, std::string_view reason) {
    base::fail(base::Code::invalid, "invalid scheme {}: {}", base::quote(text), reason);
}

[[noreturn]] void refuse_name(std::string_view text, const std::string& lower) {
    const std::size_t digit = std::min(lower.find_first_of("0123456789"), lower.size());
    const std::string name = lower.substr(0, std::min(digit, lower.find_first_of(": ")));
    const auto meant = base::nearest_choice(name, {"replica", "parity", "ida", "rs", "rdp", "bcode", "paired", "auto"});
    std::string guess = meant.value_or("");
    if (meant && meant != "auto" && digit < lower.size()) guess += ":" + base::printable(lower.substr(digit));
    refuse(text,
           fmt::format("{} replica:COPIES, parity:DATA, ida:DATA+PARITY, rdp:DATA, bcode:FRAGMENTS or paired:NODES",
                       meant && guess != lower ? fmt::format("did you mean {}? Otherwise use", guess) : "use"));
}

Scheme read_fields(std::string_view text) {
    const std::string lower = base::typed_word(text);
    const std::size_t colon = lower.find(':');
    const std::string name(base::trim(lower.substr(0, colon)));
    const std::string widths = colon == std::string::npos ? "" : lower.substr(colon + 1);

    if (name == "replica") {
        const auto copies = parse_count(widths);
        if (!copies) refuse(text, "give the number of copies, as in replica:2");
        if (*copies == 0) refuse(text, "it needs at least one copy");
        return {CodeId::replica, 1, *copies - 1};
    }
    if (name == "parity") {
        const auto data = parse_count(widths);
        if (!data) refuse(text, "give the number of data fragments, as in parity:9");
        return {CodeId::parity, *data, 1};
    }
    if (name == "ida" || name == "rs") {
        const std::size_t plus = widths.find('+');
        const auto data = parse_count(widths.substr(0, plus));
        const auto parity = parse_count(plus == std::string::npos ? "" : widths.substr(plus + 1));
        if (!data || !parity) refuse(text, "give the numbers of data and parity fragments, as in ida:8+2");
        return {CodeId::ida, *data, *parity};
    }
    if (name == "rdp") {
        const auto data = parse_count(widths);
        if (!data) refuse(text, "give the number of data fragments, as in rdp:6");
        return {CodeId::rdp, *data, 2};
    }
    if (name == "bcode") {
        const auto columns = parse_count(widths);
        if (!columns) refuse(text, "give the number of fragments, as in bcode:7");
        if (!has_bcode(*columns)) refuse(text, flaw_of_bcode(*columns));
        return {CodeId::bcode, *columns - 2, 2};
    }
    if (name == "paired") {
        const auto nodes = parse_count(widths);
        if (!nodes) refuse(text, "give the number of nodes, as in paired:4");
        return {CodeId::paired, *nodes, *nodes};
    }
    refuse_name(text, lower);
}

}  // namespace

std::vector<unsigned> Scheme::fragments_of(unsigned share) const {
    std::vector<unsigned> list;
    for (unsigned fragment = share; fragment < fragments(); fragment += shares()) list.push_back(fragment);
    return list;
}

Scheme parse_scheme(std::string_view text) {
    const Scheme scheme = read_fields(text);
    if (const std::string flaw = flaw_of(scheme); !flaw.empty()) refuse(text, flaw);
    return scheme;
}

bool is_automatic(std::string_view text) {
    const std::string lower = base::typed_word(text);
    return lower.empty() || lower == "auto";
}

void validate(const Scheme& scheme) {
    if (const std::string flaw = flaw_of(scheme); !flaw.empty()) refuse(to_string(scheme), flaw);
}

std::string to_string(const Scheme& scheme) {
    switch (scheme.code) {
        case CodeId::replica:
            return fmt::format("replica:{}", scheme.fragments());
        case CodeId::parity:
            return fmt::format("parity:{}", scheme.data);
        case CodeId::ida:
            return fmt::format("ida:{}+{}", scheme.data, scheme.parity);
        case CodeId::rdp:
            return fmt::format("rdp:{}", scheme.data);
        case CodeId::bcode:
            return fmt::format("bcode:{}", scheme.fragments());
        case CodeId::paired:
            return fmt::format("paired:{}", scheme.data);
    }
    return fmt::format("code{}:{}+{}", static_cast<unsigned>(scheme.code), scheme.data, scheme.parity);
}

Scheme narrow(const Scheme& scheme, unsigned nodes) {
    validate(scheme);
    const unsigned tolerance = scheme.tolerance();
    if (nodes <= tolerance) {
        base::fail(base::Code::unavailable, "{} needs at least {}, but there is room for {}", to_string(scheme),
                   base::counted(tolerance + 1, "fragment"), nodes);
    }
    if (nodes >= scheme.shares()) return scheme;
    const Scheme same_code = scheme.code == CodeId::paired ? Scheme{scheme.code, nodes, nodes}
                                                           : Scheme{scheme.code, nodes - tolerance, tolerance};
    if (flaw_of(same_code).empty() && same_code.tolerance() == tolerance) return same_code;
    return {CodeId::ida, nodes - tolerance, tolerance};
}

bool has_code_of(const Scheme& stored, const Scheme& wanted) {
    return stored.code == wanted.code ||
           (stored.shares() > wanted.tolerance() && stored == narrow(wanted, stored.shares()));
}

}  // namespace ckpt::coding
