// How the tests start programs in each language.
#pragma once

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {

inline Words operator+(Words first, const Words& rest) {
    first.insert(first.end(), rest.begin(), rest.end());
    return first;
}

inline std::string source(const std::string& path) {
    return base::Path(CKPT_SOURCE_DIR) / path;
}

// The interpreter, with the build tree's package and none of the developer's habits.
inline Words python(const Words& arguments) {
    return Words{"/usr/bin/env", "-u", "PYTHONUNBUFFERED", "PYTHONPATH=" + built("python"), CKPT_PYTHON} + arguments;
}

}  // namespace ckpt::tests
