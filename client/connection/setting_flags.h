// Settings of the library that are given on the command line.
#pragma once

#include <algorithm>
#include <map>
#include <string>

namespace ckpt::client {

// The values of store::Settings that were given as flags, by key.
using SettingFlags = std::map<std::string, std::string>;

// The flag that gives a setting its value: key_file is --key-file.
inline std::string flag_for(std::string key) {
    std::ranges::replace(key, '_', '-');
    return "--" + key;
}

}  // namespace ckpt::client
