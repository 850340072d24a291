#pragma once

#include "oepdh/support/accuracy.hpp"

namespace oepdh {

/// The thresholds that decide a result or its cost, in hartree and bohr. Code reads them from
/// `numerics`, and every result records them: job/detail/records/numerics_record.cpp lists their
/// names. They follow the algorithms, so a later release may change or drop any of them.
struct Numerics {
  struct Tolerance {
    double density;   ///< Of Iteration::density_change.
    double residual;  ///< Of Iteration::residual.
  };

  struct Integrals {
    ByAccuracy<double> screening{1e-10, 1e-11, 1e-13};  ///< Smaller integrals are skipped.
    ByAccuracy<double> cholesky{1e-4, 1e-6, 1e-8};      ///< The largest diagonal that is left.
    double cholesky_factor_past_argon = 0.1;  ///< There the errors of many more pairs add up.
    /// The reference potential uses the pivots above this.
    ByAccuracy<double> reference_cholesky{1e-4, 1e-5, 1e-8};
    double pivot_span = 1e-3;  ///< A pivot's least share of the largest diagonal, for stability.
    double fitting_dependence = 1e-9;  ///< A fitting function with a smaller pivot is dropped.
    /// Combinations of basis functions with a smaller norm count as linearly dependent.
    double dependence = 1e-7;
    /// On one centre no integral is screened away, so only rounding sets the limit.
    double dependence_of_dense_atom = 1e-12;
  } integrals;

  struct Grids {
    // One for each GridUse.
    ByAccuracy<GridSpec> fine{{40, 23, 1e-7}, {56, 29, 1e-8}, {90, 47, 1e-10}};
    ByAccuracy<GridSpec> coarse{{24, 11, 1e-5}, {28, 17, 1e-5}, {32, 17, 1e-6}};
    ByAccuracy<GridSpec> reference{{26, 17, 1e-6}, {30, 23, 1e-7}, {60, 35, 1e-9}};
    ByAccuracy<GridSpec> two_point{{24, 11, 1e-6}, {40, 17, 1e-7}, {44, 23, 1e-8}};
    double two_point_density = 1e-10;  ///< Under this, a point takes no part in a double integral.
    /// A larger one cuts the potential's tail, which shifts diffuse virtual levels.
    double libxc_density = 1e-15;
    double harmless_density = 1e-9;   ///< Below this, a functional that overflows counts as 0.
    double vanished_density = 1e-12;  ///< Under this, libxc distorts a potential, and we give 0.
    double least_averaged_density = 1e-14;  ///< Under this, a point adds nothing to an average.
  } grids;

  /// The fixed part of a local hybrid's local potential.
  struct LocalHybrids {
    double highest_level_width = 0.01;  ///< Orbitals this near to the HOMO shape its tail too.
    /// Far out an integrand may be cut off, and its ∂f/∂ex then says nothing of that tail.
    double faded_density = 1e-10;
    double divergence_step = 1e-5;  ///< For its values on points.
  } local_hybrids;

  /// The weights ∂f/∂E of an [energy] formula.
  struct Formulas {
    ByAccuracy<double> weights{1e-5, 1e-7, 1e-8};  ///< They have settled when they change by less.
    double guessed_weights = 1e-2;                 ///< The same on the orbitals of a guess.
    double least_gap = 0.02;                       ///< Those orbitals are given at least this.
    int most_passes = 30;
    double weight_step = 1e-3;  ///< Of the differences that give the weights' response.
  } formulas;

  struct Guess {
    Tolerance tolerance{1e-2, 1};  ///< Of the free atoms and of the GGA: the SCF does the rest.
    int most_atomic_iterations = 20;
    int screening_steps = 10;  ///< Damped ones, with which an atom past argon starts.
    double screening_share = 0.3;
    int most_gga_iterations = 25;
    double degeneracy = 1e-3;       ///< Closer levels count as one partly filled level.
    double clear_gga_gap = 0.03;    ///< Under this, other fillings of the frontier compete.
    double axis_preference = 1e-5;  ///< Far under the gaps that matter, and far above rounding.
  } guess;

  struct Rpa {
    ByAccuracy<double> quadrature{1e-4, 1e-6, 1e-8};  ///< Over frequency, relative to the energy.
    /// Eigenvalues of Σ_ia B^P_ia B^Q_ia under this are dropped.
    ByAccuracy<double> least_mode{1e-6, 1e-8, 1e-10};
    double error_of_one_mode = 10;  ///< May be so many times that, for many modes average out.
    int most_refinement = 8;        ///< A rough spectrum takes up to so many times the frequencies.
    double worst_quadrature =
        6e-5;  ///< It is refused if they leave more, as a jump or a pole does.
  } rpa;

