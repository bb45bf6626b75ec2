// `plan`.
#include <sstream>

#include "cli/advice/commands.h"
#include "cli/advice/plan_report.h"
#include "client/connection/connection.h"
#include "common/base/text.h"
#include "common/coding/scheme.h"

namespace ckpt::cli {
namespace {

using base::Code;

// Each argument may itself be a list, separated by commas.
std::vector<std::string> read_schemes(const std::vector<std::string>& arguments) {
    std::vector<std::string> schemes;
    for (const std::string& argument : arguments) {
        std::istringstream list(argument + ',');
        for (std::string text; std::getline(list, text, ',');) {
            const bool is_auto = coding::is_automatic(text) && !base::trim(text).empty();
            schemes.push_back(is_auto ? "auto" : to_string(coding::parse_scheme(text)));
        }
    }
    return schemes;
}

}  // namespace

int show_plan(const GlobalOptions& global, const PlanArguments& arguments) {
    advice::PlanOptions options = arguments.options;
    options.request.schemes = read_schemes(arguments.schemes);
    if (options.described.nodes > 0) {
        print_plan(options, advice::plan_for(options.described, options.request), global.json);
        return 0;
    }
    if (!arguments.describing_option.empty())
        base::fail(Code::invalid, "{} describes a cluster, so give its --nodes too", arguments.describing_option);
    client::Connection connection(global.config);
    connection.warn_if_embedded();
    print_plan(options, connection.ask(options.request), global.json);
    return 0;
}

}  // namespace ckpt::cli
