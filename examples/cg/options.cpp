#include "options.h"

#include <charconv>
#include <sstream>
#include <stdexcept>

namespace cg {
namespace {

template <typename Number>
void parse_number(const std::string& option, const std::string& text, Number least, Number most, Number& value) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error == std::errc() && end == text.data() + text.size() && value >= least && value <= most) return;
    std::ostringstream message;
    message << option << " needs a number from " << least << " to " << most << ", not '" << text << "'";
    throw std::runtime_error(message.str());
}

}  // namespace

const char* const usage = R"(Usage: cg [OPTION...] [FILE.mtx]

Solves A x = A 1 by preconditioned conjugate gradients. A is symmetric and positive definite, from a Matrix Market
file that every process can read, or else generated.

  --tolerance T        stop at this relative residual (default 1e-10)
  --max-iterations N   give up after N iterations, with status 1 (default 100000)
  --report-every N     print progress every N iterations (default 100)
  --pace MS            pause in each iteration, to leave time for a demonstration
  --grid N             generate an N x N grid (default 100)
  --parity-ranks N     under MPI, set the last N processes aside for the parity of checkpoints in memory
)";

Options parse_options(int argc, char** argv) {
    constexpr std::int64_t many = 1'000'000'000;
    Options options;
    for (int i = 1; i < argc; ++i) {
        const std::string word = argv[i];
        const std::string option = word.substr(0, word.find('='));
        const auto value = [&]() -> std::string {
            if (option != word) return word.substr(option.size() + 1);
            return ++i < argc ? argv[i] : "";
        };
        if (option == "--help" || option == "-h") {
            options.wants_help = true;
        } else if (option == "--tolerance") {
            parse_number(option, value(), 1e-100, 1.0, options.tolerance);
        } else if (option == "--max-iterations") {
            parse_number<std::int64_t>(option, value(), 0, many, options.max_iterations);
        } else if (option == "--report-every") {
            parse_number<std::int64_t>(option, value(), 1, many, options.report_every);
        } else if (option == "--pace") {
            parse_number(option, value(), 0.0, 60'000.0, options.pace_ms);
        } else if (option == "--grid") {
            parse_number(option, value(), 1, 10'000, options.grid_side);
        } else if (option == "--parity-ranks") {
            parse_number(option, value(), 0, 10'000, options.parity_ranks);
        } else if (word.starts_with('-') || !options.file.empty()) {
            throw std::runtime_error("unexpected argument '" + word + "'; see cg --help");
        } else {
            options.file = word;
        }
    }
    return options;
}

}  // namespace cg
