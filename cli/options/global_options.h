// The options that every command takes.
#pragma once

#include <string>

namespace ckpt::cli {

struct GlobalOptions {
    std::string config;  // empty without --config
    bool json = false;
};

}  // namespace ckpt::cli