  struct Scf {
    ByAccuracy<Tolerance> convergence{{1e-6, 1e-4}, {1e-8, 1e-6}, {1e-8, 1e-7}};
    double least_level_spacing = 0.05;  ///< Where perturbation theory estimates a density change.
    double far_from_solution = 1e-3;    ///< A density change.
    int diis_depth = 16;
    /// How much the residual among equally filled orbitals counts for DIIS, beside the part that
    /// moves the density. An OEP depends on it; any other matrix does not.
    double inner_weight_of_oep = 0.1, usual_inner_weight = 0.01;
    double spacing_offset = 0.5;       ///< Added to the spacings that weight that part.
    double shifted_diis_start = 1e-2;  ///< Under a level shift, DIIS starts below this residual.
    double headway = 0.7;    ///< An iteration makes it by leaving less of the least error so far.
    int most_restarts = 4;   ///< New equations reset that least error, but only so often.
    int plateau_length = 3;  ///< Iterations without headway that make a plateau.
    int iterations_per_attempt = 100;
    int plain_patience = 9, damped_patience = 20;  ///< Those without headway that end an attempt.
    double degenerate_gap = 1e-3;  ///< Under this, the highest level counts as partly filled.
    /// An open degenerate shell can turn at almost no cost. Only the errors of the grid and of the
    /// integrals pull on it, by less than this, and too weakly for DIIS to follow.
    Tolerance flat_rotation{2e-5, 2e-5};
    /// The pull counts for more across a tiny gap, as inside a d shell, and is larger where the
    /// molecule lies askew in the grid. A run ends on that only when DIIS has given up.
    Tolerance flat_rotation_at_stall{2e-4, 5e-5};
    double invisible_change = 2e-7;  ///< A change of the density that reaches no printed digit.
    /// The residual that rounding leaves among the nearly dependent virtuals of a generated basis.
    double rounding_in_dense_basis = 2e-4;
  } scf;

  struct Oep {
    double least_gap = 1e-3;  ///< Under this, the energy denominators have lost their meaning.
    /// As for orbitals, in a basis of potentials. A generated one is meant to be dense.
    double dependence = 1e-10, dependence_of_generated = 1e-13;
    /// A regularizer's choice may wander while the orbitals settle, and is then held.
    int tolerated_rank_changes = 3, tolerated_strength_changes = 4;
    /// Distant groups that share fewer electrons than the first are fragments from the start. Up
    /// to the second they become so when there is no solution otherwise.
    double shared_when_apart = 1e-5, shared_when_touching = 2e-2;
    double step_clearance = 0.05;  ///< How far above the HOMO a step puts another fragment's LUMO.
    /// Iterations without headway far from a solution, with local correlation. Where there is a
    /// solution nearby, almost every step makes headway.
    int patience_from_guess = 7, patience_from_waypoint = 4;
    Tolerance waypoint_tolerance{1e-3, 1e-3};  ///< On the way to the full correlation weight.
    double last_weight_step = 1.0 / 16;  ///< The steps halve what is left, until this remains.
    double decisive_weight_step = 0.25;  ///< A failed step within this marks the solutions' end.
    double least_gap_kept = 0.5;  ///< A step that leaves less has left our branch of solutions.
  } oep;

  struct States {
    double curvature_noise = 5e-5;    ///< Of a free rotation, as of an open π shell about a bond.
    double coarse_grid_doubt = 2e-3;  ///< Closer to 0, the coarse grid cannot tell the sign.
    double oep_doubt = 0.01;  ///< An OEP's orbitals are not quite stationary for its mean field.
    double core_depth = 6;    ///< Orbitals this far under the HOMO are in no soft direction.
    int soft_directions = 4;
    /// The search takes so many combinations of the pairs ij for each occupied orbital, where that
    /// saves half. Closer to 0 than the second, they cannot tell a root's sign.
    int pair_combinations = 4;
    double pair_combinations_doubt = 5e-3;
    /// How well a root must be known, relative to its size: in the search, and with the kernel.
    double search_tolerance = 0.02, correction_tolerance = 0.1;
    double largest_kernel_effect = 0.1;   ///< On a root, beyond that of its approximation.
    double least_spin_difference = 1e-5;  ///< Spins whose densities differ by less are alike.
    double least_descent = 1e-8;          ///< Of a line search: less is the energy's own error.
    double least_gain = 1e-6;  ///< Less is a drift along a free rotation, and no other state.
    double least_gain_of_other_minimum = 2e-5;  ///< Less may be one state turned in the grid.
    /// Two determinants are one state while no occupied orbital has lost more of itself.
    double largest_loss_in_one_state = 0.05;
    int most_saddle_points = 20;
    int most_plain_iterations = 20;  ///< A molecule that takes more has other states close by.
    /// A large molecule is spared that search if the density change was this small by that
    /// iteration.
    double settled_change = 1e-5;
    int most_settling_iterations = 13;
  } states;

