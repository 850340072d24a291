#pragma once

#include <pybind11/pybind11.h>

#include "oepdh/job/execute.hpp"

namespace oepdh::python {

namespace py = pybind11;

/// Carries a Python exception, such as KeyboardInterrupt, through a job. As an Interrupted, it is
/// never taken for a failed step.
struct [[gnu::visibility("hidden")]] RaisedInPython : Interrupted {
  // NOLINTNEXTLINE(bugprone-throw-keyword-missing): it is kept, to be raised later.
  explicit RaisedInPython(py::error_already_set raised) : error(std::move(raised)) {}
  py::error_already_set error;
};

/// Calls Python from a thread that may have released the GIL. Our own exceptions come back as their
/// C++ forms.
void call_python(const std::function<void()>& call);

/// The bundled policies, and each of these oepdh.Term objects under its kind.
Policies policies_with(const py::list& terms);

void bind_contexts(py::module_& module);
void bind_jobs(py::module_& module);
void bind_terms(py::module_& module);

}  // namespace oepdh::python
