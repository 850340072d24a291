#pragma once

#include "bindings.hpp"

namespace oepdh::python {

/// Lends a Context to Python while it lives, which needs the GIL. Python may keep the object, which
/// then refuses to work, and its arrays, which stay valid.
class [[gnu::visibility("hidden")]] LentContext {
 public:
  explicit LentContext(const Context& context);
  ~LentContext();
  LentContext(const LentContext&) = delete;
  LentContext& operator=(const LentContext&) = delete;

  [[nodiscard]] const py::object& object() const { return object_; }

 private:
  std::shared_ptr<const Context*> loan_;
  py::object object_;
};

}  // namespace oepdh::python
