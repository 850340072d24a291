#pragma once

#include <map>
#include <vector>

#include "oepdh/job/detail/records/solution_record.hpp"
#include "oepdh/job/detail/records/status.hpp"

// The tables of an assessment or a fit. Only a fit's rows have a `role`.
namespace oepdh::detail {

/// What a set is for. An assessment has only the first kind.
enum class Role { training, test };
template <>
inline constexpr auto enum_names<Role> = std::array{"training", "test"};

struct ErrorSummary {
  using Measure = std::optional<double>;
  BOOST_HANA_DEFINE_STRUCT(ErrorSummary, (std::size_t, count), (Measure, mae), (Measure, mean),
                           (Measure, rmsd), (Measure, max));
};

/// Of one set, or without `set` of several. `common` is over the reactions that all recipes solved.
struct StatisticsRow {
  BOOST_HANA_DEFINE_STRUCT(StatisticsRow, (Omittable<std::string>, set), (Omittable<Role>, role),
                           (std::string, recipe), (std::string, unit),
                           (Inline<ErrorSummary>, common), (std::size_t, failed),
                           (ErrorSummary, own), (Omittable<ErrorSummary>, density_driven),
                           (std::string, kind));
};

struct PublishedRow {
  BOOST_HANA_DEFINE_STRUCT(PublishedRow, (std::string, set), (Omittable<Role>, role),
                           (std::string, functional), (std::string, unit),
                           (Inline<ErrorSummary>, common));
};

struct SetRow {
  BOOST_HANA_DEFINE_STRUCT(SetRow, (std::string, set), (Omittable<Role>, role),
                           (std::string, description), (std::string, citation), (std::string, unit),
                           (std::ptrdiff_t, count), (std::ptrdiff_t, common));
};

struct ReactionRow {
  BOOST_HANA_DEFINE_STRUCT(ReactionRow, (std::string, set), (Omittable<Role>, role),
                           (std::string, name), (std::string, recipe),
                           (std::optional<double>, value), (double, reference),
                           (std::optional<double>, error), (std::string, unit),
                           (SolveStatus, status), (std::string, message),
                           (std::map<std::string, double>, published), (std::string, equation),
                           (Omittable<double>, density_driven));
};

struct SpeciesTerm {
  BOOST_HANA_DEFINE_STRUCT(SpeciesTerm, (Slot, slot), (std::string, label), (double, weight),
                           (double, energy));
};

struct SpeciesRow {
  BOOST_HANA_DEFINE_STRUCT(SpeciesRow, (std::string, name), (std::string, recipe),
                           (std::optional<double>, energy), (SolveStatus, status),
                           (std::string, message), (int, iterations),
                           (std::vector<std::string>, warnings), (Omittable<double>, spin_squared),
                           (Omittable<double>, dispersion),
                           (Omittable<std::vector<SpeciesTerm>>, terms),
                           (Omittable<double>, energy_on_other_density));
};

struct AssessmentRecord {
  BOOST_HANA_DEFINE_STRUCT(AssessmentRecord, (std::vector<StatisticsRow>, statistics),
                           (std::vector<StatisticsRow>, overall),
                           (std::vector<PublishedRow>, published), (std::vector<SetRow>, sets),
                           (std::vector<ReactionRow>, reactions),
                           (OrderedMap<std::string>, recipes), (std::vector<SpeciesRow>, species),
                           (Omittable<std::vector<ReactionRow>>, worst),
                           (Omittable<std::string>, density_recipe));
};

struct FittedParameter {
  BOOST_HANA_DEFINE_STRUCT(FittedParameter, (std::string, name), (double, start), (double, value),
                           (double, standard_error), (bool, determined), (bool, at_bound));
};

/// It has no RMSD if it failed on a reaction that was solved before.
struct FitRound {
  BOOST_HANA_DEFINE_STRUCT(FitRound, (std::vector<double>, values),
                           (std::optional<double>, weighted_rmsd), (bool, accepted));
};

/// The best parameters of one number, on the linear model at the start.
struct SubsetRow {
  BOOST_HANA_DEFINE_STRUCT(SubsetRow, (std::vector<std::string>, parameters),
                           (double, weighted_rmsd), (double, cross_validated_rmsd));
};

struct FitRecord {
  BOOST_HANA_DEFINE_STRUCT(FitRecord, (bool, converged), (std::vector<FittedParameter>, parameters),
                           (double, weighted_rmsd), (std::vector<FitRound>, rounds),
                           (std::vector<StatisticsRow>, start_statistics),
                           (std::vector<StatisticsRow>, start_overall), (std::string, recipe),
                           (std::string, start_recipe), (Matrix, correlations),
                           (std::vector<std::string>, constrained),
                           (Omittable<double>, cross_validated_rmsd),
                           (Omittable<std::vector<SubsetRow>>, subsets));
};

}  // namespace oepdh::detail
