// Runs the jobs that cases.R wrote, and the classifier, once with each instruction set that the
// processor has. Prints a line for each result: the set, the job, the result's name and its
// numbers.
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <thread>

#include "indicators/classifier.h"
#include "runner/runner.h"
#include "surrogates/random.h"

namespace reskmd {
namespace {

class Serial : public Executor {
 public:
  Index lanes() const override { return 1; }
  void for_each(Index count, const Task& task) override {
    for (Index i = 0; i < count; ++i) task(i, 0);
  }
  void checkpoint() override {}
  void advance(Index) override {}
};

Settings read_settings(std::istream& in) {
  Settings settings;
  std::string kind, key, word;
  while (in >> kind && kind != "end" && in >> key) {
    if (kind == "part") {
      settings.add_part(key, read_settings(in));
    } else if (kind == "text") {
      in >> word;
      settings.set_text(key, word);
    } else {
      in >> word;
      std::vector<double> numbers(std::stoul(word));
      for (double& number : numbers) {
        in >> word;
        number = std::strtod(word.c_str(), nullptr);
      }
      settings.set(key, std::move(numbers));
    }
  }
  return settings;
}

template <typename Range>
void print(const std::string& job, const std::string& result, const Range& numbers) {
  std::printf("%s %s %s", simd().name, job.c_str(), result.c_str());
  for (const double number : numbers) {
    std::isnan(number) ? std::printf(" NaN") : std::printf(" %.17g", number);
  }
  std::printf("\n");
}

std::vector<int> integers(const Settings& from, const std::string& key) {
  if (!from.has(key)) return {};
  return {from.numbers(key).begin(), from.numbers(key).end()};
}

Series series_of(const Settings& job) {
  const std::vector<double>& values = job.numbers("values");
  Series series{values.data(), size_of(values) / job.count("channels"), job.count("channels")};
  if (job.has("driver")) {
    series.drivers = job.numbers("driver").data();
    series.driver_count = size_of(job.numbers("driver")) / series.length;
  }
  if (job.has("times")) series.times = job.numbers("times").data();
  series.period = job.number("period", NAN);
  return series;
}

void check_job(const Settings& job, Executor& executor) {
  const std::string& name = job.text("name");
  const std::vector<int> first = integers(job, "first"), last = integers(job, "last");
  const WindowedSeries windowed{series_of(job), first.data(), last.data(), size_of(last), 0};
  const Settings none;
  const Input input{windowed, job.has("own") ? &job.part("own") : &none, 1};
  const Outcome outcome = run_series({job.part("parts"), 1, nullptr}, {input}, {{0, 5, INFINITY}},
                                     {true, true, true}, executor)[0];
  if (outcome.problem) throw std::runtime_error(name + ": " + outcome.problem->message);

  std::vector<double> observed;
  for (const Tally& tally : outcome.tallies) observed.push_back(tally.observed);
  print(name, "observed", observed);
  print(name, "surrogates", outcome.surrogates);
  print(name, "samples", outcome.samples);
  for (const auto& [key, number] : outcome.report.numbers) print(name, key, std::vector{number});
  for (const auto& [key, numbers] : outcome.report.vectors) print(name, key, numbers);

  // A trend is a rank statistic, and would hide small errors in the indicators.
  Index place = 0;
  for (const Settings& indicator : job.part("parts").parts("indicators")) {
    std::vector<double> values(windowed.windows, NAN);
    std::vector<int> statuses(windowed.windows);
    roll_windows({windowed}, indicator, values.data(), statuses.data(), executor);
    print(name, "indicator_" + std::to_string(++place), values);
  }
}

void check_classifier(const Series& series, Executor& executor) {
  Random random(1);
  std::vector<double> weights(kStoredWeights);
  for (double& weight : weights) weight = 0.4 * random.uniform() - 0.2;
  std::vector<int> first, last;
  for (int end = 300; end <= series.length; end += 7) {
    first.push_back(end - 299);
    last.push_back(end);
  }
  std::vector<double> probabilities(last.size() * Network::kClasses, NAN);
  std::vector<int> statuses(last.size());
  roll_classifier({{series, first.data(), last.data(), size_of(last), 0}},
                  {read_network(weights.data())}, {500, true, false}, probabilities.data(),
                  statuses.data(), executor);
  print("classifier", "probabilities", probabilities);
}

void check_all(const Settings& cases) {
  Serial executor;
  for (const Simd* set : supported_simd()) {
    use_simd(set->name);
    for (const Settings& job : cases.parts("job")) check_job(job, executor);
    check_classifier(series_of(cases.part("job")), executor);
  }
}

}  // namespace
}  // namespace reskmd

int main(int count, char** arguments) {
  if (count != 2) return EXIT_FAILURE;
  std::ifstream file(arguments[1]);
  // On a thread of its own, as in the package: its stack need not be aligned as the first one is.
  std::thread(reskmd::check_all, reskmd::read_settings(file)).join();
}
