// The tree of `ckpt`'s commands and options, and the choice of one. It is all that knows CLI11.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cli/options/global_options.h"
#include "client/connection/setting_flags.h"
#include "common/base/units.h"

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace ckpt::cli {

class CommandLine;

class Option {
public:
    explicit Option(CLI::Option* option) : option_(option) {}
    void required() const;

private:
    CLI::Option* option_;
};

// A handle through which a command's options are declared. A name without dashes is an operand, and `type` is what the
// help calls the value.
class Command {
public:
    using Action = std::function<int()>;
    using Setter = std::function<void(const std::string&)>;

    Command(CommandLine& line, CLI::App& app) : line_(&line), app_(&app) {}

    // A command that only has subcommands has no action.
    Command add(const std::string& name, const std::string& description, Action action = nullptr) const;
    const Command& footer(const std::string& text) const;

    // An error that `set` throws is reported with the option's name in front.
    Option value(const std::string& name, const std::string& type, const std::string& help, const Setter& set) const;
    Option text(const std::string& name, const std::string& type, std::string& target, const std::string& help) const;
    void list(const std::string& name, const std::string& type, std::vector<std::string>& target,
              const std::string& help) const;
    void flag(const std::string& name, const std::string& help, const std::function<void()>& set) const;
    void flag(const std::string& name, bool& target, const std::string& help) const;
    template <typename Number>
    void count(const std::string& name, Number& target, std::uint64_t least, std::uint64_t most,
               const std::string& help) const {
        value(name, "N", help,
              [&target, least, most](const std::string& text) { target = base::parse_count(text, least, most); });
    }

    // These fill in the line's job, version and settings.
    Option job_name(const std::string& name = "JOB", const std::string& help = "The job's name") const;
    void version(const std::string& help) const;
    void setting(const std::string& key, const std::string& type, const std::string& help) const;

    // Any number of operands follow: see CommandLine::operands().
    const Command& takes_operands(bool options_end_at_first) const;

private:
    CommandLine* line_;
    CLI::App* app_;
};

class CommandLine {
public:
    CommandLine(const std::string& description, const std::string& footer, const std::function<std::string()>& version);
    ~CommandLine();

    // Commands are listed under the group that was set last. An empty one hides them.
    void set_group(const std::string& group);
    Command add(const std::string& name, const std::string& description, Command::Action action = nullptr);

    // A value for options to fill in, which lasts as long as this does.
    template <typename Value>
    Value& make() {
        const auto value = std::make_shared<Value>();
        values_.push_back(value);
        return *value;
    }

    // Runs the chosen command's action.
    int run(std::vector<std::string> arguments);
    std::vector<std::string> operands();

    // What many commands take.
    GlobalOptions global;
    std::string job;
    std::uint64_t version = 0;
    client::SettingFlags settings;

private:
    friend class Command;
    struct State;
    std::unique_ptr<State> state_;
    std::vector<std::shared_ptr<void>> values_;
};

}  // namespace ckpt::cli
