// How the tests start programs in each language.
#pragma once

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/support/sanitizers.h"

namespace ckpt::tests {

inline Words operator+(Words first, const Words& rest) {
    first.insert(first.end(), rest.begin(), rest.end());
    return first;
}

inline std::string source(const std::string& path) {
    return base::Path(CKPT_SOURCE_DIR) / path;
}

// The interpreter, with the build tree's package and none of the developer's habits.
inline Words python(const Words& arguments, const Words& variables = {}) {
    Words command = {"/usr/bin/env", "-u", "PYTHONUNBUFFERED", "PYTHONPATH=" + built("python")};
    // A sanitizer's runtime has to be there before the library is loaded, and the interpreter frees little.
    if (under_asan) command = command + Words{"LD_PRELOAD=libasan.so.8 libstdc++.so.6", "LSAN_OPTIONS=detect_leaks=0"};
    if (under_tsan)
        command.push_back("LD_PRELOAD=" + built("lib/libckpt_sanitizer_defaults.so") + " libtsan.so.2 libstdc++.so.6");
    return command + variables + Words{CKPT_PYTHON} + arguments;
}

}  // namespace ckpt::tests
