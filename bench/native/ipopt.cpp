// The baseline: AC optimal power flow in polar form, solved by Ipopt with exact first and second derivatives.
// It reads the grid that bench/ipopt.ts writes, and prints the outcome as JSON. Reading is not timed.
#include <IpIpoptApplication.hpp>
#include <IpSolveStatistics.hpp>
#include <IpTNLP.hpp>
#include <IpoptConfig.h>
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <iostream>
#include <sstream>
#include <unordered_map>
#include <vector>

using Ipopt::Index;
using std::vector;

constexpr double NO_LIMIT = 1e20;

struct Variable {
  double lower, upper, start;
  vector<double> cost;  // from the constant up

  double costDerivative(int order, double x) const {
    double sum = 0;
    for (int power = int(cost.size()) - 1; power >= order; power--) {
      double coefficient = cost[power];
      for (int k = 0; k < order; k++) coefficient *= power - k;
      sum = sum * x + coefficient;
    }
    return sum;
  }
};

struct Bus { double pd, qd, gs, bs; };
struct AngleLimit { int from, to; double lower, upper; };

// One end of a branch: its row of the branch's admittance matrix. Its unknowns are (θ near, θ far, v near, v far).
struct End {
  int near, far;
  double gOwn, bOwn, gMutual, bMutual, rating;
  int unknown[4], limitRow;
  int pSlot[4], qSlot[4], limitSlot[4], hessianSlot[10];
};

// own·v² + v·w·(c·cos δ + s·sin δ), which both flows are, with its gradient and the lower triangle of its Hessian.
struct Flow {
  double value, gradient[4], hessian[10];

  Flow(double own, double c, double s, double v, double w, double cosine, double sine) {
    double along = c * cosine + s * sine, turn = s * cosine - c * sine, vw = v * w;
    value = own * v * v + vw * along;
    double first[4] = {vw * turn, -vw * turn, 2 * own * v + w * along, v * along};
    double second[10] = {-vw * along, vw * along, -vw * along, w * turn, -w * turn, 2 * own, v * turn, -v * turn, along, 0};
    std::copy_n(first, 4, gradient);
    std::copy_n(second, 10, hessian);
  }
};

// Gives each distinct entry of a sparse matrix one slot, so that the linear solver sees no duplicates.
struct Sparsity {
  vector<Index> rows, columns;
  std::unordered_map<long long, int> slots;

  int slot(int row, int column) {
    auto [entry, isNew] = slots.try_emplace((long long)row << 32 | column, int(rows.size()));
    if (isNew) rows.push_back(row), columns.push_back(column);
    return entry->second;
  }

  bool copyTo(Index *rowsOut, Index *columnsOut) const {
    std::copy(rows.begin(), rows.end(), rowsOut);
    std::copy(columns.begin(), columns.end(), columnsOut);
    return true;
  }
};

// Unknowns: (θ, v) of each bus, then (p, q) of each generator.
// Rows: both balances of each bus, then the angle limits, then the squared ratings.
class PowerFlow : public Ipopt::TNLP {
 public:
  double objective = NAN;

  explicit PowerFlow(std::istream &in) {
    size_t busCount, generatorCount, endCount, angleCount, terms;
    in >> busCount >> generatorCount >> endCount >> angleCount;
    variables.resize(2 * (busCount + generatorCount));
    buses.resize(busCount), busOfGenerator.resize(generatorCount), ends.resize(endCount), angles.resize(angleCount);
    for (auto &variable : variables) {
      in >> variable.lower >> variable.upper >> variable.start >> terms;
      variable.cost.resize(terms);
      for (auto &coefficient : variable.cost) in >> coefficient;
    }
    for (auto &bus : buses) in >> bus.pd >> bus.qd >> bus.gs >> bus.bs;
    for (auto &bus : busOfGenerator) in >> bus;
    for (auto &end : ends) in >> end.near >> end.far >> end.gOwn >> end.bOwn >> end.gMutual >> end.bMutual >> end.rating;
    for (auto &angle : angles) in >> angle.from >> angle.to >> angle.lower >> angle.upper;
    layOut();
  }

  bool get_nlp_info(Index &n, Index &m, Index &jacobianSize, Index &hessianSize, IndexStyleEnum &style) override {
    n = variables.size(), m = rowCount, jacobianSize = jacobian.rows.size(), hessianSize = hessian.rows.size();
    style = C_STYLE;
    return true;
  }

