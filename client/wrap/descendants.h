// Notices when a wrapped program loses one of its lasting processes, as mpirun loses a rank. That closes the rank's
// files, finished or not, seconds before the program itself fails.
#pragma once

#include <sys/types.h>

#include <map>
#include <set>

#include "common/base/clock.h"

namespace ckpt::wrap {

class Descendants {
public:
    void look(base::Time now);
    // Returns the distant past if no process has been lost.
    base::Time last_loss() const { return losses_.empty() ? base::Time() : *losses_.rbegin(); }
    // Returns `now` if none has been lost since then.
    base::Time first_loss_since(base::Time since, base::Time now) const;

private:
    std::map<pid_t, base::Time> first_seen_;
    std::set<base::Time> losses_;  // the latest few
};

}  // namespace ckpt::wrap
