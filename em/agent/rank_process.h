// One rank on this node, or a launcher that stands for all ranks: its process, its output, and for rank 0 its input.
#pragma once

#include <array>
#include <memory>

#include "common/launch/suspension_watch.h"
#include "common/net/rpc/client.h"
#include "em/agent/rank_command.h"
#include "em/agent/rank_output.h"
#include "em/isolation/rank_program.h"

namespace ckpt::em {

// Destroying it kills the rank and everything that the rank started.
class RankProcess {
public:
    // `on_news` is called whenever there may be something to report, but never from the constructor.
    RankProcess(net::Client& client, const RankSite& site, const schemas::RankOrder& order, base::Task on_news);

    // The rank is reported in that state, unless it ends by itself first.
    void kill(schemas::RankState state, const std::string& detail = "");
    // Sends the named signal to the rank. Only the first call has an effect, since the EM repeats its orders.
    void pass_signal_on(const std::string& name);
    // The private working folder, which exists only if the rank needs it. Empty if there is none for the agent to
    // delete.
    const base::Path& folder() const { return folder_; }
    bool is_running() const { return status_.state == schemas::RankState::running; }
    bool is_end_known() const { return end_acknowledged_; }
    pid_t family_head() const { return is_running() ? process_->family_head() : 0; }

    // Returns the output and the state that the EM has yet to acknowledge, or nothing when it knows all there is.
    std::optional<schemas::RankReport> report();
    void acknowledge(const schemas::RankReport& report);

private:
    struct Source {
        schemas::Stream stream;
        base::File pipe{};
        base::Subscription readable{};
    };

    void start(const RankSite& site, const schemas::RankOrder& order);
    void on_exit(base::ExitStatus exit);
    void watch_output();
    bool read_output(Source& source);
    void fetch_input();
    void write_input();

    net::Client& client_;
    net::Endpoint manager_;
    base::Task on_news_;
    bool is_launcher_;
    base::Path folder_;
    schemas::RankReport status_;  // without chunks
    std::optional<schemas::RankState> killed_as_;
    bool signalled_ = false;
    bool end_acknowledged_ = false;

    std::unique_ptr<RankProgram> process_;
    base::Subscription escalation_;
    base::Subscription suspension_check_;
    launch::SuspensionWatch suspension_;

    RankOutput output_;
    std::array<Source, 2> sources_{{{schemas::Stream::output}, {schemas::Stream::errors}}};
    base::Subscription flush_;

    base::File input_;
    std::string unwritten_input_;
    std::uint64_t input_offset_ = 0;
    base::Subscription input_step_;
};

}  // namespace ckpt::em
