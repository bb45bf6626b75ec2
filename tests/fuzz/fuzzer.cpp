// The libFuzzer program: CKPT_FUZZ_TARGET=NAME ckpt_fuzzer [FLAGS] CORPUS_FOLDER, or with files to run them again.
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <span>

#include "common/base/digest.h"
#include "common/base/text.h"
#include "tests/fuzz/target.h"

namespace ckpt::fuzz {
namespace {

std::vector<Parser> chosen_parsers;

const Target& chosen_target() {
    std::vector<std::string> names;
    for (const Target* target : targets) {
        if (base::environment_value("CKPT_FUZZ_TARGET") == target->name) return *target;
        names.emplace_back(target->name);
    }
    fmt::print(stderr, "set CKPT_FUZZ_TARGET to one of {}\n", base::join(names));
    std::exit(2);
}

// To the first folder among the arguments, which is where libFuzzer keeps what it finds.
void write_seeds(std::span<char*> arguments) {
    for (const char* argument : arguments) {
        if (argument[0] == '-' || !std::filesystem::is_directory(argument)) continue;
        for (const std::string& seed : seeds_of(chosen_parsers)) {
            const std::string name = "seed-" + base::digest_of(base::bytes_of(seed)).hex();
            std::ofstream(std::filesystem::path(argument) / name, std::ios::binary) << seed;
        }
        return;
    }
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(const int* count, char*** arguments) {
    chosen_parsers = chosen_target().parsers();
    write_seeds(std::span(*arguments, *count).subspan(1));
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    try {
        run(chosen_parsers, {data, size});
    } catch (const std::exception& error) {
        // Not to stderr, which run.sh closes to be rid of the product's warnings.
        fmt::print("FINDING: {}\n", base::printable(error.what()));
        std::fflush(stdout);
        std::abort();
    }
    return 0;
}

}  // namespace ckpt::fuzz
