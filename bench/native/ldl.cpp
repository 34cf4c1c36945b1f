// Times SuiteSparse's ldl_numeric on a symmetric matrix, in the matrix's own order and in AMD's, and prints JSON.
// Input: the size and the number of entries, then "row column value" for each entry of the lower triangle.
// The matrix is permuted beforehand and the symbolic phase is not timed, so that LDL shows its best.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <iostream>
#include <numeric>
#include <vector>

extern "C" {
#include <suitesparse/amd.h>
#include <suitesparse/ldl.h>
}

using std::vector;
using Clock = std::chrono::steady_clock;

constexpr int MIN_RUNS = 5;
constexpr double MIN_SECONDS = 0.3;

struct Entry { int row, column; double value; };

// The upper triangle by columns, with unknown k at position[k].
struct Triangle {
  vector<int> starts, rows;
  vector<double> values;

  Triangle(const vector<Entry> &entries, const vector<int> &position)
      : starts(position.size() + 1), rows(entries.size()), values(entries.size()) {
    for (auto &entry : entries) starts[std::max(position[entry.row], position[entry.column]) + 1]++;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    vector<int> next = starts;
    for (auto &entry : entries) {
      auto [row, column] = std::minmax(position[entry.row], position[entry.column]);
      rows[next[column]] = row;
      values[next[column]++] = entry.value;
    }
  }
};

void measure(Triangle a) {
  int size = a.starts.size() - 1, done = 0;
  vector<int> starts(size + 1), parent(size), counts(size), flags(size), pattern(size);
  ldl_symbolic(size, a.starts.data(), a.rows.data(), starts.data(), parent.data(), counts.data(), flags.data(), nullptr, nullptr);
  vector<int> rows(starts[size]);
  vector<double> factor(starts[size]), pivots(size), work(size);
  double flops = 0, fastest = INFINITY, total = 0;
  for (double count : counts) flops += count * (count + 2);
  for (int run = 0; run < MIN_RUNS || total < MIN_SECONDS; run++) {
    auto start = Clock::now();
    done = ldl_numeric(size, a.starts.data(), a.rows.data(), a.values.data(), starts.data(), parent.data(), counts.data(),
                       rows.data(), factor.data(), pivots.data(), work.data(), pattern.data(), flags.data(), nullptr, nullptr);
    double seconds = std::chrono::duration<double>(Clock::now() - start).count();
    fastest = std::min(fastest, seconds), total += seconds;
  }
  int negative = std::count_if(pivots.begin(), pivots.end(), [](double pivot) { return pivot < 0; });
  std::printf("{\"complete\": %s, \"seconds\": %.9f, \"flops\": %.0f, \"negative\": %d}", done == size ? "true" : "false",
              fastest, flops, negative);
}

int main() {
  std::ios::sync_with_stdio(false);
  size_t size, count;
  std::cin >> size >> count;
  vector<Entry> entries(count);
  for (auto &entry : entries) std::cin >> entry.row >> entry.column >> entry.value;
  if (!std::cin) return std::fputs("the matrix could not be read\n", stderr), 2;

  vector<int> position(size), order(size);
  std::iota(position.begin(), position.end(), 0);
  Triangle given(entries, position);
  if (amd_order(size, given.starts.data(), given.rows.data(), order.data(), nullptr, nullptr) < 0) return 1;
  for (size_t k = 0; k < size; k++) position[order[k]] = k;
  std::printf("[");
  measure(given);
  std::printf(", ");
  measure(Triangle(entries, position));
  std::printf("]\n");
}
