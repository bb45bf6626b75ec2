// One rank on this node: its process, its output, and for rank 0 its input.
#pragma once

#include <array>
#include <memory>

#include "common/base/child_process.h"
#include "common/net/client.h"
#include "common/net/cluster_config.h"
#include "em/rank_output.h"

namespace ckpt::em {

// Destroying it kills the rank and everything that the rank started.
class RankProcess {
public:
    // `on_news` is called whenever there may be something to report, but never from the constructor.
    RankProcess(net::Client& client, const net::ClusterAccess& access, const schemas::RankOrder& order,
                base::Task on_news);

    void stop() { kill(schemas::RankState::stopped); }

    // Nothing when the EM knows all there is.
    std::optional<schemas::RankReport> report();
    void acknowledge(const schemas::RankReport& report);

private:
    struct Source {
        schemas::Stream stream;
        base::File pipe{};
        base::Subscription readable{};
    };

    void start(const net::ClusterAccess& access, const schemas::RankOrder& order);
    void kill(schemas::RankState state);
    void on_exit();
    void check_suspension();
    void watch_output();
    bool read_output(Source& source);
    void fetch_input();
    void write_input();

    net::Client& client_;
    net::Endpoint manager_;
    base::Task on_news_;
    schemas::RankReport status_;  // without chunks
    std::optional<schemas::RankState> killed_as_;
    bool end_acknowledged_ = false;

    std::unique_ptr<base::ChildProcess> process_;
    base::Subscription exit_;
    base::Subscription suspension_check_;
    unsigned suspended_checks_ = 0;

    RankOutput output_;
    std::array<Source, 2> sources_{{{schemas::Stream::output}, {schemas::Stream::errors}}};
    base::Subscription flush_;

    base::File input_;
    std::string unwritten_input_;
    std::uint64_t input_offset_ = 0;
    base::Subscription input_step_;
};

}  // namespace ckpt::em
