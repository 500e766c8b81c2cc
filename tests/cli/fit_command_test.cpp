#include <gmock/gmock.h>

#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace episeries::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

Outcome fit_school(Scratch& scratch, const std::string& flags) {
  return scratch.run("cp '" + project_root() + "/examples/boarding-school/'flu.* . && " +
                     "episeries fit flu.epi flu.csv " + flags);
}

TEST(FitCommand, WritesEachFormat) {
  Scratch scratch;
  const Outcome json = fit_school(scratch, "");
  EXPECT_EQ(json.status, 0);
  EXPECT_THAT(json.out, AllOf(HasSubstr(R"("beta": {"value": 1.68943)"),
                              HasSubstr(R"("log_likelihood": -76.28907)"),
                              HasSubstr(R"("converged": true)")));
  EXPECT_THAT(fit_school(scratch, "--format table").out,
              AllOf(HasSubstr("1.659748"), HasSubstr("Log-likelihood -76.289077")));
  EXPECT_THAT(fit_school(scratch, "--format csv").out,
              StartsWith("name,value,lower,upper\nbeta,1.68943"));
  EXPECT_THAT(fit_school(scratch, "--format markdown").out, StartsWith("|"));
  EXPECT_THAT(fit_school(scratch, "--format latex").out, HasSubstr("tabular"));
  EXPECT_THAT(fit_school(scratch, "--no-intervals").out, HasSubstr(R"("lower": null)"));
  EXPECT_EQ(fit_school(scratch, "--seed 7").out, fit_school(scratch, "--seed 7").out);
}

TEST(FitCommand, DrawsTheFitAndItsForecast) {
  Scratch scratch;
  EXPECT_THAT(fit_school(scratch, "--until 10 --to 14 --plot f.svg --report f.html").out,
              AllOf(HasSubstr(R"("observations": 10)"), HasSubstr(R"({"t": 14, "value")")));
  EXPECT_THAT(scratch.read("f.svg"),
              AllOf(HasSubstr("95% prediction band"), HasSubstr("residual"), HasSubstr("profile")));
  EXPECT_THAT(scratch.read("f.html"), AllOf(HasSubstr("Forecast"), HasSubstr("Profiles")));
}

TEST(FitCommand, KeepsItsInputs) {
  Scratch scratch;
  for (const char* flags : {"--save flu.epi", "-o flu.csv"}) {
    const Outcome outcome = fit_school(scratch, flags);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr("would overwrite"));
  }
}

TEST(FitCommand, SavedModelReproducesTheFitFromAnotherFolder) {
  Scratch scratch;
  scratch.run("mkdir in out");
  scratch.write("in/groups.csv", "group,start\n0-4,1\nold,2\n");
  scratch.write("in/m.epi",
                "# Two lines\n"
                "index a = labels(\"groups.csv\")\n"
                "x[a](0) = table(\"groups.csv\", \"start\")\n"
                "r[a] = 1  # slope\n"
                "w[a] = 1\n"
                "scale = (1); shift = (1 + 1)/2  # kept\n"
                "x[a]' = scale*w[a]*r[a]\n"
                "observe y[a] ~ normal(x[a] + shift, 1)\n"
                "estimate r, shift");
  // x + 10 with slopes 2*1*2 and 2*3*0.5.
  scratch.write("d.csv",
                "date,y[0-4],y[old]\n2020-03-01,11,12\n2020-03-02,15,15\n2020-03-03,19,18\n");
  const Outcome fit =
      scratch.run("episeries fit in/m.epi d.csv --set scale=2 --set 'w=[1,3]' --save out/f.epi");
  ASSERT_EQ(fit.status, 0) << fit.err;
  EXPECT_THAT(
      scratch.read("out/f.epi"),
      AllOf(StartsWith("# Two lines\n"), HasSubstr("r[a] = 1  # slope\n"),
            HasSubstr("scale = 2; shift = "), HasSubstr("  # kept\n"), HasSubstr("\nr[\"0-4\"] = "),
            HasSubstr("\nstart 2020-03-01\n"), Not(HasSubstr("(1 + 1)"))));
  const Outcome solved = scratch.run(
      "cd out && episeries solve f.epi --at 2020-03-03 --show 'floor(1e4*(x[a] + shift) + 0.5)'");
  EXPECT_THAT(solved.out, HasSubstr("\n2,190000,180000,2020-03-03")) << solved.err;
}

}  // namespace
}  // namespace episeries::testing
