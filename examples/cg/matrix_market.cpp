#include "matrix_market.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <limits>
#include <sstream>
#include <stdexcept>

#include "text_file.h"

namespace cg {
namespace {

using Words = std::vector<std::string>;

// So that a vector's bytes fit BSPlib's int.
constexpr std::int64_t most_rows = std::numeric_limits<int>::max() / sizeof(double);

std::string lower_case(std::string word) {
    for (char& c : word) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    return word;
}

template <typename Number>
bool parse_whole_word(std::string_view word, Number& value) {
    if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
    return error == std::errc() && end == word.data() + word.size();
}

class Reader {
public:
    explicit Reader(const std::string& path) : path_(path), text_(read_text_file(path)) {}

    SparseMatrix read() {
        read_banner();
        read_sizes();
        for (std::int64_t done = 0; done < count_; ++done) {
            const Words words = next_data_line();
            if (words.empty()) {
                fail("the file ends after " + std::to_string(done) + " of its " + std::to_string(count_) + " entries");
            }
            add(is_dense_ ? parse_dense_entry(words) : parse_entry(words));
        }
        if (!next_data_line().empty()) fail("there are more entries than the " + std::to_string(count_) + " declared");
        return {size_, std::move(entries_)};
    }

private:
    [[noreturn]] void fail(const std::string& reason) const {
        throw std::runtime_error(path_ + ", line " + std::to_string(std::max<std::int64_t>(line_, 1)) + ": " + reason);
    }

    // Skips blank lines. No words means the end of the file.
    Words next_line() {
        constexpr const char* blanks = " \t\f\v";
        Words words;
        for (std::string line; words.empty() && std::getline(text_, line); ++line_) {
            for (auto start = line.find_first_not_of(blanks); start != std::string::npos;) {
                const auto end = line.find_first_of(blanks, start);
                words.push_back(line.substr(start, end - start));
                start = line.find_first_not_of(blanks, end);
            }
        }
        return words;
    }

    Words next_data_line() {
        Words words = next_line();
        while (!words.empty() && words[0].starts_with('%')) words = next_line();
        return words;
    }

    void read_banner() {
        Words words = next_line();
        std::ranges::transform(words, words.begin(), lower_case);
        if (words.size() != 5 || words[0] != "%%matrixmarket" || words[1] != "matrix") {
            fail("expected a banner such as '%%MatrixMarket matrix coordinate real symmetric'");
        }
        is_dense_ = words[2] == "array";
        is_symmetric_ = words[4] == "symmetric";
        if (!is_dense_ && words[2] != "coordinate") fail("the format '" + words[2] + "' is not coordinate or array");
        if (words[3] != "real" && words[3] != "double" && words[3] != "integer") {
            fail("the solver needs real or integer values, not '" + words[3] + "'");
        }
        if (!is_symmetric_ && words[4] != "general") {
            fail("the solver needs a symmetric or general matrix, not '" + words[4] + "'");
        }
    }

    void read_sizes() {
        const Words words = next_data_line();
        if (words.size() != (is_dense_ ? 2 : 3)) {
            fail(is_dense_ ? "expected the numbers of rows and columns"
                           : "expected the numbers of rows, columns and entries");
        }
        const std::int64_t size = parse_count(words[0], "number of rows", most_rows);
        if (parse_count(words[1], "number of columns", most_rows) != size) fail("the matrix is not square");
        const std::int64_t dense_count = is_symmetric_ ? size * (size + 1) / 2 : size * size;
        count_ = is_dense_ ? dense_count : parse_count(words[2], "number of entries", most_rows * most_rows);
        if (count_ < size) fail("with fewer entries than rows, the matrix cannot be positive definite");
        size_ = static_cast<int>(size);
    }

    std::int64_t parse_count(const std::string& word, const std::string& what, std::int64_t most) const {
        std::int64_t value = 0;
        if (!parse_whole_word(word, value) || value < 1 || value > most) {
            fail("the " + what + " '" + word + "' is not a whole number from 1 to " + std::to_string(most));
        }
        return value;
    }

    double parse_value(const std::string& word) const {
        std::string spelling = lower_case(word);
        std::ranges::replace(spelling, 'd', 'e');  // Fortran writes 1.5D+03
        double value = 0;
        if (!parse_whole_word(spelling, value) || !std::isfinite(value)) {
            fail("'" + word + "' is not a finite number such as -1.5e3");
        }
        return value;
    }

    SparseMatrix::Entry parse_entry(const Words& words) const {
        if (words.size() != 3) fail("expected a row, a column and a value, separated by spaces");
        return {static_cast<int>(parse_count(words[0], "row", size_)) - 1,
                static_cast<int>(parse_count(words[1], "column", size_)) - 1, parse_value(words[2])};
    }

    // Column by column; of a symmetric matrix, only the lower triangle.
    SparseMatrix::Entry parse_dense_entry(const Words& words) {
        if (words.size() != 1) fail("expected one value");
        const SparseMatrix::Entry entry{dense_row_, dense_column_, parse_value(words[0])};
        if (++dense_row_ == size_) {
            ++dense_column_;
            dense_row_ = is_symmetric_ ? dense_column_ : 0;
        }
        return entry;
    }

    void add(const SparseMatrix::Entry& entry) {
        if (entry.value == 0) return;
        entries_.push_back(entry);
        if (!is_symmetric_ || entry.row == entry.column) return;
        // Mirroring a file that lists both triangles would double its values.
        (entry.row > entry.column ? has_lower_ : has_upper_) = true;
        if (has_lower_ && has_upper_) fail("a symmetric file lists one triangle only; if it has both, call it general");
        entries_.push_back({entry.column, entry.row, entry.value});
    }

    std::string path_;
    std::istringstream text_;
    std::int64_t line_ = 0;
    bool is_dense_ = false;
    bool is_symmetric_ = false;
    bool has_lower_ = false;
    bool has_upper_ = false;
    int size_ = 0;
    std::int64_t count_ = 0;
    int dense_row_ = 0;
    int dense_column_ = 0;
    std::vector<SparseMatrix::Entry> entries_;
};

}  // namespace

SparseMatrix read_matrix_market(const std::string& path) {
    return Reader(path).read();
}

}  // namespace cg
