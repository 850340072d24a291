#include <boost/hana/adapt_struct.hpp>
#include <boost/hana/length.hpp>

#include "oepdh/job/detail/records/json.hpp"
#include "oepdh/job/detail/records/result_record.hpp"
#include "oepdh/support/numerics.hpp"

BOOST_HANA_ADAPT_STRUCT(oepdh::GridSpec, radial_points, angular_order, screening);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Tolerance, density, residual);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Integrals, screening, cholesky, cholesky_factor_past_argon,
                        reference_cholesky, pivot_span, fitting_dependence, dependence,
                        dependence_of_dense_atom);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Grids, fine, coarse, reference, two_point,
                        two_point_density, libxc_density, harmless_density, vanished_density,
                        least_averaged_density);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::LocalHybrids, highest_level_width, faded_density,
                        divergence_step);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Formulas, weights, guessed_weights, least_gap, most_passes,
                        weight_step);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Guess, tolerance, most_atomic_iterations, screening_steps,
                        screening_share, most_gga_iterations, degeneracy, clear_gga_gap,
                        axis_preference);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Rpa, quadrature, least_mode, error_of_one_mode,
                        most_refinement, worst_quadrature);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Scf, convergence, least_level_spacing, far_from_solution,
                        diis_depth, inner_weight_of_oep, usual_inner_weight, spacing_offset,
                        shifted_diis_start, headway, most_restarts, plateau_length,
                        iterations_per_attempt, plain_patience, damped_patience, degenerate_gap,
                        flat_rotation, flat_rotation_at_stall, invisible_change,
                        rounding_in_dense_basis);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Oep, least_gap, dependence, dependence_of_generated,
                        tolerated_rank_changes, tolerated_strength_changes, shared_when_apart,
                        shared_when_touching, step_clearance, patience_from_guess,
                        patience_from_waypoint, waypoint_tolerance, last_weight_step,
                        decisive_weight_step, least_gap_kept);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::States, curvature_noise, coarse_grid_doubt, oep_doubt,
                        core_depth, soft_directions, pair_combinations, pair_combinations_doubt,
                        search_tolerance, correction_tolerance, largest_kernel_effect,
                        least_spin_difference, least_descent, least_gain,
                        least_gain_of_other_minimum, largest_loss_in_one_state, most_saddle_points,
                        most_plain_iterations, settled_change, most_settling_iterations);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::TrustRegion, first_radius, largest_radius, least_radius,
                        poor_agreement, shrinkage, good_agreement, idle_gain, most_idle_steps,
                        most_inner_steps, tightest_reduction, loosest_reduction,
                        least_squared_residual, energy_noise, fine_hessian_gradient);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Guarded, least_stiffness, reach, harmless_rise, patience);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Accelerations, grid_corrected_under,
                        oep_grid_corrected_under, steepest_grid_correction, most_grid_renewals,
                        virtual_block_kept_over, single_precision_above, least_overlap_for_single,
                        odd_rounding, single_odd_rounding);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Sketch, error, error_left, usual_shortfall, usual_gain,
                        least_rough_jump, largest_final_error, oldest_age, most_true_evaluations);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Holding, least_size, error, reach, reference_sensitivity,
                        homo_share);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Response, relaxed_density, gradient, oep_gradient,
                        most_oep_steps, oep_difference_step, largest_roughness, excitations,
                        coarse_excitations, largest_grid_effect, inversion);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Geometry, max_force, energy_noise, first_reach,
                        widest_reach, narrowest_reach, memory_range, most_remembered, gradient_step,
                        hessian_step, cholesky_for_energies, radial_points_for_meta_gga,
                        least_overlap_of_one_state, straightness, saddle_reach, probe_step,
                        probe_range, steps_between_probes, flat_curvature);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Cavity, radius_scale, unknown_radius, least_exposure,
                        short_integrals_under, negligible_integral);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Fit, first_radius, settled_step, settled_gain,
                        doubtful_gain, step_at_obstacle, flat_derivative, neighbour_step,
                        least_scatter, most_subsets);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Fractions, own_gap, least_divergence, occupation_step);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Coupling, nodes);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics::Polarizability, field_for_dipoles, field_for_energies,
                        largest_mismatch);
BOOST_HANA_ADAPT_STRUCT(oepdh::Numerics, integrals, grids, local_hybrids, formulas, guess, rpa, scf,
                        oep, states, trust_region, guarded, accelerations, sketch, holding,
                        response, geometry, cavity, fit, fractions, coupling, polarizability);

namespace oepdh::detail {
namespace {

/// Initialises a member of any type, so that members can be counted.
struct AnyMember {
  template <class T>
  operator T() const;
};

template <class T, std::size_t... k>
constexpr bool has_more_members(std::index_sequence<k...> /*listed*/) {
  return requires { T{(void(k), AnyMember{})..., AnyMember{}}; };
}

template <class T>
Json values_at(Accuracy accuracy, const T& value) {
  if constexpr (is_a<T, ByAccuracy>) {
    return values_at(accuracy, value[accuracy]);
  } else if constexpr (std::is_class_v<T>) {
    constexpr std::size_t listed = decltype(boost::hana::length(value))::value;
    static_assert(!has_more_members<T>(std::make_index_sequence<listed>()),
                  "name each member of Numerics in the lists above");
    Json group;
    for_each_key(value, [&](const char* key, auto& own) { group[key] = values_at(accuracy, own); });
    return group;
  } else {
    return value;
  }
}

}  // namespace

Json numerics_record(Accuracy accuracy) { return values_at(accuracy, numerics); }

}  // namespace oepdh::detail
