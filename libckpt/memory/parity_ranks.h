// Ranks that compute nothing, and only hold parity. They do whatever the workers announce.
#pragma once

#include "libckpt/team/team.h"

namespace ckpt::memory {

// The workers' side. All of them announce each of Level's collective calls before they make it.
class ParityRanks {
public:
    enum class Call : char { open = 'o', recover = 'r', save = 's', close = 'c' };

    explicit ParityRanks(std::unique_ptr<team::Team> everyone) : everyone_(std::move(everyone)) {}
    // Collective. Tells the parity ranks that the context is closed.
    ~ParityRanks();

    team::Team& everyone() { return *everyone_; }
    void announce(Call call);

private:
    std::unique_ptr<team::Team> everyone_;
};

// The parity ranks' side. Returns when the workers close their context.
void hold_parity(team::Team& everyone, unsigned workers);

}  // namespace ckpt::memory
