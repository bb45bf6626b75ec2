// Writes the lines of a config file, in the form that ConfigTable reads.
#pragma once

#include <fmt/core.h>

#include <string>

#include "common/base/error.h"
#include "common/base/text.h"

namespace ckpt::base {

// Returns the line `key = "text"`, with the text escaped. Throws Code::invalid for bytes that a config cannot hold.
inline std::string config_line(const std::string& key, const std::string& text) {
    if (printable(text) != text) fail(Code::invalid, "{}: {} is not printable text", key, quote(text));
    std::string line = key + " = \"";
    for (const char c : text) line += c == '"' || c == '\\' ? std::string{'\\', c} : std::string{c};
    return line + "\"\n";
}

}  // namespace ckpt::base
