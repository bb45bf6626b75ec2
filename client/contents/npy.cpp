#include "client/contents/npy.h"

#include <algorithm>
#include <bit>

#include "common/base/text.h"
#include "libckpt/store/elements.h"

namespace ckpt::contents {
namespace {

std::string python_string(const std::string& text) {
    const bool is_text = base::printable(text) == text;
    std::string literal = "'";
    for (const unsigned char c : text) {
        const bool is_escaped = c < ' ' || (c > '~' && !is_text) || c == '\'' || c == '\\';
        literal += is_escaped ? fmt::format("\\x{:02x}", c) : std::string(1, static_cast<char>(c));
    }
    return literal + "'";
}

std::string number_descr(const schemas::Field& field) {
    const store::NumberType& type = store::number_types.at(field.type);
    const char order = type.size_bytes == 1 ? '|' : std::endian::native == std::endian::big ? '>' : '<';
    return fmt::format("'{}{}{}'", order, type.kind, type.size_bytes);
}

std::string descr(const std::vector<schemas::Field>& fields) {
    if (fields.size() == 1 && fields[0].name.empty() && fields[0].count == 1) return number_descr(fields[0]);
    std::vector<std::string> members;
    members.reserve(fields.size());
    for (const schemas::Field& field : fields) {
        members.push_back(fmt::format("({}, {}{})", python_string(field.name), number_descr(field),
                                      field.count == 1 ? "" : fmt::format(", ({},)", field.count)));
    }
    return "[" + base::join(members) + "]";
}

}  // namespace

std::string npy_header(const std::vector<schemas::Field>& fields, const regions::Extents& shape) {
    std::string extents;
    for (const std::uint64_t extent : shape) extents += fmt::format("{}, ", extent);
    std::string dictionary =
        fmt::format("{{'descr': {}, 'fortran_order': False, 'shape': ({})}}", descr(fields), extents);

    // Version 1 gives the dictionary's length two bytes, and the others four. Version 3 has it in UTF-8.
    const bool is_ascii = std::ranges::all_of(dictionary, [](unsigned char c) { return c < 0x80; });
    const int version = !is_ascii ? 3 : dictionary.size() < 65000 ? 1 : 2;
    const std::size_t length_bytes = version == 1 ? 2 : 4;
    std::string header = {'\x93', 'N', 'U', 'M', 'P', 'Y', static_cast<char>(version), '\0'};
    dictionary.append(63 - (header.size() + length_bytes + dictionary.size()) % 64, ' ').push_back('\n');
    for (std::size_t i = 0; i < length_bytes; ++i) header += static_cast<char>(dictionary.size() >> (8 * i));
    return header + dictionary;
}

}  // namespace ckpt::contents
