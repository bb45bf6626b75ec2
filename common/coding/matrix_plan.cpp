#include "common/coding/matrix_plan.h"

#include <algorithm>

namespace ckpt::coding {
namespace {

constexpr std::size_t pooled_piece_bytes = base::MiB;
constexpr std::size_t pooled_pieces = 16;

std::vector<unsigned> members(const FragmentSet& fragments, unsigned from, unsigned below) {
    std::vector<unsigned> list;
    for (unsigned fragment = from; fragment < below; ++fragment) {
        if (fragments[fragment]) list.push_back(fragment);
    }
    return list;
}

std::span<const std::uint8_t> row_of(const Matrix& matrix, std::size_t row) {
    return std::span(matrix.cells).subspan(row * matrix.columns, matrix.columns);
}

// A kernel reads every input with one instruction. If the inputs lie at equal distances, the CPU fetches from further
// along that line in vain, at up to a third of the speed. So they go first, last, second and so on, unless they are so
// many that most of the CPU's guesses are right.
template <typename Item>
void append_in_reading_order(std::span<const Item> items, std::vector<Item>& to) {
    for (std::size_t i = 0; i < items.size(); ++i) {
        const std::size_t zigzag = i % 2 == 0 ? i / 2 : items.size() - 1 - i / 2;
        to.push_back(items[items.size() > many_inputs ? i : zigzag]);
    }
}

}  // namespace

MatrixPlan::MatrixPlan(const Scheme& scheme, const Kernel& kernel, const PlanKey& key)
    : scheme_(scheme),
      kernel_(kernel),
      split_(key.split),
      sources_(members(key.given, 0, scheme.fragments())),
      lost_data_(members(~key.given, 0, scheme.data)),
      piece_count_(scheme.fragments()),
      scratch_(pooled_piece_bytes, pooled_pieces) {
    const std::vector<unsigned> parity = members(key.wanted, scheme.data, scheme.fragments());
    // Parity needs all of the data, wanted or not.
    if (!lost_data_.empty()) add_lost_data(parity.empty() ? members(key.wanted, 0, scheme.data) : lost_data_);
    if (!parity.empty()) add_parity(parity);
}

void MatrixPlan::add_product(Phase phase, std::span<const unsigned> inputs, const std::vector<unsigned>& outputs,
                             const Matrix& matrix) {
    const std::size_t rows_per_product = split_ == Split::rows ? 1 : matrix.rows;
    for (std::size_t first = 0; first < matrix.rows; first += rows_per_product) {
        Product& product = products_.emplace_back(Product{phase});
        append_in_reading_order(inputs, product.inputs);
        Matrix part{rows_per_product, matrix.columns};
        for (std::size_t row = first; row < first + rows_per_product; ++row) {
            product.outputs.push_back(outputs[row]);
            append_in_reading_order(row_of(matrix, row), part.cells);
        }
        product.transform = kernel_.prepare(part);
    }
}

void MatrixPlan::add_lost_data(const std::vector<unsigned>& outputs) {
    const Matrix all = decoding_matrix(sources_, lost_data_);
    Matrix matrix{outputs.size(), all.columns};
    for (const unsigned fragment : outputs) {
        const auto cells = row_of(all, std::ranges::find(lost_data_, fragment) - lost_data_.begin());
        matrix.cells.insert(matrix.cells.end(), cells.begin(), cells.end());
    }
    add_product(Phase::first, sources_, outputs, matrix);
}

void MatrixPlan::add_parity(const std::vector<unsigned>& outputs) {
    if (split_ == Split::rows && !lost_data_.empty() && lost_data_.size() < scheme_.data) {
        for (const unsigned fragment : outputs) add_parity_in_two_parts(fragment);
        return;
    }
    add_product(lost_data_.empty() ? Phase::first : Phase::second, members(~FragmentSet(), 0, scheme_.data), outputs,
                encoding_matrix(scheme_.data, outputs));
}

// So that the thread of a parity row does not idle while the lost data is made, it first sums the data that is there.
void MatrixPlan::add_parity_in_two_parts(unsigned fragment) {
    const auto weights_of = [&](const std::vector<unsigned>& data) {
        Matrix matrix{1, data.size()};
        for (const unsigned column : data) matrix.cells.push_back(coefficient(fragment - scheme_.data, column));
        return matrix;
    };
    const unsigned partial_sum = piece_count_++;
    std::vector<unsigned> surviving = sources_;
    surviving.resize(scheme_.data - lost_data_.size());
    add_product(Phase::first, surviving, {partial_sum}, weights_of(surviving));

    std::vector<unsigned> rest = lost_data_;
    Matrix weights = weights_of(rest);
    rest.push_back(partial_sum);
    weights.cells.push_back(1);
    ++weights.columns;
    add_product(Phase::second, rest, {fragment}, weights);
}

// Fresh pages for each stripe would cost several times what the coding does.
base::Buffer MatrixPlan::scratch_for(std::size_t piece_bytes) const {
    return piece_bytes <= pooled_piece_bytes ? scratch_.take() : base::Buffer(piece_bytes);
}

void MatrixPlan::add_to(Work& work, Inputs given, Outputs wanted) const {
    std::vector<const std::byte*> known(piece_count_);
    std::ranges::copy(given, known.begin());
    for (const Product& product : products_) {
        std::vector<const std::byte*> inputs(product.inputs.size());
        for (std::size_t i = 0; i < inputs.size(); ++i) inputs[i] = known[product.inputs[i]];
        std::vector<std::byte*> outputs(product.outputs.size());
        for (std::size_t i = 0; i < outputs.size(); ++i) {
            const unsigned piece = product.outputs[i];
            outputs[i] =
                piece < wanted.size() && wanted[piece] ? wanted[piece] : work.keep(scratch_for(work.piece_bytes()));
            known[piece] = outputs[i];
        }
        work.add(product.phase,
                 [transform = std::shared_ptr<const Transform>(shared_from_this(), product.transform.get()),
                  inputs = std::move(inputs), outputs = std::move(outputs)](std::size_t offset, std::size_t size) {
                     transform->apply(inputs, outputs, offset, size);
                 });
    }
}

}  // namespace ckpt::coding
