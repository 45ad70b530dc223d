// Writes the body that compressed_body.h reads.

#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "fst/core/formats/compressed_body.h"
#include "fst/core/id_table.h"
#include "fst/core/long_sort.h"

namespace grmkit::formats {

/// Ranks the weights that occur more than once, the commonest first.
class WeightRanks {
 public:
  explicit WeightRanks(std::size_t weight_size) : weight_size_(weight_size) {}

  void count(Bits weight) {
    std::uint32_t& count = counts_.at_or_grow(weights_.intern(weight), 0);
    if (~count != 0) ++count;
  }

  /// Ends the counting, and writes the ranked weights.
  void write_list(ByteWriter& out) {
    Array<std::uint64_t> order;
    for (std::int32_t id = 0; id < weights_.size(); ++id) {
      if (counts_[id] > 1) order.push_back(pack(~counts_[id], id));
    }
    long_sort(order);
    out.write<std::uint64_t>(order.size());
    ranks_.assign(counts_.size(), compressed::kUnranked);
    for (std::uint32_t index = 0; index < order.size(); ++index) {
      const Bits weight = weights_[low_half(order[index])];
      out.put({reinterpret_cast<const char*>(&weight), weight_size_});
      ranks_[low_half(order[index])] = index + 1;
    }
  }

  void put(Bits weight, Array<char>& out) const {
    const std::uint32_t rank = ranks_[weights_.find(weight)];
    compressed::put_number(rank, out);
    if (rank == compressed::kUnranked) {
      out.append({reinterpret_cast<const char*>(&weight), weight_size_});
    }
  }

 private:
  std::size_t weight_size_;
  Interner<Bits> weights_;
  Array<std::uint32_t> counts_;
  Array<std::uint32_t> ranks_;
};

/// Appends the final weight and the arcs of `state`.
template <Semiring S>
void put_record(const Fst<S>& fst, StateId state, const WeightRanks& ranks, Array<char>& out) {
  using namespace compressed;
  ranks.put(bits_of(fst.finals()[state]), out);
  Arc<S> last{kEpsilon, kEpsilon, fst.semiring().store(fst.semiring().one()), state};
  for (const Arc<S>& arc : fst.arcs(state)) {
    std::uint64_t head = step(last.input, arc.input) << kFlagBits;
    if (arc.output != kEpsilon) head |= arc.output == arc.input ? kCopies : kHasOutput;
    if (bits_of(arc.weight) != bits_of(last.weight)) head |= kHasWeight;
    put_number(head, out);
    if ((head & kHasOutput) != 0) put_number(arc.output, out);
    if ((head & kHasWeight) != 0) ranks.put(bits_of(arc.weight), out);
    put_number(step(last.target, arc.target), out);
    last = arc;
  }
}

template <Semiring S>
void write_compressed_body(const Fst<S>& fst, ByteWriter& out) {
  Heartbeat heartbeat;
  WeightRanks ranks(sizeof(typename S::Weight));
  for (const StateId state : fst.states()) {
    heartbeat.beat(1 + fst.arcs(state).size());
    ranks.count(bits_of(fst.finals()[state]));
    Bits last = bits_of(fst.semiring().store(fst.semiring().one()));
    for (const Arc<S>& arc : fst.arcs(state)) {
      if (bits_of(arc.weight) != last) ranks.count(last = bits_of(arc.weight));
    }
  }
  ranks.write_list(out);

  Array<char> blocks;
  Array<char> records;
  for (StateId state = 0; state < fst.num_states(); records.clear()) {
    out.write<std::uint64_t>(blocks.size());
    do {
      const std::size_t first = records.size();
      put_record(fst, state++, ranks, records);
      compressed::put_number(records.size() - first, blocks);
    } while (state % compressed::kBlockStates != 0 && state < fst.num_states());
    blocks.append(records);
    heartbeat.beat(records.size());
  }
  out.write<std::uint64_t>(blocks.size());
  out.put({blocks.data(), blocks.size()});
}

}  // namespace grmkit::formats
