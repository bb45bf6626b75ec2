// The files that every page refers to.
#pragma once

#include <array>
#include <string_view>

namespace ckpt::monitor::page {

struct Asset {
    std::string_view path;
    std::string_view type;
    std::string_view content;
};

extern const std::array<Asset, 3> assets;

}  // namespace ckpt::monitor::page
