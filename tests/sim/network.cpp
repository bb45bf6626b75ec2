#include "tests/sim/network.h"

namespace ckpt::sim {

void Network::send(const Life& from, const Life& to, const std::shared_ptr<Call>& call, Task arrive) {
    constexpr Duration silence = 8s;  // after which a net::Link breaks
    if (!from.goes_on()) return;
    Dice& dice = scheduler_.dice;
    const Time now = scheduler_.now();
    const bool is_cut =
        from.machine != to.machine && std::max(from.machine->cut_off_until, to.machine->cut_off_until) > now;
    const bool is_lost = is_cut || dice.chance(weather.loss);
    const Duration delay =
        dice.chance(weather.lateness) ? dice.between(10ms, dice.chance(0.5) ? 3s : 20s) : dice.between(200us, 3ms);
    if (is_lost || std::max(delay, to.machine->frozen_until - now) > silence) {
        const bool is_reset = !is_cut && dice.chance(0.5);
        scheduler_.after(call->caller, is_reset ? 5ms : silence, [call] { call->give_up(); });
    }
    if (!is_lost) scheduler_.after(to, delay, std::move(arrive));
}

}  // namespace ckpt::sim
