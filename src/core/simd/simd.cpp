#include "simd/simd.h"

#include <stdexcept>

namespace reskmd {
namespace {

const Simd*& chosen() {
  static const Simd* set = supported_simd().front();
  return set;
}

}  // namespace

std::vector<const Simd*> supported_simd() {
  std::vector<const Simd*> sets;
#ifdef RESKMD_HAS_AVX
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
      sets.push_back(&kAvx512Simd);
    }
    sets.push_back(&kAvx2Simd);
  }
#endif
  sets.push_back(&kPortableSimd);
  return sets;
}

const Simd& simd() { return *chosen(); }

void use_simd(const std::string& name) {
  for (const Simd* set : supported_simd()) {
    if (name == set->name) {
      chosen() = set;
      return;
    }
  }
  throw std::invalid_argument("this processor has no instruction set named " + name);
}

}  // namespace reskmd
