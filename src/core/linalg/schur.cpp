#include "linalg/schur.h"

#include <algorithm>
#include <complex>
#include <limits>
#include <utility>
#include <vector>

#include "base/series.h"

namespace reskmd {
namespace {

using Complex = std::complex<double>;

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

// Throughout, the matrix is basis * form * basis'.
struct Schur {
  Matrix form;
  Matrix basis;
};

// Multiplies the last columns of `a` by the reflection I - v v'.
void reflect_columns(Matrix& a, const Vector& v) {
  auto block = a.rightCols(v.size());
  const Vector image = multiply(block, v);
  for (Index j = 0; j < v.size(); ++j) block.col(j) -= v[j] * image;
}

void reduce_to_hessenberg(Schur& schur, Executor& executor) {
  Matrix& h = schur.form;
  const Index n = h.rows();
  Vector inner(n);
  for (Index k = 0, below = n - 1; below > 1; ++k, --below) {
    if (k % 8 == 0) executor.checkpoint();
    Vector v = h.col(k).tail(below);
    const double length = std::copysign(v.norm(), v[0]);
    h.col(k).tail(below).setZero();
    if (std::abs(length) < 1e-100) continue;
    h(k + 1, k) = -length;
    v[0] += length;
    v /= std::sqrt(length * v[0]);
    simd().transposed_product(&h(k + 1, k + 1), below, below, n, v.data(), inner.data());
    for (Index j = 0; j < below; ++j) h.col(k + 1 + j).tail(below) -= inner[j] * v;
    reflect_columns(h, v);
    reflect_columns(schur.basis, v);
  }
}

// The rotation that takes (x, y) to (length, 0).
struct Rotation {
  double length, cosine, sine;

