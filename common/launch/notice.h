// How an agent tells its ranks to leave: a small file that they map. So it needs no signal and no manager, and
// looking at it costs a rank one load from memory.
#pragma once

#include <string>

#include "common/base/os/file.h"

namespace ckpt::launch {

// The agent's side.
class NoticeBoard {
public:
    explicit NoticeBoard(const base::Path& path);
    // An empty reason takes the notice down.
    void post(const std::string& reason) const;

private:
    base::File file_;
};

// A rank's side. With no such file there is never a notice.
class Notice {
public:
    explicit Notice(const base::Path& path);
    Notice(const Notice&) = delete;
    Notice& operator=(const Notice&) = delete;
    ~Notice();

    bool is_posted() const { return board_ != nullptr && board_[0] != 0; }
    std::string text() const;

private:
    const volatile char* board_ = nullptr;
};

}  // namespace ckpt::launch
