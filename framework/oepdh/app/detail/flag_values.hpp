#pragma once

#include "oepdh/app/detail/arguments.hpp"
#include "oepdh/job/job.hpp"

// Flags whose values have a grammar of their own. Each throws InputError for a faulty one.
namespace oepdh::detail {

/// "key=from:to:step" or "key=a,b,c".
Axis parse_axis(const std::string& text, std::string_view flag = "vary");
/// From --freeze. In a scan, several values of a coordinate add an axis.
void add_frozen_coordinates(const Arguments& arguments, Job& job);

std::size_t memory_argument(const Arguments& arguments);
Position field_argument(const Arguments& arguments);
std::optional<Electrons> electrons_argument(const Arguments& arguments);
std::vector<double> ip_argument(const Arguments& arguments);
/// From --points, --line, --bond, --column and --cube.
FieldRequest fields_argument(const Arguments& arguments);
FitRequest fit_argument(const Arguments& arguments);

}  // namespace oepdh::detail
