// members.db, which holds who has joined or been revoked, the invitations, and the side jobs of ranks. It only stores
// and finds; Members and Ownership decide.
#pragma once

#include <vector>

#include "common/base/os/database.h"
#include "schemas/members.h"

namespace ckpt::cdrm {

// Every change is durable when it returns, unless it is part of a transaction.
class MemberStore {
public:
    explicit MemberStore(const base::Path& file);

    // Use this for changes to members and invitations. It empties the write-ahead log afterwards, so that an admin who
    // copies members.db alone gets all of them.
    void transaction(const std::function<void()>& work);

    std::vector<schemas::MemberRecord> members();
    void store(const schemas::MemberRecord& member);

    std::vector<schemas::MemberInvitation> invitations();
    void store(const schemas::MemberInvitation& invitation);
    void erase_invitation(const base::PublicKey& key);

    // The program whose ranks began the job, or an empty text for a job that a user began. See Ownership.
    std::string program_of(const std::string& job);
    std::vector<std::string> side_jobs() { return database_.texts("SELECT name FROM side_jobs"); }
    void set_program_of(const std::string& job, const std::string& program);

private:
    base::Database database_;
};

}  // namespace ckpt::cdrm
