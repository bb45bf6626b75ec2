// Which member may do what with which job. Every service that takes a job's name asks this first.
#pragma once

#include <string>

#include "schemas/envelope.h"

namespace ckpt::net {

class JobGuard {
public:
    enum class Use {
        read,    // also allowed for a name that nobody holds, about which there is nothing to learn
        manage,  // stop it, or delete it
        write,   // go on with an attempt
        recall,  // fetch what other clusters have under the name
    };

    virtual ~JobGuard() = default;

    // Throws Code::denied.
    virtual void require(const schemas::Member& member, const std::string& job, Use use) = 0;
    virtual bool may_read(const schemas::Member& member, const std::string& job) = 0;
    // Call this before a new attempt begins. Returns the job's owner, who is the member if it had none. Throws
    // Code::denied.
    virtual std::string claim(const schemas::Member& member, const std::string& job) = 0;
};

}  // namespace ckpt::net
