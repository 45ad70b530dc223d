#include "fst/core/training/arcs_by_label.h"

#include <algorithm>
#include <utility>

#include "fst/core/interrupt.h"
#include "fst/core/long_sort.h"

namespace grmkit::training {

ArcsByLabel::ArcsByLabel(const Fst<Scalar>& fst, Side near) {
  const Side far = near == Side::Input ? Side::Output : Side::Input;
  const auto arcs = fst.all_arcs();
  const auto key = [&](ArcIndex arc) {
    return std::pair(pack(arcs[arc].label(near), arcs[arc].label(far)), arc);
  };
  Heartbeat heartbeat;
  Array<ArcIndex> order;
  for (const StateId state : fst.states()) {
    order.clear();
    for (ArcIndex arc = fst.offsets()[state]; arc < fst.offsets()[state + 1]; ++arc) {
      if (arcs[arc].weight != fst.semiring().zero()) order.push_back(arc);
    }
    heartbeat.beat(1 + order.size());
    long_sort(order, {}, key);
    Label previous = kNoLabel;
    for (const ArcIndex arc : order) {
      const Label label = arcs[arc].label(near);
      const auto here = static_cast<ArcIndex>(entries_.size());
      if (std::exchange(previous, label) != label) runs_.items.push_back({label, here, here});
      entries_.push_back({arcs[arc].label(far), arcs[arc].target, static_cast<Parameter>(arc)});
      ++runs_.items.back().last;
    }
    runs_.end_list();
  }
}

}  // namespace grmkit::training