  struct TrustRegion {
    /// In the norm of the Hessian's diagonal, so that their squares are about hartrees.
    double first_radius = 0.2, largest_radius = 0.6, least_radius = 1e-10;
    /// A step that gains less than the first share of its promise shrinks the radius by the second.
    /// One that gains more than the third doubles it.
    double poor_agreement = 0.25, shrinkage = 0.4, good_agreement = 0.7;
    double idle_gain = 1e-8;
    int most_idle_steps = 4;  ///< So many in a row that each gain less than that make a plateau.
    int most_inner_steps = 60;
    /// The inner steps cut the squared residual by a factor between these, but not below the last.
    double tightest_reduction = 1e-5, loosest_reduction = 1e-2, least_squared_residual = 1e-19;
    double energy_noise = 2e-14;          ///< Rounding in a total energy, relative to it.
    double fine_hessian_gradient = 1e-4;  ///< Under this, a coarse Hessian slows the convergence.
  } trust_region;

  /// Steps that are checked against the energy, for where the gap closes.
  struct Guarded {
    double least_stiffness = 0.1;  ///< Of F_aa − F_ii, as the energy's curvature along a rotation.
    double reach = 0.4;            ///< The longest rotation.
    double harmless_rise = 2e-6;   ///< A step that raises the energy by less is kept.
    int patience = 25;             ///< Iterations without headway or descent that end an attempt.
  } guarded;

  struct Accelerations {
    /// The coarse grid is corrected under these density changes. An OEP's steps are longer.
    double grid_corrected_under = 1e-2, oep_grid_corrected_under = 3e-2;
    /// That correction's relative change, over that of the density. It is mostly about 1.
    double steepest_grid_correction = 5;
    int most_grid_renewals = 4;  ///< A run that needs more drifts, perhaps as the grid pulls on it.
    /// A local hybrid's block between empty orbitals serves while the density moves by no more than
    /// so many times its tolerance.
    double virtual_block_kept_over = 200;
    double single_precision_above = 3e-5;  ///< A density change, far above its rounding.
    /// A smaller eigenvalue of the overlap matrix would magnify the rounding of transformations.
    double least_overlap_for_single = 1e-6;
    /// An odd part within this share of the whole is rounding, in double and in single precision.
    /// It then does not act back on the density, which would move no printed digit.
    double odd_rounding = 1e-11, single_odd_rounding = 2e-7;
  } accelerations;

  struct Sketch {
    double error = 1e-3;        ///< As a density change: how far a sketch alone is off.
    double error_left = 0.015;  ///< By a renewal, over the density change that was still to come.
    double usual_shortfall = 0.2;    ///< The share of the energy that a sketch then lacks at most.
    double usual_gain = 0.12;        ///< The density change of an iteration, over that before it.
    double least_rough_jump = 3e-6;  ///< Single precision leaves an error of a thirtieth of this.
    double largest_final_error = 0.8;  ///< Of the tolerance, which it shares with the last step.
    int oldest_age = 4;                ///< Iterations, after which a renewal is due in any case.
    int most_true_evaluations = 5;     ///< After these, the sketch evidently does not help.
  } sketch;

  /// Costly parts that are no longer evaluated once they have all but settled.
  struct Holding {
    int least_size = 1200;  ///< Basis functions times occupied orbitals. Under it, little is saved.
    /// What each part may then move an element of the density matrix by.
    ByAccuracy<double> error{1e-4, 2e-5, 0};
    double reach = 1e-3;  ///< Nothing is held across a larger change of the density.
    /// A stale reference potential counts as this share of the density's change since. It moves the
    /// density by far less, but the energy in first order.
    double reference_sensitivity = 0.2;
    double homo_share = 0.05;  ///< How much a change of the HOMO counts, beside one of the density.
  } holding;

