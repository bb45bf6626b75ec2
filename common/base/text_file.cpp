#include "common/base/text_file.h"

#include <boost/locale/encoding_utf.hpp>

#include "common/base/error.h"

namespace ckpt::base {
namespace {

std::string from_utf16(std::string_view bytes, bool big_endian) {
    std::u16string units;
    for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
        const auto byte = [&](bool high) {
            return static_cast<unsigned char>(bytes[at + (high == big_endian ? 0 : 1)]);
        };
        units += static_cast<char16_t>(byte(true) << 8 | byte(false));
    }
    return boost::locale::conv::utf_to_utf<char>(units);
}

}  // namespace

std::string read_typed_file(const Path& path) {
    std::string raw;
    try {
        raw = read_file(path);
    } catch (const Error& error) {
        throw Error(Code::invalid, error.what());
    }
    if (raw.starts_with("\xff\xfe") || raw.starts_with("\xfe\xff")) raw = from_utf16(raw, raw[0] == '\xfe');
    if (raw.find('\0') != std::string::npos)
        fail(Code::invalid, "{} is not UTF-8 text; save it as UTF-8", path.native());

    constexpr std::string_view mark = "\xef\xbb\xbf";
    std::string text;
    for (std::size_t at = raw.starts_with(mark) ? mark.size() : 0; at < raw.size(); ++at) {
        if (raw[at] != '\r') {
            text += raw[at];
        } else if (raw[at + 1] != '\n') {
            text += '\n';
        }
    }
    return text;
}

}  // namespace ckpt::base