  bool get_bounds_info(Index n, double *lower, double *upper, Index m, double *rowLower, double *rowUpper) override {
    for (int k = 0; k < n; k++) lower[k] = variables[k].lower, upper[k] = variables[k].upper;
    std::fill_n(rowLower, m, 0), std::fill_n(rowUpper, m, 0);
    int row = gridUnknowns();
    for (auto &angle : angles) rowLower[row] = angle.lower, rowUpper[row++] = angle.upper;
    for (auto &end : ends) {
      if (end.limitRow >= 0) rowLower[end.limitRow] = -NO_LIMIT, rowUpper[end.limitRow] = end.rating * end.rating;
    }
    return true;
  }

  bool get_starting_point(Index n, bool, double *x, bool, double *, double *, Index, bool, double *) override {
    for (int k = 0; k < n; k++) x[k] = variables[k].start;
    return true;
  }

  bool eval_f(Index n, const double *x, bool, double &cost) override {
    cost = 0;
    for (int k = gridUnknowns(); k < n; k++) cost += variables[k].costDerivative(0, x[k]);
    return true;
  }

  bool eval_grad_f(Index n, const double *x, bool, double *gradient) override {
    for (int k = 0; k < n; k++) gradient[k] = variables[k].costDerivative(1, x[k]);
    return true;
  }

  bool eval_g(Index n, const double *x, bool, Index, double *rows) override {
    for (size_t k = 0; k < buses.size(); k++) {
      double square = x[2 * k + 1] * x[2 * k + 1];
      rows[2 * k] = buses[k].pd + buses[k].gs * square;
      rows[2 * k + 1] = buses[k].qd - buses[k].bs * square;
    }
    for (int k = gridUnknowns(); k < n; k++) rows[balanceOf(k)] -= x[k];
    int row = gridUnknowns();
    for (auto &angle : angles) rows[row++] = x[2 * angle.from] - x[2 * angle.to];
    forEachEnd(x, [&](const End &end, const Flow &p, const Flow &q) {
      rows[2 * end.near] += p.value, rows[2 * end.near + 1] += q.value;
      if (end.limitRow >= 0) rows[end.limitRow] = p.value * p.value + q.value * q.value;
    });
    return true;
  }

  bool eval_jac_g(Index n, const double *x, bool, Index, Index size, Index *rows, Index *columns, double *values) override {
    if (!values) return jacobian.copyTo(rows, columns);
    std::fill_n(values, size, 0);
    // The first slots follow the order of `layOut`.
    double *next = values;
    for (size_t k = 0; k < buses.size(); k++) {
      *next++ = 2 * buses[k].gs * x[2 * k + 1];
      *next++ = -2 * buses[k].bs * x[2 * k + 1];
    }
    for (int k = gridUnknowns(); k < n; k++) *next++ = -1;
    for (size_t k = 0; k < angles.size(); k++) *next++ = 1, *next++ = -1;
    forEachEnd(x, [&](const End &end, const Flow &p, const Flow &q) {
      for (int i = 0; i < 4; i++) {
        values[end.pSlot[i]] += p.gradient[i], values[end.qSlot[i]] += q.gradient[i];
        if (end.limitRow >= 0) values[end.limitSlot[i]] += 2 * (p.value * p.gradient[i] + q.value * q.gradient[i]);
      }
    });
    return true;
  }

  bool eval_h(Index n, const double *x, bool, double costWeight, Index, const double *prices, bool, Index size,
              Index *rows, Index *columns, double *values) override {
    if (!values) return hessian.copyTo(rows, columns);
    std::fill_n(values, size, 0);
    for (int k = gridUnknowns(); k < n; k++) values[k] = costWeight * variables[k].costDerivative(2, x[k]);
    for (size_t k = 0; k < buses.size(); k++) {
      values[2 * k + 1] = 2 * (buses[k].gs * prices[2 * k] - buses[k].bs * prices[2 * k + 1]);
    }
    forEachEnd(x, [&](const End &end, const Flow &p, const Flow &q) {
      double bend = end.limitRow >= 0 ? 2 * prices[end.limitRow] : 0;
      double pWeight = prices[2 * end.near] + bend * p.value, qWeight = prices[2 * end.near + 1] + bend * q.value;
      for (int i = 0, entry = 0; i < 4; i++) {
        for (int j = 0; j <= i; j++, entry++) {
          double outer = p.gradient[i] * p.gradient[j] + q.gradient[i] * q.gradient[j];
          values[end.hessianSlot[entry]] += pWeight * p.hessian[entry] + qWeight * q.hessian[entry] + bend * outer;
        }
      }
    });
    return true;
  }

