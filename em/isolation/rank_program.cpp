#include "em/isolation/rank_program.h"

namespace ckpt::em {
namespace {

class OwnProgram : public RankProgram {
public:
    OwnProgram(base::EventLoop& loop, const base::ProcessSpec& command, const Listener& listener) : process_(command) {
        listener.on_start(process_.pid());
        exit_ = loop.when_readable(process_.exit_descriptor(), [this, on_exit = listener.on_exit] {
            exit_.reset();
            on_exit(process_.wait());
        });
    }

    void send_signal(int number) override { process_.send_signal(number); }
    bool is_stopped() const override { return process_.is_stopped(); }
    pid_t family_head() const override { return process_.group(); }

private:
    base::ChildProcess process_;
    base::Subscription exit_;
};

}  // namespace

std::unique_ptr<RankProgram> start_as_own_user(base::EventLoop& loop, base::ProcessSpec command,
                                               const RankProgram::Listener& listener) {
    command.tie = base::Tie::group;
    return std::make_unique<OwnProgram>(loop, command, listener);
}

}  // namespace ckpt::em
