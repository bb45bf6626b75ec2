// Probabilities as people type and read them.
#pragma once

#include <string>
#include <string_view>

namespace ckpt::cdrm {

// "99.9%" or "0.999". Throws Code::invalid.
double parse_chance(std::string_view text);

// A chance that somebody chose: "99.9%".
std::string format_chance(double chance);

// The chance of the opposite, with enough digits to show two of `loss`. Rounded down, so it never flatters.
std::string format_survival(double loss);

}  // namespace ckpt::cdrm