  void finalize_solution(Ipopt::SolverReturn, Index, const double *, const double *, const double *, Index,
                         const double *, const double *, double cost, const Ipopt::IpoptData *,
                         Ipopt::IpoptCalculatedQuantities *) override {
    objective = cost;
  }

 private:
  vector<Variable> variables;
  vector<Bus> buses;
  vector<int> busOfGenerator;
  vector<End> ends;
  vector<AngleLimit> angles;
  Sparsity jacobian, hessian;
  int rowCount = 0;

  int gridUnknowns() const { return 2 * buses.size(); }
  int balanceOf(int unknown) const { return 2 * busOfGenerator[(unknown - gridUnknowns()) / 2] + unknown % 2; }

  void layOut() {
    for (int row = 0; row < gridUnknowns(); row++) jacobian.slot(row, row | 1);
    for (size_t k = gridUnknowns(); k < variables.size(); k++) jacobian.slot(balanceOf(k), k);
    rowCount = gridUnknowns();
    for (auto &angle : angles) jacobian.slot(rowCount, 2 * angle.from), jacobian.slot(rowCount++, 2 * angle.to);
    for (size_t k = 0; k < variables.size(); k++) hessian.slot(k, k);
    for (auto &end : ends) {
      int unknown[4] = {2 * end.near, 2 * end.far, 2 * end.near + 1, 2 * end.far + 1};
      std::copy_n(unknown, 4, end.unknown);
      end.limitRow = end.rating < NO_LIMIT ? rowCount++ : -1;
      for (int i = 0, entry = 0; i < 4; i++) {
        end.pSlot[i] = jacobian.slot(2 * end.near, unknown[i]);
        end.qSlot[i] = jacobian.slot(2 * end.near + 1, unknown[i]);
        if (end.limitRow >= 0) end.limitSlot[i] = jacobian.slot(end.limitRow, unknown[i]);
        for (int j = 0; j <= i; j++) {
          end.hessianSlot[entry++] = hessian.slot(std::max(unknown[i], unknown[j]), std::min(unknown[i], unknown[j]));
        }
      }
    }
  }

  template <class Visit>
  void forEachEnd(const double *x, Visit visit) const {
    for (auto &end : ends) {
      double across = x[end.unknown[0]] - x[end.unknown[1]], v = x[end.unknown[2]], w = x[end.unknown[3]];
      double cosine = std::cos(across), sine = std::sin(across);
      visit(end, Flow(end.gOwn, end.gMutual, end.bMutual, v, w, cosine, sine),
            Flow(-end.bOwn, -end.bMutual, end.gMutual, v, w, cosine, sine));
    }
  }
};

// Each argument is a line of an options file, such as "tol 1e-6".
int main(int argumentCount, char **arguments) {
  std::ios::sync_with_stdio(false);
  Ipopt::SmartPtr<PowerFlow> problem = new PowerFlow(std::cin);
  if (!std::cin) return std::fputs("the grid could not be read\n", stderr), 2;
  std::stringstream options;
  for (int k = 1; k < argumentCount; k++) options << arguments[k] << '\n';
  Ipopt::SmartPtr<Ipopt::IpoptApplication> ipopt = IpoptApplicationFactory();
  ipopt->Options()->SetStringValue("sb", "yes");
  ipopt->Options()->SetIntegerValue("max_iter", 500);
  if (ipopt->Initialize(options) != Ipopt::Solve_Succeeded) return std::fputs("an option was refused\n", stderr), 2;

  auto start = std::chrono::steady_clock::now();
  int status = ipopt->OptimizeTNLP(Ipopt::GetRawPtr(problem));
  std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  int iterations = Ipopt::IsValid(ipopt->Statistics()) ? ipopt->Statistics()->IterationCount() : 0;
  std::printf("{\"version\": \"%s\", \"status\": %d, \"objective\": %.17g, \"iterations\": %d, \"seconds\": %.9f}\n",
              IPOPT_VERSION, status, std::isfinite(problem->objective) ? problem->objective : 0, iterations, seconds.count());
}
