#include "libckpt/bsp/rank_links.h"

#include "common/base/error.h"
#include "common/base/text.h"

namespace ckpt::bsp {

net::Mesh::Links chosen_links() {
    const std::string choice = base::environment_value("CKPT_RANK_LINKS");
    const std::string word = base::lower_case(base::trim(choice));
    if (word.empty() || word == "auto") return net::Mesh::Links::fastest;
    if (word == "tcp") return net::Mesh::Links::tcp_only;
    base::fail(base::Code::invalid, "CKPT_RANK_LINKS is {}; it must be auto or tcp", base::quote(choice));
}

}  // namespace ckpt::bsp
