// Makes every rank of a job come to the same result.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace ckpt::context {

// Collective. Runs `work` on every rank. If it throws on any, all throw the error of the lowest such rank;
// otherwise all return the first result, in rank order, that is not empty.
std::string agree(std::string_view call, const std::function<std::string()>& work);

// Collective. As agree(), but returns every rank's result.
std::vector<std::string> share(std::string_view call, const std::function<std::string()>& work);

}  // namespace ckpt::context
