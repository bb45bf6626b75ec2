// Text for the config files that `ckpt` writes.
#pragma once

#include <fmt/core.h>

#include <string>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/net/auth/keys.h"

namespace ckpt::cli {

// `key = "text"`, on a line. Throws Code::invalid for bytes that a config cannot hold.
inline std::string text_line(const std::string& key, const std::string& text) {
    if (base::printable(text) != text)
        base::fail(base::Code::invalid, "{}: {} is not printable text", key, base::quote(text));
    std::string line = key + " = \"";
    for (const char c : text) line += c == '"' || c == '\\' ? std::string{'\\', c} : std::string{c};
    return line + "\"\n";
}

// `key_file` is relative to the config's folder.
inline std::string cluster_section(const net::Endpoint& manager, const std::string& key_file, bool insecure) {
    return "[cluster]\n" + text_line("manager", manager.address) + text_line("manager_key", manager.key.hex()) +
           text_line("key_file", key_file) + fmt::format("insecure = {}\n", insecure);
}

}  // namespace ckpt::cli
