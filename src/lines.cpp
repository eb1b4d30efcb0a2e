// The reader's two passes over a whole text file. Both stream it, so neither holds it in memory.
#include <Rcpp/Lightest>
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <numeric>
#include <tuple>
#include <utility>

namespace {

// The first byte below a space. Eight are ruled out at a time: only such a byte has its top bit
// turned on by subtracting a space.
const char* find_control(const char* at, const char* end) {
  for (uint64_t word; end - at >= 8; at += 8) {
    std::memcpy(&word, at, 8);
    if ((word - 0x2020202020202020) & ~word & 0x8080808080808080) break;
  }
  return std::find_if(at, end, [](unsigned char byte) { return byte < ' '; });
}

// Calls `visit(line, number)` for each line that holds more than separators. Any line ending will
// do, and padding is dropped. Returns false at the first byte that no text has.
template <class Visit>
bool each_line(const std::string& path, Visit visit) {
  std::ifstream file(path, std::ios::binary);
  std::string chunk(1 << 16, 0), line;
  int number = 0, returns = 0, zeros = 0;
  const auto end_line = [&] {
    ++number;
    if (line[0] == '\xef' && line.compare(0, 3, "\xef\xbb\xbf") == 0) line.erase(0, 3);
    if (line.find_first_not_of(" \t,;|") != line.npos) visit(line, number);
    line.clear();
  };
  while (file.read(chunk.data(), chunk.size()) || file.gcount() > 0) {
    for (const char *at = chunk.data(), *end = at + file.gcount(); at < end; ++at) {
      const char* start = at;
      at = find_control(at, end);
      // Zeros inside a line stand where a loss of power cut text out.
      if (at > start && zeros > 3 && !line.empty()) line += "<lost>";
      if (at > start) returns = zeros = 0;
      line.append(start, at);
      if (at == end) break;
      if (*at == '\r' || (*at == '\n' && returns == 0)) end_line();
      if (*at == '\n' && returns > 1) --number;  // "\r\r\n" is one ending, converted twice.
      if (*at == '\t') line += '\t';
      if (*at != 0 && !std::strchr("\t\n\v\f\r\x1a\x1b", *at)) return false;
      returns = *at == '\r' ? returns + 1 : 0;
      zeros = *at == 0 ? std::min(zeros + 1, 4) : 0;
    }
  }
  end_line();
  return true;
}

// Equal for lines that start alike, have as many cells, and all have or all lack a number.
std::tuple<char, int, bool, bool, bool> shape_of(const std::string& line) {
  char sep = ' ';
  for (char mark : {',', '|', ';', '\t'}) sep = line.find(mark) == line.npos ? sep : mark;
  const auto number_at = [&](size_t at) {
    while (line[at] && std::strchr(" \"+-.", line[at])) ++at;
    return line[at] >= '0' && line[at] <= '9';
  };
  const char first = line[line.find_first_not_of(' ')];
  bool quoted = false, led = number_at(0), number = led;
  int cuts = 0;
  // Most lines need only a count.
  if (led && sep != ' ' && line.find('"') == line.npos) {
    for (size_t at = line.find(sep); at != line.npos; at = line.find(sep, at + 1)) ++cuts;
    return {sep, cuts, true, true, false};
  }
  for (size_t at = line.find_first_not_of(' '); at < line.size(); ++at) {
    quoted ^= line[at] == '"';
    const bool cut = line[at] == sep && !quoted && (sep != ' ' || line[at + 1] > ' ');
    cuts += cut;
    if (!number && cut) number = number_at(at + 1);
  }
  return {sep, quoted ? -1 : cuts, led, number, first == '#' || first == '%' || first == '/'};
}

}  // namespace

// The first and last `keep` lines of each run of like lines after line `skip`. A line's `weight`
// counts it and the lines left out behind it. Stops collecting once `bytes` exceeds `limit`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_sample_lines(std::string path, int skip, int keep, double limit) {
  std::vector<std::string> text;
  std::vector<int> numbers, weight;
  decltype(shape_of("x")) previous;
  double bytes = 0;
  int run = 0, left_out = 0;
  // The end of the run so far is a ring, in which each new line replaces the oldest.
  const auto end_run = [&] {
    if (left_out > 0) {
      std::rotate(text.end() - keep, text.end() - keep + left_out % keep, text.end());
      std::sort(numbers.end() - keep, numbers.end());
      weight.end()[-keep - 1] += left_out;
    }
    run = left_out = 0;
  };
  const bool is_text = each_line(path, [&](const std::string& line, int number) {
    if (number <= skip || bytes > limit) return;
    const auto shape = shape_of(line);
    if (std::exchange(previous, shape) != shape || std::get<1>(shape) < 0) end_run();
    if (++run / 2.0 > keep) {
      const int slot = left_out++ % keep - keep;
      text.end()[slot] = line;
      numbers.end()[slot] = number;
    } else {
      text.push_back(line);
      numbers.push_back(number);
      weight.push_back(1);
      bytes += line.size() + 16;
    }
  });
  end_run();
  if (!is_text) return R_NilValue;
  return Rcpp::List::create(Rcpp::_["text"] = text, Rcpp::_["line"] = numbers,
                            Rcpp::_["weight"] = weight, Rcpp::_["bytes"] = bytes);
}

// Writes each of `text` in place of its `line`, then the lines that it stands for as they are.
// Returns the line of each row written.
// [[Rcpp::export(rng = false)]]
SEXP cpp_write_rows(std::string path, std::string to, std::vector<std::string> text,
                    std::vector<int> line, std::vector<int> weight) {
  Rcpp::IntegerVector written(std::accumulate(weight.begin(), weight.end(), 0));
  std::ofstream file(to, std::ios::binary);
  int *next = written.begin(), due = 0;
  size_t row = 0;
  std::string chunk;
  each_line(path, [&](const std::string& raw, int number) {
    const bool sampled = row < line.size() && number == line[row];
    if (sampled) due = weight[row++];
    if (due == 0) return;
    chunk.append(sampled ? text[row - 1] : raw).push_back('\n');
    if (chunk.size() > 1 << 16) {
      file << chunk;
      chunk.clear();
    }
    *next++ = number;
    --due;
  });
  file << chunk;
  return written;
}
