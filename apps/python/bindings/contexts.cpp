#include "contexts.hpp"

#include <pybind11/eigen.h>
#include <pybind11/numpy.h>

#include "lowering.hpp"
#include "oepdh/grid/basis_values.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::python {
namespace {

struct ContextHandle {
  std::shared_ptr<const Context*> loan;

  [[nodiscard]] const Context& get(int channel = 0) const {
    if (*loan == nullptr) throw std::runtime_error("a context lasts only for the call that got it");
    if (channel < 0 || channel >= (*loan)->channel_count()) {
      throw py::index_error("there is no channel " + std::to_string(channel));
    }
    return **loan;
  }
};

/// A read-only array, in row-major order, over what `find` gives. It owns a copy of the context,
/// which shares all that the original has cached by then.
template <class Find>
py::array view(const Context& context, std::vector<Index> shape, Find find) {
  static_cast<void>(find(context));
  auto copy = std::make_unique<Context>(context);
  const double* data = find(*copy).data();
  const py::capsule owner(copy.release(), [](void* held) { delete static_cast<Context*>(held); });
  py::array array = RowMajorArray(std::move(shape), data, owner);
  array.attr("flags").attr("writeable") = false;
  return array;
}

template <class Find>
py::array square_view(const Context& context, Find find) {
  const Index size = context.system().basis().size();
  return view(context, {size, size}, find);
}

py::tuple orbital_views(const ContextHandle& handle, int s) {
  const Context& context = handle.get(s);
  const Index size = context.orbitals(s).size();
  const auto member = [s](auto pointer) {
    return [=](const Context& own) -> const auto& { return own.orbitals(s).*pointer; };
  };
  return py::make_tuple(
      view(context, {size, context.system().basis().size()}, member(&Orbitals::coefficients))
          .attr("T"),
      view(context, {size}, member(&Orbitals::energies)),
      view(context, {size}, member(&Orbitals::occupations)));
}

std::vector<Index> factor_shape(const Context& context, int s) {
  return {context.system().repulsion().size(), context.orbitals(s).occupied_count(),
          context.orbitals(s).virtual_count()};
}

/// B^P_pq for one p, by P and q.
Matrix factors_of_orbital(const ContextHandle& handle, int s, Index p) {
  const Context& context = handle.get(s);
  const Matrix& all = context.orbitals(s).coefficients;
  if (p < 0 || p >= all.cols()) throw py::index_error("there is no orbital " + std::to_string(p));
  return product_tn(context.system().repulsion().half_transform(all.col(p)), all);
}

Matrix derivative_from_factors(const ContextHandle& handle, int s, const RowMajorArray& by_factors,
                               const Vector& by_levels) {
  const Context& context = handle.get(s);
  const std::vector<Index> shape = factor_shape(context, s);
  if (!std::equal(shape.begin(), shape.end(), by_factors.shape(),
                  by_factors.shape() + by_factors.ndim())) {
    throw py::value_error("by_factors must have the shape of factors(channel)");
  }
  return potential_derivative_of_factors(
      context, s, Eigen::Map<const Matrix>(by_factors.data(), shape[1] * shape[2], shape[0]),
      by_levels);
}

Matrix derivative_from_density(const ContextHandle& handle, int s, const Matrix& by_density) {
  const Context& context = handle.get(s);
  if (const Index size = context.system().basis().size();
      by_density.rows() != size || by_density.cols() != size) {
    throw py::value_error("by_density must be a square matrix over the basis functions");
  }
  return potential_derivative(context.orbitals(s), by_density);
}

/// Its points and weights, and the bands of all basis functions there.
std::tuple<Points, Vector, Matrix> grid_block(const ContextHandle& handle, std::size_t index) {
  const System& system = handle.get().system();
  const GridBlock& block = system.grid().at(index);
  const auto& evaluator =
      system.cached(cache_key<BasisEvaluator>(), [&] { return BasisEvaluator(system.basis()); });
  Matrix bands = Matrix::Zero(4 * block.points.rows(), system.basis().size());
  bands(Eigen::indexing::all, block.functions) = evaluator.values(block.points, 1, block.shells);
  return {block.points, block.weights, std::move(bands)};
}

}  // namespace

LentContext::LentContext(const Context& context)
    : loan_(std::make_shared<const Context*>(&context)), object_(py::cast(ContextHandle{loan_})) {}

LentContext::~LentContext() { *loan_ = nullptr; }

void bind_contexts(py::module_& module) {
  py::class_<ContextHandle>(module, "Context")
      .def("channels", [](const ContextHandle& handle) { return handle.get().channel_count(); })
      .def("orbitals", orbital_views)
      .def("factors",
           [](const ContextHandle& handle, int s) {
             return view(
                 handle.get(s), factor_shape(handle.get(s), s),
                 [s](const Context& own) -> const Matrix& { return own.occupied_virtual(s); });
           })
      .def("factors_of_orbital", factors_of_orbital)
      .def("coulomb",
           [](const ContextHandle& handle) {
             return square_view(handle.get(),
                                [](const Context& own) -> const Matrix& { return own.coulomb(); });
           })
      .def("exchange",
           [](const ContextHandle& handle, int s) {
             return square_view(handle.get(s), [s](const Context& own) -> const Matrix& {
               return own.exchange(s);
             });
           })
      .def("block_count",
           [](const ContextHandle& handle) { return handle.get().system().grid().size(); })
      .def("block", grid_block)
      .def("derivative_from_factors", derivative_from_factors)
      .def("derivative_from_density", derivative_from_density);
}

}  // namespace oepdh::python
