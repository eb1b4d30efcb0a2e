#include "prepare/readings.h"

namespace reskmd {
namespace {

// If more of the samples share one value, or repeat the last, few shocks are left to see.
constexpr double kMostTied = 0.75;

// Finely measured values all but never repeat the last or lie on their neighbours' line. If many
// do, each of them was filled in, even if it stands alone. Values at a limit of detection are
// spared.
template <typename Test>
bool find_scattered(const double* x, Index length, Test straight, std::vector<Stretch>& found) {
  double lowest = INFINITY, highest = -INFINITY, finest = INFINITY, steps = 0, count = 0;
  for (Index i = 0; i < length; ++i) {
    lowest = std::min(lowest, x[i]);
    highest = std::max(highest, x[i]);
    const double step = i > 0 ? std::abs(x[i] - x[i - 1]) : 0;
    if (!(step > 0)) continue;
    finest = std::min(finest, step);
    steps += step;
    ++count;
  }
  Index filled = 0;
  for (Index i = 1; i < length; ++i) {
    const bool copied = x[i] == x[i - 1] || (i + 1 < length && straight(i));
    if (!copied || x[i] == lowest || x[i] == highest) continue;
    if (found.empty() || found.back().first + found.back().length < i) found.push_back({i, 0});
    ++found.back().length;
    ++filled;
  }
  // Rounding makes about as many ties as there are steps of the finest size.
  const auto is_finest = [&](Index i) {
    return std::abs(std::abs(x[i] - x[i - 1]) - finest) < finest / 2;
  };
  double by_rounding = count * count * finest / steps;
  for (Index i = 1; i < length && filled > 0; ++i) by_rounding += is_finest(i);
  if (size_of(found) >= 5 + 3 * by_rounding && filled > 0.03 * count) return true;
  found.clear();
  return false;
}

}  // namespace

bool is_coarse(const double* x, Index length) {
  // Boyer and Moore's vote finds the value that most samples share, if there is one.
  double leader = NAN, last = NAN, other = NAN, first = NAN;
  Index lead = 0, count = 0, repeats = 0;
  bool three_values = false;
  for (Index i = 0; i < length; ++i) {
    if (std::isnan(x[i])) continue;
    if (count++ == 0) first = x[i];
    if (std::isnan(other) && x[i] != first) other = x[i];
    three_values |= x[i] != first && x[i] != other;
    if (lead == 0) leader = x[i];
    lead += x[i] == leader ? 1 : -1;
    repeats += x[i] == last;
    last = x[i];
  }
  const Index shared = std::count(x, x + length, leader);
  return !three_values || std::max(shared, repeats) > kMostTied * count;
}

void find_filled_stretches(const double* x, Index length, std::vector<Stretch>& found) {
  const auto straight = [&](Index i) {
    const double bend = (x[i + 1] - x[i]) - (x[i] - x[i - 1]);
    // Where a line crosses 0, its rounding error is still that of its ends.
    return std::abs(bend) <= 4e-15 * std::abs(x[i]) + 1e-9 * std::abs(x[i + 1] - x[i]);
  };
  found.clear();
  if (find_scattered(x, length, straight, found)) return;
  Index count = 0;
  for (Index i = 1; i + 1 < length; ++i) {
    if (!straight(i)) continue;
    if (found.empty() || found.back().first + found.back().length < i) found.push_back({i, 0});
    ++found.back().length;
    ++count;
  }
  if (found.empty()) return;

  // Coarse values make runs too. Most are short, and say how likely a run is to go on.
  double going_on = 0.1, ending = 1;
  for (const Stretch& run : found) {
    going_on += std::min<Index>(run.length - 1, 2);
    ending += run.length <= 2;
  }
  const double starting = static_cast<double>(size_of(found)) / std::max<Index>(length - count, 1);
  const double chance = std::min(going_on / (going_on + ending), 2 * std::sqrt(starting));
  const auto by_chance = [&](const Stretch& run) {
    return run.length < 2 || size_of(found) * std::pow(chance, run.length - 1) > 0.01;
  };
  found.erase(std::remove_if(found.begin(), found.end(), by_chance), found.end());
  // The first of a repeated value was measured, but the last was not.
  for (Stretch& run : found) run.length += x[run.first] == x[run.first - 1];
}

Refinement round_alike(Numbers& x, const Presence& presence) {
  const Index opening = std::max<Index>(20, presence.count() / 10);
  double origin = NAN, last = NAN, step = INFINITY, travel = 0;
  Index i = 0;
  for (Index seen = 0; i < presence.length() && seen < opening; ++i) {
    if (!presence.has(i)) continue;
    if (seen++ == 0) origin = last = x[i];
    if (x[i] != last) step = std::min(step, std::abs(x[i] - last));
    travel += std::abs(x[i] - last);
    last = x[i];
  }
  // Fine rounding does no harm, and a few changes of one size show no grid.
  if (!(step * opening > travel / 4 && travel > 5 * step)) return {};
  const auto rounded = [&](Index k) { return origin + step * std::round((x[k] - origin) / step); };
  const auto is_finer = [&](Index k) {
    return presence.has(k) && std::abs(x[k] - rounded(k)) > 0.02 * step;
  };
  Index first = 0, later = 0, finer = 0;
  while (first < presence.length() && !is_finer(first)) ++first;
  for (Index k = first; k < presence.length(); ++k) {
    later += presence.has(k);
    finer += is_finer(k);
  }
  if (first < i || finer < 10 || 3 * finer < later) return {};
  for (Index k = first; k < presence.length(); ++k) x[k] = presence.has(k) ? rounded(k) : 0;
  return {first, step};
}

}  // namespace reskmd
