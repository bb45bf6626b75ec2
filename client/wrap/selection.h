// Which files of a wrapped program's folder are stored, and as what.
#pragma once

#include <string>
#include <vector>

namespace ckpt::wrap {

enum class FileRole {
    ignored,
    restart,   // stored once it is finished
    marker,    // stored once it is finished, and then vouches that the others are finished too
    appended,  // stored as far as it has got
};

struct Patterns {
    std::vector<std::string> include{};  // empty means everything
    std::vector<std::string> exclude{};
    std::vector<std::string> markers{};
    std::vector<std::string> appended{};
};

// A shell pattern without a slash matches a name at any depth, and one with a slash a path from the folder's top.
// A folder that matches stands for all that is below it.
class Selection {
public:
    // Throws Code::invalid for a pattern that could match nothing in the folder.
    explicit Selection(Patterns patterns);

    // These take a relative path.
    bool is_excluded(const std::string& name) const;
    FileRole role_of(const std::string& name) const;

    bool names_restart_files() const { return !patterns_.include.empty(); }
    bool has_markers() const { return !patterns_.markers.empty(); }

private:
    Patterns patterns_;
};

}  // namespace ckpt::wrap
