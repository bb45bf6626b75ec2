// Probabilities as people type and read them.
#pragma once

#include <string>
#include <string_view>

namespace ckpt::cdrm {

// Reads "99.9%" or "0.999". Throws Code::invalid for anything else.
double parse_chance(std::string_view text);

// Formats a chance that somebody chose, such as a target: "99.9%".
std::string format_chance(double chance);

// Formats 1 - `loss`, with enough digits to show two of `loss`. It rounds down, so it never overstates safety.
std::string format_survival(double loss);

}  // namespace ckpt::cdrm
