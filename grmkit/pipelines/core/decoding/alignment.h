// Finds where words really begin.
//
// A determinized graph writes a word when it is sure of it, which may be at any of its frames. An
// *aligner* reads the same inputs as the graph, and writes each word just before its first frame.
// Where it can do so in several ways, the cheapest is the one that the graph's cost is for.

#pragma once

#include <cstdint>
#include <optional>

#include "fst/core/fst.h"
#include "fst/core/scalar.h"
#include "pipelines/core/decoding/path.h"
#include "pipelines/core/decoding/trellis.h"

namespace grmkit::decoding {

/// The same path, with its words where the aligner writes them, if it can. A path that is not
/// `complete` loses the frames of a word that has begun, but that the graph has yet to write.
std::optional<Path> aligned(const Path& path, const Fst<Scalar>& aligner, bool complete);

/// The same paths, with their words where the aligner writes them; none if it would lose any.
std::optional<Trellis> aligned(const Trellis& trellis, const Fst<Scalar>& aligner);

}  // namespace grmkit::decoding