  /// The residuals at which linear equations and eigenproblems count as solved.
  struct Response {
    ByAccuracy<double> relaxed_density{1e-7, 1e-7, 1e-8};
    ByAccuracy<double> gradient{5e-6, 5e-6, 1e-7};  ///< Forces need fewer digits than potentials.
    ByAccuracy<double> oep_gradient{1e-4, 1e-5, 1e-6};
    int most_oep_steps = 80;
    /// Of its differences, as a share of the levels' distances from the middle of the gap.
    double oep_difference_step = 2e-5;
    /// Those to either side differ by 1e-6 to 1e-5 of the response, where the energy is smooth.
    double largest_roughness = 1e-4;
    double excitations = 1e-5;  ///< The energies' errors go as its square.
    /// That of a first search on the coarse grid, which is dropped if the fine grid moves a root by
    /// more than the second.
    double coarse_excitations = 3e-4, largest_grid_effect = 2e-3;
    double inversion = 1e-6;
  } response;

  struct Geometry {
    ByAccuracy<double> max_force{1e-3, 3e-4, 3e-5};     ///< At a minimum.
    ByAccuracy<double> energy_noise{3e-5, 2e-6, 1e-7};  ///< A smaller rise rejects no step.
    /// The most that an atom moves in one step.
    double first_reach = 0.4, widest_reach = 0.7, narrowest_reach = 0.01;
    double memory_range = 1.5;  ///< Earlier points teach the Hessian while no atom has moved more.
    int most_remembered = 30;
    /// Of differences. Each weighs the cubic term against the last digits of what it differences.
    double gradient_step = 1e-3, hessian_step = 0.01;
    /// For differences: a pivot that changes moves the energy by a good part of the threshold.
    double cholesky_for_energies = 1e-10;
    int radial_points_for_meta_gga = 150;     ///< Likewise: with fewer, the forces ripple.
    double least_overlap_of_one_state = 0.8;  ///< Of two solutions, by occupied_overlap().
    double straightness = 0.02;  ///< An optimised linear molecule is bent by up to half of this.
    double saddle_reach = 0.3;   ///< The most that an atom moves in a step towards a saddle point.
    double probe_step = 0.01;    ///< Of the differences that give such a search its Hessian.
    double probe_range = 0.8;    ///< It takes them anew once an atom has moved more,
    int steps_between_probes = 15;  ///< or after so many steps.
    double flat_curvature = 2e-4;   ///< In Eh/bohr². The sign of a smaller one is noise.
  } geometry;

  struct Cavity {
    double radius_scale = 1.2;      ///< Of the van der Waals radii.
    double unknown_radius = 2;      ///< In ångström, for an element that has none.
    double least_exposure = 1e-10;  ///< A point's charge is in proportion to its exposure.
    /// Where all of an element's integrals on a block of points are under the first, they are kept
    /// in 16 bits, and so to 1e-7. Under the second they are dropped.
    double short_integrals_under = 6.5e-3, negligible_integral = 1e-9;
  } cavity;

  /// Steps are in units of each parameter's scale, and gains are shares of the RMSD.
  struct Fit {
    double first_radius = 0.5, settled_step = 1e-4, settled_gain = 1e-5;
    /// Under this, the small errors of an OEP's derivatives decide whether a step goes down.
    double doubtful_gain = 1e-3;
    double step_at_obstacle = 5e-3;  ///< The fit ends this close to where a species fails.
    /// Along a direction in which the errors change by less, in kcal/mol or debye, nothing moves.
    double flat_derivative = 1e-3;
    /// Large enough that the noise of integrals that are decomposed anew, for another μ, stays out.
    double neighbour_step = 1e-3;
    double least_scatter = 0.005;  ///< No reference is better, in kcal/mol or debye.
    double most_subsets = 1e5;     ///< Of one size. Past it, a search swaps single parameters.
  } fit;

  struct Fractions {
    /// The least of three gaps that a half-filled orbital is given to itself. Its square divides
    /// rounding.
    double own_gap = 1e-5;
    double least_divergence = 1e-6;  ///< A smaller growth as that gap closes is noise.
    double occupation_step = 1e-3;   ///< Of the difference that gives a term's ∂E/∂n.
  } fractions;

  struct Coupling {
    int nodes = 32;  ///< Chebyshev's, in √α, at which the adiabatic connection is evaluated.
  } coupling;

  struct Polarizability {
    /// Uniform fields in atomic units. Each weighs the hyperpolarizability against the last digits.
    double field_for_dipoles = 5e-4, field_for_energies = 2e-3;
    double largest_mismatch = 5e-3;  ///< A share, between the dipoles' result and the energies'.
  } polarizability;
};

inline constexpr Numerics numerics{};

}  // namespace oepdh
