#include "cli/syntax/command_line.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <limits>

#include "common/base/job_names.h"
#include "common/base/text.h"
#include "libckpt/store/settings.h"

namespace ckpt::cli {

using base::Code;

struct CommandLine::State {
    CLI::App* chosen() {
        CLI::App* command = &app;
        while (!command->get_subcommands().empty()) command = command->get_subcommands()[0];
        return command;
    }

    std::string chosen_name() {
        std::string name;
        for (CLI::App* command = chosen(); command != &app; command = command->get_parent()) {
            name.insert(0, " " + command->get_name());
        }
        return "ckpt" + name;
    }

    // CLI11 would split an argument such as "[a,b]", so lists of operands are kept away from it.
    void split_off_operands(std::vector<std::string>& arguments) {
        auto command = arguments.begin();
        while (command != arguments.end() && command->starts_with('-')) {
            if (*command++ == "--config" && command != arguments.end()) ++command;
        }
        if (command == arguments.end() || !options_end_at_first.contains(*command)) return;
        const auto dashes = std::find(command, arguments.end(), "--");
        if (dashes != arguments.end()) after_dashes.emplace(dashes + 1, arguments.end());
        arguments.erase(dashes, arguments.end());
    }

    CLI::App app{"", "ckpt"};
    std::map<const CLI::App*, Command::Action> actions;
    std::map<std::string, bool> options_end_at_first;  // for each command that takes operands
    std::string group;
    std::optional<std::vector<std::string>> after_dashes;
};

namespace {

void add_global_options(const Command& command, GlobalOptions& global) {
    command.text("--config", "FILE", global.config, "The config, in place of CKPT_CONFIG and the defaults");
    command.flag("--json", global.json, "Print the result as JSON");
}

}  // namespace

void Option::required() const {
    option_->required();
}

Command Command::add(const std::string& name, const std::string& description, Action action) const {
    CLI::App& app = *app_->add_subcommand(name, description)->group(line_->state_->group);
    app.allow_extras(false)->footer("");
    if (action) line_->state_->actions[&app] = std::move(action);
    const Command command(*line_, app);
    add_global_options(command, line_->global);
    return command;
}

const Command& Command::footer(const std::string& text) const {
    app_->footer(text);
    return *this;
}

Option Command::value(const std::string& name, const std::string& type, const std::string& help,
                      const Setter& set) const {
    const auto checked = [name, set](const std::string& text) {
        try {
            set(text);
        } catch (const base::Error& error) {
            base::fail(Code::invalid, "{}: {}", name.substr(0, name.find(',')), error.what());
        }
    };
    return Option(app_->add_option_function<std::string>(name, checked, help)->type_name(type));
}

Option Command::text(const std::string& name, const std::string& type, std::string& target,
                     const std::string& help) const {
    return value(name, type, help, [&target](const std::string& text) { target = text; });
}

void Command::list(const std::string& name, const std::string& type, std::vector<std::string>& target,
                   const std::string& help) const {
    app_->add_option(name, target, help)->type_name(type)->allow_extra_args(false);
}

void Command::flag(const std::string& name, const std::string& help, const std::function<void()>& set) const {
    app_->add_flag_callback(name, set, help);
}

void Command::flag(const std::string& name, bool& target, const std::string& help) const {
    flag(name, help, [&target] { target = true; });
}

Option Command::job_name(const std::string& name, const std::string& help) const {
    const auto set = [line = line_](const std::string& text) {
        base::check_users_job_name(text);
        line->job = text;
    };
    return Option(app_->add_option_function<std::string>(name, set, help)->type_name(name == "JOB" ? "" : "NAME"));
}

void Command::version(const std::string& help) const {
    count("--version", line_->version, 1, std::numeric_limits<std::int64_t>::max(), help);
}

void Command::setting(const std::string& key, const std::string& type, const std::string& help) const {
    value(client::flag_for(key), type, help, [line = line_, key](const std::string& text) {
        store::Settings().set(key, text);
        line->settings[key] = text;
    });
}

const Command& Command::takes_operands(bool options_end_at_first) const {
    if (options_end_at_first) {
        app_->prefix_command();
    } else {
        app_->allow_extras();
    }
    line_->state_->options_end_at_first[app_->get_name()] = options_end_at_first;
    return *this;
}

CommandLine::CommandLine(const std::string& description, const std::string& footer,
                         const std::function<std::string()>& version)
    : state_(std::make_unique<State>()) {
    CLI::App& app = state_->app;
    add_global_options({*this, app}, global);
    app.description(description)->footer(footer)->set_version_flag("--version", version);
    app.require_subcommand(0, 1)->allow_extras();
}

CommandLine::~CommandLine() = default;

void CommandLine::set_group(const std::string& group) {
    state_->group = group;
}

Command CommandLine::add(const std::string& name, const std::string& description, Command::Action action) {
    return Command(*this, state_->app).add(name, description, std::move(action));
}

int CommandLine::run(std::vector<std::string> arguments) {
    CLI::App& app = state_->app;
    state_->split_off_operands(arguments);
    std::reverse(arguments.begin(), arguments.end());
    try {
        app.parse(arguments);
    } catch (const CLI::Success& help_or_version) {
        return app.exit(help_or_version);
    } catch (const CLI::ParseError& error) {
        base::fail(Code::invalid, "{}; see `{} --help`", error.what(), state_->chosen_name());
    }
    if (!app.remaining().empty())
        base::fail(Code::invalid, "there is no command or option {}; see `ckpt --help`",
                   base::quote(app.remaining()[0]));
    const auto action = state_->actions.find(state_->chosen());
    if (action != state_->actions.end()) return action->second();
    std::cerr << app.help();
    return 2;
}

std::vector<std::string> CommandLine::operands() {
    const bool options_end_at_first = state_->options_end_at_first.at(state_->chosen()->get_name());
    std::vector<std::string> words = state_->chosen()->remaining();
    for (const std::string& word : words) {
        if (word.size() > 1 && word[0] == '-') {
            base::fail(Code::invalid, "there is no option {}; see `{} --help`", base::quote(word),
                       state_->chosen_name());
        }
        if (options_end_at_first) break;
    }
    const auto& after_dashes = state_->after_dashes;
    if (!after_dashes) return words;
    if (options_end_at_first && !words.empty()) words.emplace_back("--");
    words.insert(words.end(), after_dashes->begin(), after_dashes->end());
    return words;
}

}  // namespace ckpt::cli
