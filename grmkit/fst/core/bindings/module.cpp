// The extension module: its parts, and how errors and Ctrl-C cross between C++ and Python.

#include <exception>
#include <new>

#include "fst/core/bindings/machine.h"
#include "fst/core/interrupt.h"
#include "fst/core/memory.h"
#include "fst/core/platform.h"
#include "fst/core/quota.h"
#include "fst/core/stop_signal.h"

namespace grmkit::bindings {

void bind_semirings(nb::module_& module);
void bind_machine(nb::module_& module);
void bind_weights(nb::module_& module);
void bind_construction(nb::module_& module);
void bind_composition(nb::module_& module);
void bind_determinization(nb::module_& module);
void bind_comparison(nb::module_& module);
void bind_synchronization(nb::module_& module);
void bind_minimization(nb::module_& module);
void bind_paths(nb::module_& module);
void bind_graph(nb::module_& module);
void bind_walks(nb::module_& module);
void bind_lazy(nb::module_& module);
void bind_lazy_algorithms(nb::module_& module);
void bind_search(nb::module_& module);
void bind_lazy_search(nb::module_& module);
void bind_formats(nb::module_& module);
void bind_bodies(nb::module_& module);
void bind_rewrite(nb::module_& module);
void bind_chart(nb::module_& module);
void bind_arpa(nb::module_& module);
void bind_ngrams(nb::module_& module);
void bind_ngram_machines(nb::module_& module);
void bind_compact_ngrams(nb::module_& module);
void bind_training(nb::module_& module);
void bind_lexicon(nb::module_& module);
void bind_context(nb::module_& module);
void bind_decoder(nb::module_& module);
void bind_lattices(nb::module_& module);
void bind_edits(nb::module_& module);
void bind_expectation(nb::module_& module);
void bind_translation(nb::module_& module);
void bind_ordered(nb::module_& module);
void bind_pushdown(nb::module_& module);

namespace {

const char* class_name(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::InvalidArgument: return "InvalidArgument";
    case ErrorKind::FormatError: return "FormatError";
    case ErrorKind::BudgetExceeded: return "BudgetExceeded";
    case ErrorKind::Divergent: return "Divergent";
    case ErrorKind::NotDeterminizable: return "NotDeterminizable";
    case ErrorKind::NotFunctional: return "NotFunctional";
  }
  return "Error";
}

void raise_in_python(const Error& error) {
  const nb::object type = nb::module_::import_("grmkit.errors").attr(class_name(error.kind));
  // A message may quote bytes from a file that are not UTF-8.
  const nb::object message = nb::bytes(error.what()).attr("decode")("utf-8", "backslashreplace");
  const nb::object raised = type(message);
  raised.attr("witnesses") = error.witnesses;
  PyErr_SetObject(type.ptr(), raised.ptr());
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Error& error) {
    raise_in_python(error);
  } catch (const memory::OverLimit&) {
    const std::string limit = std::to_string(memory::limit() >> 20) + " MiB";
    raise_in_python(
        Error(ErrorKind::BudgetExceeded, "the work needs more than the memory limit of " + limit));
  } catch (const std::length_error&) {
    raise_in_python(Error(ErrorKind::BudgetExceeded, "out of memory"));
  } catch (const std::bad_alloc&) {
    raise_in_python(Error(ErrorKind::BudgetExceeded, "out of memory"));
  }
}

void check_signals() {
  const nb::gil_scoped_acquire lock;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

bool holds_interpreter_lock() { return PyGILState_Check() != 0; }

struct StopSignal {
  std::atomic<bool> is_stopped = false;
};

void bind_limits(nb::module_& module) {
  module.def("memory_limit", memory::limit);
  module.def("set_memory_limit", memory::set_limit, "size"_a);
  module.def("memory_quota", memory::quota, "root"_a);
  module.def("uses_avx2", platform::uses_avx2);
  module.def("allow_vector_instructions", platform::allow_vector_instructions, "allowed"_a);
  nb::class_<StopSignal>(module, "StopSignal")
      .def(nb::init<>())
      .def("stop", [](StopSignal& self) { self.is_stopped = true; })
      .def(
          "run",
          [](const StopSignal& self, const nb::typed<nb::callable, nb::any()>& work) {
            const StopListener listener(self.is_stopped);
            work();
          },
          "work"_a, "Call `work`, whose long loops hear of `stop` in the place of Ctrl-C.");
}

}  // namespace
}  // namespace grmkit::bindings

NB_MODULE(_core, module) {  // NOLINT: the macro's own code
  using namespace grmkit::bindings;
  module.doc() = "The native core. It knows labels but no symbols; use it through `grmkit.fst`.";
  // Machines in module-level caches outlive the interpreter's last collection.
  nb::set_leak_warnings(false);
  nb::register_exception_translator(translate);
  grmkit::set_host({check_signals, holds_interpreter_lock});

  bind_limits(module);

  bind_semirings(module);
  bind_machine(module);
  bind_weights(module);
  bind_construction(module);
  bind_composition(module);
  bind_determinization(module);
  bind_minimization(module);
  bind_paths(module);
  bind_graph(module);
  bind_lazy(module);
  bind_lazy_algorithms(module);
  bind_walks(module);
  bind_comparison(module);
  bind_synchronization(module);
  bind_search(module);
  bind_lazy_search(module);
  bind_formats(module);
  bind_bodies(module);
  bind_rewrite(module);
  bind_chart(module);
  bind_ngrams(module);
  bind_ngram_machines(module);
  bind_compact_ngrams(module);
  bind_training(module);
  bind_arpa(module);
  bind_lexicon(module);
  bind_context(module);
  bind_decoder(module);
  bind_lattices(module);
  bind_edits(module);
  bind_expectation(module);
  bind_translation(module);
  bind_ordered(module);
  bind_pushdown(module);
}
