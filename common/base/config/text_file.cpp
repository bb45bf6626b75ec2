#include "common/base/config/text_file.h"

#include <boost/locale/encoding_utf.hpp>
#include <optional>

#include "common/base/error.h"

namespace ckpt::base {
namespace {

enum class Encoding { utf8, utf16_little, utf16_big };

// Without a mark, UTF-16 shows by the zero byte of its first character, which is ASCII in any of our files.
Encoding encoding_of(std::string_view bytes) {
    if (bytes.size() < 2) return Encoding::utf8;
    if (bytes.starts_with("\xff\xfe") || bytes[1] == '\0') return Encoding::utf16_little;
    return bytes.starts_with("\xfe\xff") || bytes[0] == '\0' ? Encoding::utf16_big : Encoding::utf8;
}

// Nothing if the bytes are not all UTF-16, as after `echo ... >>` has added a line of UTF-8 to them.
std::optional<std::string> from_utf16(std::string_view bytes, bool big_endian) {
    const bool ends_in_utf8_line = bytes.ends_with('\n') && (!big_endian || bytes[bytes.size() - 2] != '\0');
    if (bytes.size() % 2 != 0 || ends_in_utf8_line) return std::nullopt;
    std::u16string units;
    for (std::size_t at = 0; at < bytes.size(); at += 2) {
        const auto byte = [&](bool high) {
            return static_cast<unsigned char>(bytes[at + (high == big_endian ? 0 : 1)]);
        };
        units += static_cast<char16_t>(byte(true) << 8 | byte(false));
    }
    try {
        return boost::locale::conv::utf_to_utf<char>(units, boost::locale::conv::stop);
    } catch (const boost::locale::conv::conversion_error&) {
        return std::nullopt;
    }
}

}  // namespace

std::string read_typed_file(const Path& path) {
    std::string raw;
    try {
        raw = read_file(path);
    } catch (const Error& error) {
        throw Error(Code::invalid, error.what());
    }
    if (const Encoding encoding = encoding_of(raw); encoding != Encoding::utf8) {
        std::optional<std::string> decoded = from_utf16(raw, encoding == Encoding::utf16_big);
        if (!decoded) fail(Code::invalid, "{} starts as UTF-16 but does not end so; save it as UTF-8", path.native());
        raw = *std::move(decoded);
    }
    if (raw.ends_with('\x1a')) raw.pop_back();  // the end-of-file mark that Windows' `copy` adds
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