  Rotation(double x, double y) : length(std::sqrt(x * x + y * y)), cosine(1), sine(0) {
    if (length < 1e-150) {
      length = x;
    } else {
      cosine = x / length;
      sine = -y / length;
    }
  }
  void apply(double& x, double& y) const {
    const double first = cosine * x - sine * y;
    y = sine * x + cosine * y;
    x = first;
  }
  void apply_to_columns(Matrix& a, Index column, Index rows) const {
    simd().rotate(&a(0, column), &a(0, column + 1), rows, cosine, sine);
  }
};

// One step on rows `top` to `bottom`, shifted by the roots of z^2 - sum z + product.
void francis_step(Schur& schur, Index top, Index bottom, double sum, double product) {
  Matrix& h = schur.form;
  const Index n = h.rows();
  double x = h(top, top) * (h(top, top) - sum) + h(top, top + 1) * h(top + 1, top) + product;
  double y = h(top + 1, top) * (h(top, top) + h(top + 1, top + 1) - sum);
  double z = h(top + 1, top) * h(top + 2, top + 1);
  for (Index k = top; k < bottom; ++k) {
    const bool three = k + 2 <= bottom;
    if (k > top) {
      x = h(k, k - 1);
      y = std::exchange(h(k + 1, k - 1), 0);
      z = three ? std::exchange(h(k + 2, k - 1), 0) : 0;
    }
    const Rotation lower(y, z), upper(x, three ? lower.length : y);
    if (k > top) h(k, k - 1) = upper.length;
    for (double *entry = &h(k, k), *last = &h(k, n - 1);; entry += n) {
      if (three) lower.apply(entry[1], entry[2]);
      upper.apply(entry[0], entry[1]);
      if (entry == last) break;
    }
    const Index rows = std::min(k + 3, bottom) + 1;
    if (three) lower.apply_to_columns(h, k + 1, rows);
    upper.apply_to_columns(h, k, rows);
    if (three) lower.apply_to_columns(schur.basis, k + 1, n);
    upper.apply_to_columns(schur.basis, k, n);
  }
}

// Leaves blocks of one or two rows on the diagonal, and zeros below them.
void reduce_to_blocks(Schur& schur, Executor& executor) {
  Matrix& h = schur.form;
  for (Index bottom = h.rows() - 1, steps = 0; bottom > 0;) {
    Index top = bottom;
    // The largest entry is about 1. A block that stalls is split at rounding error of that size.
    const double floor = steps < 30 ? kEpsilon : 1;
    while (top > 0 &&
           std::abs(h(top, top - 1)) >
               kEpsilon * (std::abs(h(top, top)) + std::abs(h(top - 1, top - 1)) + floor)) {
      --top;
    }
    if (top > 0) h(top, top - 1) = 0;
    if (bottom - top < 2) {
      bottom = top - 1;
      steps = 0;
      continue;
    }
    if (++steps > 300) throw Failure{Status::kUnconverged};
    if (bottom > 32) executor.checkpoint();
    const auto corner = h.block<2, 2>(bottom - 1, bottom - 1);
    double sum = corner.trace();
    double product = corner(0, 0) * corner(1, 1) - corner(0, 1) * corner(1, 0);
    if (steps % 10 == 0) {  // A cyclic matrix stalls until some other shift breaks its symmetry.
      const double size = std::abs(corner(1, 0)) + std::abs(h(bottom - 1, bottom - 2));
      const double centre = corner(1, 1) + 0.75 * size;
      sum = 2 * centre;
      product = centre * centre + 0.4375 * size * size;
    }
    francis_step(schur, top, bottom, sum, product);
  }
}

// The unitary matrix that makes the block at `row` triangular.
struct BlockTurn {
  Index row;
  Eigen::Matrix2cd turn;
};

std::vector<BlockTurn> split_blocks(const Matrix& form, Eigen::MatrixXcd& triangle) {
  std::vector<BlockTurn> turns;
  for (Index k = 0; k + 1 < form.rows(); ++k) {
    const double below = form(k + 1, k);
    if (below == 0) continue;
    const double half_gap = (form(k, k) - form(k + 1, k + 1)) / 2;
    const double square = half_gap * half_gap + below * form(k, k + 1);
    const Complex root = square < 0 ? Complex(0, std::sqrt(-square))
                                    : Complex(std::copysign(std::sqrt(square), half_gap));
    Eigen::Matrix2cd turn;
    turn << half_gap + root, -below, below, std::conj(half_gap + root);
    turn /= std::hypot(std::abs(half_gap + root), below);
    triangle.middleRows<2>(k) = turn.adjoint().lazyProduct(triangle.middleRows<2>(k)).eval();
    triangle.middleCols<2>(k) = triangle.middleCols<2>(k).lazyProduct(turn).eval();
    triangle(k, k) = form(k, k) - half_gap + root;
    triangle(k + 1, k + 1) = form(k, k) - half_gap - root;
    turns.push_back({k++, turn});
  }
  return turns;
}

Eigen::VectorXcd triangle_eigenvector(const Eigen::MatrixXcd& triangle, Index k) {
  Eigen::VectorXcd x = Eigen::VectorXcd::Zero(triangle.rows());
  x[k] = 1;
  for (Index i = k; i > 0; --i) {
    x.head(i) += triangle.col(i).head(i) * x[i];
    Complex gap = triangle(k, k) - triangle(i - 1, i - 1);
    if (std::norm(gap) < kEpsilon * kEpsilon) gap = kEpsilon;
    x[i - 1] *= std::conj(gap) / std::norm(gap);
    if (std::norm(x[i - 1]) > 1e100) x *= 1 / std::abs(x[i - 1]);
  }
  return x.normalized();
}

}  // namespace

GeneralEigenpairs general_eigenpairs(Matrix a, Executor& executor) {
  const Index n = a.rows();
  const double largest = a.cwiseAbs().maxCoeff();
  if (n == 1 || largest < 1e-300) return {a.diagonal().cast<Complex>(), Matrix::Identity(n, n)};
  const double scale = std::ldexp(1.0, std::ilogb(largest));
  Schur schur{a / scale, Matrix::Identity(n, n)};
  reduce_to_hessenberg(schur, executor);
  reduce_to_blocks(schur, executor);

  Eigen::MatrixXcd triangle = schur.form.cast<Complex>();
  const std::vector<BlockTurn> turns = split_blocks(schur.form, triangle);
  for (Index k = 0; k < n; ++k) {
    if (k > 32) executor.checkpoint();
    Eigen::VectorXcd x = triangle_eigenvector(triangle, k);
    for (const auto& [row, turn] : turns) x.segment<2>(row) = turn * x.segment<2>(row);
    a.col(k) = x.real();
    if (triangle(k, k).imag() > 0) a.col(++k) = x.imag();
  }
  return {triangle.diagonal() * scale, multiply(schur.basis, a, executor)};
}

}  // namespace reskmd
