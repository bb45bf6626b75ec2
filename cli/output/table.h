// Text for people, on stdout.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ckpt::cli {

// Throws when stdout cannot be written, so that a full disk is never a silent success.
void print_line(std::string_view line);

// Whether stdout is one that can be drawn on.
bool is_terminal();

// The text as it is, unless stdout is a terminal and NO_COLOR is not set.
enum class Colour { none, red, green, yellow };
std::string coloured(const std::string& text, Colour colour);

// Columns as wide as their widest cell. Cells are made safe for a terminal.
class Table {
public:
    using Row = std::vector<std::string>;

    explicit Table(Row headings) : rows_{std::move(headings)} {}
    void add(Row row);
    std::vector<std::string> lines() const;
    void print() const;

private:
    std::vector<Row> rows_;
};

}  // namespace ckpt::cli
