#include "text_file.h"

#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <stdexcept>

namespace cg {
namespace {

std::string read_bytes(const std::string& path) {
    std::ifstream file(path, std::ios::binary);
    std::string bytes;
    std::array<char, 65536> block{};
    while (file.read(block.data(), block.size()).gcount() > 0) bytes.append(block.data(), file.gcount());
    if (!file.eof()) throw std::runtime_error("cannot read " + path + ": " + std::strerror(errno));
    return bytes;
}

std::string decode(std::string bytes) {
    if (bytes.starts_with("\xEF\xBB\xBF")) return bytes.substr(3);
    const bool is_big_endian = bytes.starts_with("\xFE\xFF");
    if (!is_big_endian && !bytes.starts_with("\xFF\xFE")) return bytes;
    std::string text;
    for (std::size_t i = 2; i + 1 < bytes.size(); i += 2) {
        const unsigned char high = bytes[is_big_endian ? i : i + 1];
        const unsigned char low = bytes[is_big_endian ? i + 1 : i];
        text += high == 0 && low < 0x80 ? static_cast<char>(low) : '?';
    }
    return text;
}

}  // namespace

std::string read_text_file(const std::string& path) {
    const std::string raw = decode(read_bytes(path));
    if (raw.starts_with("\x1F\x8B")) throw std::runtime_error(path + " is compressed; unpack it with gunzip first");
    std::string text;
    text.reserve(raw.size());
    for (std::size_t i = 0; i < raw.size(); ++i) {
        if (raw[i] != '\r') {
            text += raw[i];
        } else if (raw[i + 1] != '\n') {
            text += '\n';
        }
    }
    return text;
}

}  // namespace cg
