#include "client/wrap/selection.h"

#include <fnmatch.h>

#include <algorithm>

#include "common/base/error.h"
#include "common/base/text.h"

namespace ckpt::wrap {
namespace {

void normalise(const char* flag, std::vector<std::string>& patterns) {
    for (std::string& pattern : patterns) {
        const std::string given = pattern;
        while (pattern.size() > 1 && pattern.ends_with('/')) pattern.pop_back();
        if (pattern.empty() || pattern == "." || pattern.starts_with('/') || (pattern + "/").starts_with("../")) {
            base::fail(base::Code::invalid, "{}: {} is not a name or a path inside --dir", flag, base::quote(given));
        }
    }
}

bool matches(const std::string& pattern, const std::string& name) {
    const auto matches_from = [&](const char* wanted, std::size_t at) {
        return ::fnmatch(wanted, name.c_str() + at, FNM_PATHNAME | FNM_LEADING_DIR) == 0;
    };
    if (pattern.find('/') != std::string::npos)
        return matches_from(pattern.c_str() + (pattern.starts_with("./") ? 2 : 0), 0);
    for (std::size_t at = 0; !matches_from(pattern.c_str(), at); ++at) {
        at = name.find('/', at);
        if (at == std::string::npos) return false;
    }
    return true;
}

bool any_matches(const std::vector<std::string>& patterns, const std::string& name) {
    return std::ranges::any_of(patterns, [&](const std::string& pattern) { return matches(pattern, name); });
}

}  // namespace

Selection::Selection(Patterns patterns) : patterns_(std::move(patterns)) {
    normalise("--include", patterns_.include);
    normalise("--exclude", patterns_.exclude);
    normalise("--marker", patterns_.markers);
    normalise("--append", patterns_.appended);
    // Our own working files, and those that NFS keeps for a deleted file that is still open.
    patterns_.exclude.insert(patterns_.exclude.end(), {".ckpt-wrap", ".ckpt-partial-*", ".nfs*"});
}

bool Selection::is_excluded(const std::string& name) const {
    return any_matches(patterns_.exclude, name);
}

FileRole Selection::role_of(const std::string& name) const {
    if (is_excluded(name)) return FileRole::ignored;
    if (any_matches(patterns_.markers, name)) return FileRole::marker;
    if (any_matches(patterns_.appended, name)) return FileRole::appended;
    return patterns_.include.empty() || any_matches(patterns_.include, name) ? FileRole::restart : FileRole::ignored;
}

}  // namespace ckpt::wrap
