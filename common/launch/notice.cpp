#include "common/launch/notice.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "common/base/result.h"

namespace ckpt::launch {
namespace {

// A byte that says whether the notice is up, then its text, padded with NULs.
constexpr std::size_t board_bytes = 256;

}  // namespace

NoticeBoard::NoticeBoard(const base::Path& path) : file_(base::File::open(path, O_RDWR | O_CREAT, 0644)) {
    ::fchmod(file_.descriptor(), 0644);  // whatever the umask, since ranks may be other users
    file_.write_at(0, base::bytes_of(std::string(board_bytes, '\0')));
}

void NoticeBoard::post(const std::string& reason) const {
    std::string text = reason;
    text.resize(board_bytes - 1);
    if (!reason.empty()) file_.write_at(1, base::bytes_of(text));
    file_.write_at(0, base::bytes_of(std::string(1, reason.empty() ? '\0' : '\1')));
}

Notice::Notice(const base::Path& path) {
    const auto file = base::capture([&] { return base::File::open(path, O_RDONLY); });
    if (!file.ok() || file.value().size() < board_bytes) return;
    void* mapped = ::mmap(nullptr, board_bytes, PROT_READ, MAP_SHARED, file.value().descriptor(), 0);
    if (mapped != MAP_FAILED) board_ = static_cast<const char*>(mapped);
}

Notice::~Notice() {
    if (board_ != nullptr) ::munmap(const_cast<char*>(board_), board_bytes);
}

std::string Notice::text() const {
    std::string text;
    for (std::size_t at = 1; board_ != nullptr && at < board_bytes && board_[at] != 0; ++at) text += board_[at];
    return text;
}

}  // namespace ckpt::launch
