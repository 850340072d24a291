#include "pipeline/toy_policies.hpp"
#include "workspace.hpp"

namespace oepdh::toy {
namespace {

using test::check_mentions;
using test::refusal_of;

constexpr auto exchange_list = boost::hana::tuple_t<Exchange, Rich>;
using Terms = OneOfList<exchange_list>;
template <Slot slot, OepTraits special>
using Either = OneOf<Any<slot>, Any<slot, special>>;
using Toy = Pipeline<Terms, Correlation, Either<Slot::reference, open>, Any<Slot::expander, open>,
                     Either<Slot::regularizer, needs_metric>, Either<Slot::homo_condition, open>>;

static_assert(std::is_same_v<Terms, OneOf<Exchange, Rich>>);
static_assert(ExchangeTerm<Terms> && !CorrelationTerm<Terms> && !Regularizer<Terms>);
static_assert(Regularizer<Either<Slot::regularizer, needs_metric>>);
static_assert(std::is_same_v<Pipeline<Exchange, Unused>::With<Correlation, Rich>,
                             Pipeline<Terms, Correlation>>);

Recipe toy_recipe(const std::vector<std::string>& overrides = {}) {
  return with_overrides(parse_recipe(R"([parameters]
a = 3
[[exchange]]
kind = "rich"
weight = "1 / a"
size = "a / 2"
count = "a + 1"
on = true
text = "a"
colour = "Green"
names = ["x", "y"]
table = { k = "2 * a" }
[[exchange]]
kind = "plain")",
                                     "toy.toml"),
                        overrides);
}

std::string toy_refusal(const std::vector<std::string>& overrides) {
  return refusal_of(
      [&] { static_cast<void>(Toy::from_recipe(toy_recipe(overrides)).oep_model()); });
}

}  // namespace

TEST_CASE("every type of option is read, and recorded so that it reads back") {
  const Toy first = Toy::from_recipe(toy_recipe());
  for (const Toy& toy :
       {first, Toy::from_recipe(parse_recipe(format_recipe(first.to_recipe()), ""))}) {
    CHECK(toy.exchange.at(0).weight == 1.0 / 3);
    const Rich* rich = toy.exchange[0].policy.get_if<Rich>();
    REQUIRE(rich);
    CHECK(rich->size == 1.5);
    CHECK(rich->count == 4);
    CHECK(rich->on);
    CHECK(rich->text == "a");
    CHECK(rich->colour == Colour::green);
    CHECK(rich->names == std::vector<std::string>{"x", "y"});
    CHECK(rich->table == Rich::Table{{"k", 6}});
    CHECK(toy.exchange.at(1).policy.get_if<Exchange>());
    CHECK(toy.regularizer.get_if<Any<Slot::regularizer>>());
  }
}

TEST_CASE("a wrong kind, key or value is refused with its place") {
  check_mentions(toy_refusal({"exchange.0.kind=rihc"}), {"exchange.0", "'rihc'", "'rich'"});
  check_mentions(toy_refusal({"exchange.0.sise=1"}), {"'sise'", "'size'"});
  check_mentions(toy_refusal({"exchange.0.wieght=1"}), {"'weight'"});
  check_mentions(toy_refusal({"exchange.0.colour=grean"}), {"'green'"});
  check_mentions(toy_refusal({"exchange.0.on=1"}), {"true or false"});
  check_mentions(toy_refusal({"exchange.0.size=true"}), {"number"});
  check_mentions(toy_refusal({"exchange.0.table=1"}), {"table"});
  check_mentions(toy_refusal({"a=2.5"}), {"toy.toml:7", "exchange.0.count", "whole"});
  check_mentions(toy_refusal({"a=-3"}), {"toy.toml:3", "must not be negative"});
  check_mentions(
      refusal_of([] { Pipeline<Terms, Unused>::from_recipe(toy_recipe({"oep.reference=usual"})); }),
      {"oep.reference", "without that slot"});
}

TEST_CASE("the rules on OEP policies hold for choices made at run time") {
  CHECK(toy_refusal({"oep.reference=special"}) == "(accepted)");
  check_mentions(toy_refusal({"oep.reference=special", "oep.homo_condition=special"}), {"no zero"});
  check_mentions(toy_refusal({"oep.regularizer=special"}), {"Coulomb metric"});
  CHECK(Toy::from_recipe(toy_recipe({"oep.regularizer.rank=7"})).oep_model().regularizer({}).rank ==
        7);
}

TEST_CASE("lowering finds the optional members of the chosen policy") {
  const ModelTerm rich = lower_term(Terms(Rich{}), 0.25);
  CHECK(rich.kind == "rich");
  CHECK(rich.label == "rich ");
  CHECK(rich.weight == 0.25);
  CHECK((rich.expectation && rich.respond && !rich.semilocal));
  const ModelTerm plain = lower_term(Terms{});
  CHECK(plain.label == "plain");
  CHECK((plain.evaluate && !plain.expectation && !plain.respond));

  Rich faulty;
  faulty.size = -1;
  CHECK_THROWS_AS(lower_term(faulty), InputError);
}

TEST_CASE("an option that is named like an optional member is no slip") {
  struct Labelled : Exchange {
    double label = 1;
    int memory = 2;
  };
  CHECK(lower_term(Labelled{}).label == "plain");
}

TEST_CASE("an assembly keeps the members that are no options") {
  Rich rich;
  rich.hidden = 5;
  rich.size = 9;
  const Toy toy = Toy::from_recipe(toy_recipe({"exchange.0.kind=rich"}), {.exchange = {{1, rich}}});
  CHECK(toy.exchange[0].policy.get_if<Rich>()->hidden == 5);
  CHECK(toy.exchange[0].policy.get_if<Rich>()->size == 2);
}

}  // namespace oepdh::toy
