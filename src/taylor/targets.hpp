// Chooses Highway's targets. Include it before any Highway header.
#pragma once

// SSSE3 adds nothing for doubles, and vectors of unknown size cannot be members of a struct.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_RVV | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
