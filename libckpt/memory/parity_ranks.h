// Ranks that compute nothing, and only hold parity. They do whatever the workers announce.
#pragma once

#include "libckpt/team/team.h"

namespace ckpt::memory {

// The workers' side. All of them announce each of Level's collective calls before they make it.
class ParityRanks {
public:
    enum class Call : char { open = 'o', recover = 'r', save = 's', close = 'c' };

    explicit ParityRanks(std::unique_ptr<team::Team> everyone) : everyone_(std::move(everyone)) {}
    // Collective. Lets them go.
    ~ParityRanks();

    team::Team& everyone() { return *everyone_; }
    void announce(Call call);

private:
    std::unique_ptr<team::Team> everyone_;
};

// Their own side. Returns when they are let go.
void hold_parity(team::Team& everyone, unsigned workers);

}  // namespace ckpt::memory
