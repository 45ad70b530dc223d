// For each line of standard input, prints the float and the double that the portable parser reads.

#include <bit>
#include <clocale>
#include <cstdint>
#include <cstdio>
#include <string_view>

#include "fst/core/formats/numbers.h"

template <class Real>
void print(std::string_view text, char end) {
  if (const auto real = grmkit::formats::portable::parse_real<Real>(text)) {
    std::printf("%lld%c", std::bit_cast<long long>(static_cast<double>(*real)), end);
  } else {
    std::printf("none%c", end);
  }
}

int main() {
  std::setlocale(LC_ALL, "");
  for (char line[4096]; std::fgets(line, sizeof line, stdin) != nullptr;) {
    std::string_view text = line;
    text.remove_suffix(1);
    print<float>(text, ' ');
    print<double>(text, '\n');
  }
}
